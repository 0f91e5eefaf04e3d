// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/framing/preamble_shape.h"
#include "simd/buffer.h"
#include "simd/transform.h"

#include <optional>

namespace gr::declip::kernel {

/*!
 * Finds by how many whole carriers a preamble has moved, and whether it is mirrored. Y1 and Y2 are
 * the spectra of its symbols, and P1 and P2 what was sent. After Schmidl and Cox, the shift is the
 * even m that maximises the match
 *
 *     |sum over k of D[k + m] conj(V[k])|^2,    with D = Y2 conj(Y1) and V = P2 conj(P1).
 *
 * The channel and the timing cancel in D. With only one symbol, carrier k + 2 takes the place of
 * the second symbol. A mirrored preamble has conj(P[-k]) in place of P[k]. The sum is a cyclic
 * correlation, so two DFTs give it for every shift at once.
 *
 * Some preambles match more than one way: a real and symmetric one is its own mirror image, and a
 * sweep that has moved by a quarter of its width is much like itself. So all matches that come near
 * the best are kept, and the header decides among them.
 */
class offset_search
{
public:
    struct match {
        int shift; //!< In carriers, in the spectrum as it was received.
        bool is_mirrored;
        float quality; //!< The match, over that of a flat channel with no noise.
    };

    explicit offset_search(const preamble_shape& shape);

    //! Takes the N bins of each of the preamble's symbols, whose margins of 2 must be wrapped.
    void set_spectra(const std::vector<simd::buffer>& spectra);

    //! Whether those spectra are the preamble as it was sent, unmoved and not mirrored.
    bool is_in_place() const;

    //! Tries every shift, both ways round.
    void search();

    //! What search() found, the best first. It is empty if the spectra are no preamble in range.
    const std::vector<match>& matches() const { return d_matches; }

    //! A clear match that is better than any in range, if search() found one.
    std::optional<match> beyond_range() const { return d_beyond; }

private:
    void consider(const match& candidate);

    const int d_length;
    const size_t d_values; //!< How many terms the sum has.
    const float d_threshold;
    const std::unique_ptr<simd::transform> d_transform;
    simd::buffer d_sent; //!< V
    //! The inverse DFTs of V and of its mirrored form, over N.
    std::vector<simd::buffer> d_patterns;
    simd::buffer d_products; //!< D
    simd::buffer d_sums;
    float d_sent_power; //!< The mean of |V|^2 over the terms.
    float d_perfect = 0;
    float d_least = 0; //!< A weaker match is no preamble.
    std::vector<match> d_matches;
    std::optional<match> d_beyond;
};

} // namespace gr::declip::kernel

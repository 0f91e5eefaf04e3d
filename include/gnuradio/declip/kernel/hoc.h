// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>
#include <gnuradio/gr_complex.h>

#include <array>
#include <memory>
#include <vector>

namespace gr::declip::kernel {

/*!
 * r[a] r[b] r[c] conj(r[d] r[e]), by the carriers' positions. -1 stands for no factor: a term of
 * the third order has neither c nor e, and the linear one has only a.
 */
using hoc_term = std::array<int, 5>;

/*!
 * For each carrier, the products that fall on it (Kryszkiewicz and Bogucka, eqs. 18 and 19): the
 * linear one, then the third order, then the fifth. Each order is sorted by d, e, a, b and c.
 * \param carriers Frequencies, in carrier spacings. \param order 3 or 5.
 */
DECLIP_API std::vector<std::vector<hoc_term>> hoc_terms(const std::vector<int>& carriers,
                                                        int order);

//! Higher-order combining's coefficients. It never changes, so blocks and threads may share it.
class DECLIP_API hoc_model
{
public:
    using sptr = std::shared_ptr<const hoc_model>;

    //! The most carriers for each order.
    static constexpr size_t max_carriers(int order) { return order == 3 ? 128 : 32; }

    /*!
     * \param scales Multiply each carrier first, which keeps fifth powers within single precision.
     * \param coefficients For each carrier, one for each of its hoc_terms().
     */
    hoc_model(std::vector<int> carriers,
              int order,
              std::vector<float> scales,
              std::vector<std::vector<gr_complex>> coefficients);
    ~hoc_model();

    const std::vector<int>& carriers() const { return d_carriers; }
    int order() const { return d_order; }
    const std::vector<float>& scales() const { return d_scales; }
    const std::vector<std::vector<gr_complex>>& coefficients() const { return d_coefficients; }

    //! Refuses the model unless it is for these frequencies, or the same spacings between them.
    void require_carriers(const char* name, const std::vector<int>& frequencies) const;

private:
    friend class hoc_combiner;
    struct program;

    std::vector<int> d_carriers;
    int d_order;
    std::vector<float> d_scales;
    std::vector<std::vector<gr_complex>> d_coefficients;
    std::unique_ptr<const program> d_program;
};

//! The working memory for any model of this many carriers.
class DECLIP_API hoc_receiver
{
public:
    explicit hoc_receiver(size_t carriers);
    ~hoc_receiver();

    //! \param channels Null, or for each symbol null or a channel to divide by first.
    void process(const hoc_model& model,
                 const gr_complex* in,
                 gr_complex* out,
                 size_t symbols,
                 const gr_complex* const* channels = nullptr);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel

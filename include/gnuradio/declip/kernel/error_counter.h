// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>
#include <gnuradio/gr_complex.h>

#include <memory>
#include <vector>

namespace gr::declip::kernel {

//! Decides on soft symbols and compares them with the points that were sent.
class DECLIP_API error_counter
{
public:
    struct counts {
        double bits;
        double points;
        double parts;  //!< Real and imaginary parts, each on its own: the errors of PAM.
        double energy; //!< Of the difference between the soft symbols and the points.
    };

    //! \param points In label order. \param length The values in a row.
    error_counter(std::vector<gr_complex> points, size_t length);
    ~error_counter();

    size_t length() const;

    /*!
     * \param soft `versions` estimates of the `rows` rows of `sent`, one after another.
     * \param out One for each row of `soft`.
     */
    void count(
        const gr_complex* soft, const gr_complex* sent, size_t rows, size_t versions, counts* out);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

} // namespace gr::declip::kernel

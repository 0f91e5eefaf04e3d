// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/index_modulation.h>
#include <gnuradio/sync_decimator.h>
#include <gnuradio/sync_interpolator.h>

// A scheme can be replaced by one with as many modes and bits.
namespace gr::declip {

//! Bits, one a byte, to vectors of modes. `cmd` key: scheme.
class DECLIP_API oam_im_mapper_bvc : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<oam_im_mapper_bvc>;
    static sptr make(kernel::index_scheme::sptr scheme);

    virtual void set_scheme(kernel::index_scheme::sptr scheme) = 0;
};

/*!
 * \brief Equalised vectors of modes to bits, and on an optional second output to their LLRs.
 *
 * `cmd` keys: scheme, noise_variance, method, exact.
 */
class DECLIP_API oam_im_detector_vcb : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<oam_im_detector_vcb>;
    static sptr make(const kernel::index_detector_settings& settings);

    virtual void set_scheme(kernel::index_scheme::sptr scheme) = 0;
    virtual void set_noise_variance(double noise_variance) = 0;
    virtual void set_method(const std::string& method) = 0;
    virtual void set_exact(bool exact) = 0;
};

} // namespace gr::declip

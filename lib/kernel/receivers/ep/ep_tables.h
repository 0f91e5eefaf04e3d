// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/core/distortion_model.h"
#include "kernel/receivers/canceller.h"
#include "kernel/receivers/ep/linearized_link.h"
#include "simd/variances.h"

namespace gr::declip::kernel {

//! What the EP receiver works out once about a constellation.
struct ep_constellation {
    ep_constellation(const std::vector<gr_complex>& points, float data_power);

    simd::slope_table slopes; //!< The slope b of ep_canceller's step 1, against the variance u.
    //! A noise variance too low to cause a wrong decision, over the data's mean power.
    float low_noise;
};

//! What the EP receiver works out once about the link. Arrays are in buffer order.
struct ep_tables {
    explicit ep_tables(const canceller_settings& settings);

    carrier_layout layout;
    std::vector<ep_constellation> constellations; //!< One for each of the settings' constellations.
    link_statistics link;
    simd::buffer weights;         //!< w
    simd::buffer inverse_weights; //!< 1 / w, or 0 where nothing is sent.
    simd::reals weight_powers;    //!< |w|^2
    simd::reals inverse_powers;   //!< 1 / |w|^2, or 0 where nothing is sent.
    simd::reals is_carrier;       //!< 1 at each carrier, and 0 at the indices that hold none.

private:
    ep_tables(const canceller_settings& settings, const distortion_model& model);
};

} // namespace gr::declip::kernel

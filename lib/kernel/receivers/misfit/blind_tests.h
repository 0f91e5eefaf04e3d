// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/misfit/misfit.h"
#include "kernel/receivers/misfit/symbol_batch.h"

#include <optional>

namespace gr::declip::kernel {

/*!
 * Tests of a batch's data carriers that take no decisions, and so also work where no model decides
 * well. Each needs evidence that noise cannot give, whatever its level and however many of the
 * symbols hold nothing else. Nothing is allocated after construction.
 */
class blind_tests
{
public:
    explicit blind_tests(const symbol_batch& batch);

    //! Takes up the batch's present values, for the tests below.
    void load();

    //! Whether the data is as random as the tests assume: neither constant nor repeating.
    bool is_random();

    /*!
     * Finds a signal that is far from the power `expected`, with the cause `level` or
     * `uneven_level`. The power alone proves nothing, because noise raises it and a pause lowers
     * it. But the amplitude of a constellation varies less than that of Gaussian noise, and so
     * groups of neighbouring values that are too weak or too strong can be told to hold a signal.
     */
    std::optional<misfit> test_level(double expected) const;

    //! Whether by the same test at least half of the batch holds a signal, and not noise alone.
    bool is_mostly_signal(double expected) const;

    //! The mean power of the batch's simulated data, to pass to test_level().
    double simulated_power() const;

    //! Finds a phase error that differs between carriers or symbols, but is shared by neighbours.
    std::optional<misfit> test_phase_spread();

    //! Whether the fourth power shows any QAM at all, which it does from an SNR of about 8 dB.
    bool shows_qam();

    //! Finds a phase error that is common to all values, within 45 degrees, and returns it.
    std::optional<double> test_rotation();

private:
    //! Steps through the data along time or along frequency.
    struct direction {
        size_t lines, length;
        size_t line_stride, stride;
    };
    //! The mean of the fourth powers, and the standard error of its phase in radians.
    struct mean_fourth {
        gr_complexd value;
        double phase_error;
    };
    struct correlation {
        double coefficient, significance;
    };

    struct level_survey;

    level_survey survey_levels(const direction& along, double expected) const;
    mean_fourth take_fourth_powers(const simd::buffer& values);
    correlation correlate_phases(const simd::buffer& values, const direction& along, size_t lags);

    const symbol_batch& d_batch;
    const size_t d_size; //!< The number of data elements.
    const direction d_time, d_frequency;
    //! The batch's data elements, and their weights.
    simd::buffer d_values, d_simulated;
    simd::reals d_weights;
    simd::buffer d_scratch;
};

} // namespace gr::declip::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/misfit/blind_tests.h"

#include "kernel/receivers/misfit/fourth_power.h"
#include "simd/arithmetic.h"
#include "simd/statistics.h"
#include "simd/weighted.h"

#include <numeric>

namespace gr::declip::kernel {
namespace {

//! The standard errors that a finding needs. Chance gives 5 in under one batch of a million.
constexpr double significant = 5;

//! Beyond this error in radians, a mean is within 4 standard errors of zero and may be chance.
constexpr double most_phase_error = 0.25;

//! The values in a group of test_level(): few enough to share a channel's gain.
constexpr size_t group_len = 8;
/*!
 * The kurtosis n sum(|z|^4) / sum(|z|^2)^2 of n = 8 Gaussian values has the mean 2 n / (n + 1) and
 * the variance 4 n^2 (n - 1) / ((n + 1)^2 (n + 2) (n + 3)), whatever their power. Dense QAM
 * has 1.35.
 */
constexpr double noise_kurtosis = 16.0 / 9, noise_kurtosis_deviation = 0.4485;
//! Halfway between those two. Even QPSK only gets below it when it is stronger than its noise.
constexpr double signal_kurtosis = 1.57;
//! A group of QAM is below this share of its mean power in under one case of 1000.
constexpr double too_weak = 0.35;
//! A right signal only has three times its power if two thirds of that is noise.
constexpr double too_strong = 3;

//! Sums over some groups of values.
struct group_sums {
    double count = 0, level = 0, squared_level = 0, kurtosis = 0;

    void add(double own_level, double own_kurtosis)
    {
        ++count;
        level += own_level;
        squared_level += own_level * own_level;
        kurtosis += own_kurtosis;
    }

    //! The kurtosis of noise seldom falls far below its mean, so 4 standard errors are as safe here
    //! as 5 are elsewhere.
    bool hold_signal() const
    {
        return kurtosis < signal_kurtosis * count &&
               noise_kurtosis - kurtosis / count > 4 * noise_kurtosis_deviation / std::sqrt(count);
    }
};

} // namespace

struct blind_tests::level_survey {
    group_sums all, weak, strong;

    //! Whether these groups are too many to be a right signal's outliers.
    bool are_many(const group_sums& groups) const { return groups.count > all.count / 10; }
};

blind_tests::blind_tests(const symbol_batch& batch)
    : d_batch(batch),
      d_size(batch.rows * batch.grid.data_positions().size()),
      d_time{ d_size / batch.rows, batch.rows, 1, d_size / batch.rows },
      d_frequency{ batch.rows, d_size / batch.rows, d_size / batch.rows, 1 },
      d_values(d_size),
      d_simulated(d_size),
      d_weights(padded(d_size)),
      // is_random() starts to read at any index, and so may run a whole vector past the end.
      d_scratch(d_size, max_lanes)
{
}

void blind_tests::load()
{
    for (size_t i = 0, to = 0; i < d_batch.size; ++i) {
        if (d_batch.data_mask[i] == 0)
            continue;
        d_values.set(to, d_batch.values.get(i));
        d_simulated.set(to, d_batch.simulated.get(i));
        d_weights[to++] = d_batch.weights[i];
    }
}

bool blind_tests::is_random()
{
    // Only the phases are compared, so that a few huge values of noise cannot hide a pattern.
    for (size_t i = 0; i < d_size; ++i) {
        const gr_complexd value = d_values.get(i);
        d_scratch.set(i, gr_complex(d_weights[i] / std::sqrt(std::norm(value) + 1e-60) * value));
    }
    // The correlation of n random values exceeds 3.5 / sqrt(n) in 5 cases of a million.
    const auto repeats_after = [&](size_t lag) {
        const simd::correlation_sums sums =
            simd::compare(d_scratch.data() + lag, d_scratch, d_size - lag);
        return std::abs(sums.correlation) > 3.5 / std::sqrt(d_size - lag) * sums.power;
    };
    for (size_t rows = 1; rows < d_batch.rows; ++rows)
        if (repeats_after(rows * d_time.stride))
            return false;
    return !repeats_after(1) && !repeats_after(2);
}

double blind_tests::simulated_power() const
{
    return simd::weighted_power(d_simulated, d_weights.data(), d_size) /
           std::accumulate(d_weights.begin(), d_weights.end(), 0.0);
}

blind_tests::level_survey blind_tests::survey_levels(const direction& along, double expected) const
{
    level_survey found;
    for (size_t line = 0; line < along.lines; ++line)
        for (size_t first = 0; first + group_len <= along.length; first += group_len) {
            double second = 0, fourth = 0;
            bool is_erased = false;
            for (size_t k = first; k < first + group_len; ++k) {
                const size_t i = line * along.line_stride + k * along.stride;
                const double power = std::norm(gr_complexd(d_values.get(i)));
                second += power / group_len;
                fourth += power * power / group_len;
                is_erased |= d_weights[i] == 0;
            }
            if (is_erased || second == 0)
                continue;
            const double level = second / expected, kurtosis = fourth / (second * second);
            found.all.add(level, kurtosis);
            if (level < too_weak || level > too_strong)
                (level < too_weak ? found.weak : found.strong).add(level, kurtosis);
        }
    return found;
}

std::optional<misfit> blind_tests::test_level(double expected) const
{
    for (const direction& along : { d_time, d_frequency }) {
        const level_survey found = survey_levels(along, expected);
        const auto& [all, weak, strong] = found;
        if (!(found.are_many(weak) && weak.hold_signal()) &&
            !(found.are_many(strong) && strong.hold_signal()))
            continue;
        // Random data alone gives the groups' powers a variance of 0.05 of their squared mean, and
        // Rayleigh fading gives one of 1.
        if (all.squared_level * all.count / (all.level * all.level) - 1 > 0.2)
            return misfit{ misfit::uneven_level, (weak.count + strong.count) / all.count };
        return misfit{ misfit::level, 10 * std::log10(all.level / all.count) };
    }
    return std::nullopt;
}

bool blind_tests::is_mostly_signal(double expected) const
{
    const level_survey found =
        survey_levels(d_time.length > d_frequency.length ? d_time : d_frequency, expected);
    return found.all.hold_signal() && !found.are_many(found.weak);
}

//! Leaves the weighted fourth powers in d_scratch.
blind_tests::mean_fourth blind_tests::take_fourth_powers(const simd::buffer& values)
{
    const double amplitude = mean_amplitude(values, d_weights.data(), d_size);
    gr_complexd sum = 0;
    for (size_t i = 0; i < d_size; ++i) {
        d_scratch.set(i, d_weights[i] * fourth_power(values.get(i), amplitude));
        sum += gr_complexd(d_scratch.get(i));
    }
    // Half of the terms' power lies across the mean, and only that half turns it.
    return { sum / static_cast<double>(d_size),
             std::sqrt(simd::energy(d_scratch, d_size) / 2) / std::abs(sum) };
}

/*!
 * Correlates the part of each fourth power that lies across their mean with that of its next `lags`
 * neighbours. With the right phase everywhere, that part has a mean of zero at any SNR.
 */
blind_tests::correlation
blind_tests::correlate_phases(const simd::buffer& values, const direction& along, size_t lags)
{
    const gr_complexd mean = take_fourth_powers(values).value;
    simd::scale(d_scratch, gr_complex(std::conj(mean) / std::abs(mean)), d_scratch, d_size);
    const float* across = d_scratch.data().im;
    double sum = 0, squares = 0, pairs = 0, power = 0;
    for (size_t line = 0; line < along.lines; ++line)
        for (size_t k = 0; k < along.length; ++k) {
            const float* own = across + line * along.line_stride + k * along.stride;
            power += *own * *own;
            for (size_t lag = 1; lag <= lags && k + lag < along.length; ++lag, ++pairs) {
                const double product = *own * own[lag * along.stride];
                sum += product;
                squares += product * product;
            }
        }
    return { sum / pairs / (power / d_size), sum / std::sqrt(squares) };
}

std::optional<misfit> blind_tests::test_phase_spread()
{
    // A channel holds for many symbols, but for only a few carriers.
    for (const auto& [along, lags] : { std::pair(&d_time, 8), std::pair(&d_frequency, 4) }) {
        // AM/PM turns all carriers of a symbol alike, and with few carriers by a varying angle.
        if (along == &d_frequency && along->length < 32)
            continue;
        // Phases that are spread over the whole circle give 0.12 for dense QAM.
        const correlation found = correlate_phases(d_values, *along, lags);
        if (found.significance > significant &&
            found.coefficient > 0.05 + correlate_phases(d_simulated, *along, lags).coefficient)
            return misfit{ misfit::uneven_phase, found.coefficient };
    }
    return std::nullopt;
}

bool blind_tests::shows_qam()
{
    return take_fourth_powers(d_values).phase_error < most_phase_error;
}

std::optional<double> blind_tests::test_rotation()
{
    const mean_fourth found = take_fourth_powers(d_values), own = take_fourth_powers(d_simulated);
    const double error = std::hypot(found.phase_error, own.phase_error);
    const double angle = std::arg(found.value * std::conj(own.value));
    if (error < most_phase_error && std::abs(angle) > significant * error)
        return angle / 4;
    return std::nullopt;
}

} // namespace gr::declip::kernel

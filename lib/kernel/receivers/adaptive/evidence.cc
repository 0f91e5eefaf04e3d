// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/evidence.h"

namespace gr::declip::kernel {
namespace {

//! A symbol's own lock is steadied by this many elements' worth of the recent lock.
constexpr float borrowed_elements = 40;
//! Known elements whose error is below this share of the data's have been equalised away.
constexpr float absorbed_share = 0.3f;
//! Known elements with an error of this share of their power are noise, or hide all distortion.
constexpr float useless_share = 0.1f;
//! No error is taken to be below this share of the power (-80 dB), which keeps precisions finite.
constexpr float least_error = 1e-8f;

evidence::weight weigh_data(const simd::lock_sums& own, const simd::lock_sums& recent)
{
    if (!(own.count > 0))
        return {};
    // The recent lock says nothing of a symbol that is three standard deviations below it.
    const bool is_usual =
        own.slope > own.count * recent.slope / recent.count - 1.5f * std::sqrt(own.count);
    const float borrowed = is_usual ? std::min(borrowed_elements, recent.count) : 0;
    const float share = borrowed > 0 ? borrowed / recent.count : 0, count = own.count + borrowed;
    const float measured = std::min((own.slope + share * recent.slope) / count, 1.0f);
    // Chance alone gives some lock, so two standard deviations are taken off.
    const float lock = measured - std::sqrt((1 - measured) / count);
    if (!(lock > 0))
        return {};
    const float power = std::max((own.score_power + share * recent.score_power) / count,
                                 least_error * own.power / own.count);
    return { lock * lock / power, measured };
}

} // namespace

evidence weigh_evidence(const frame_row& row,
                        const_planar values,
                        const symbol_lock& lock,
                        const simd::lock_sums& known_at_input,
                        const lock_meter& meter,
                        const std::vector<lock_history>& histories)
{
    evidence found;
    gr_complex moment = 0;
    const auto add = [&](const simd::lock_sums& sums, evidence::weight weight) {
        moment += weight.precision / weight.lock * sums.correlation;
        found.gain_precision += weight.precision * sums.power;
    };
    for (size_t i = 0; i < lock.size; ++i) {
        const auto& [constellation, sums] = lock.groups[i];
        found.data[i] = weigh_data(sums, histories[constellation].after());
        add(sums, found.data[i]);
    }

    const simd::lock_sums& main = lock.groups[row.largest].sums;
    found.main_lock = found.data[row.largest].precision > 0 ? found.data[row.largest].lock : 0;
    const float data_error = main.error / main.count;
    found.has_absorbed_pilots =
        known_at_input.error < absorbed_share * data_error * known_at_input.count;
    if (found.main_lock < good_lock && known_at_input.count > 0 && !found.has_absorbed_pilots) {
        const simd::lock_sums known = meter.measure_known(row, values);
        const float unexplained = known.error - std::norm(known.correlation) / known.power;
        if (unexplained < useless_share * known.power)
            found.known_precision = 1 / std::max({ unexplained / known.count,
                                                   data_error,
                                                   least_error * known.power / known.count });
        add(known, { found.known_precision, 1 });
    }
    if (found.gain_precision > 0)
        found.gain_error = moment / found.gain_precision;
    return found;
}

/*
 * With values z and known points s, the coherence |sum z conj(s)|^2 / (sum |z|^2 sum |s|^2) is 0.76
 * for unboosted pilots at an SNR of 5 dB. Their gain must also be within 6 dB of 1.
 */
bool known_elements_differ(const simd::lock_sums& known)
{
    if (!(known.power > 0))
        return false;
    const double received = 1 + (known.error + 2.0 * known.correlation.real()) / known.power;
    const double gain_squared = std::norm(1.0 + gr_complexd(known.correlation / known.power));
    return !(gain_squared > 0.3 * received && gain_squared > 0.25 && gain_squared < 4);
}

} // namespace gr::declip::kernel

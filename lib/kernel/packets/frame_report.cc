// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/frame_report.h"

#include "kernel/meters/meter_tools.h"
#include "simd/statistics.h"
#include "simd/weighted.h"

namespace gr::declip::kernel {
namespace {

//! The points that are kept of each frame. It is enough for a constellation plot.
constexpr size_t most_points = 2048;

} // namespace

frame_report::frame_report(size_t carriers)
    : d_carriers(carriers),
      d_wanted(carriers),
      d_inverse_powers(padded(carriers)),
      d_before(carriers),
      d_after(carriers)
{
    d_points_before.reserve(most_points);
    d_points_after.reserve(most_points);
}

void frame_report::begin(bool cancels)
{
    d_cancels = cancels;
    d_sums = {};
    d_points_before.clear();
    d_points_after.clear();
}

void frame_report::add(const frame_symbol& symbol,
                       const symbol_layout& layout,
                       const simd::buffer& channel,
                       const simd::buffer& gains,
                       double iterations)
{
    const size_t n = d_carriers;
    const auto power = [n](const simd::buffer& x) { return simd::energy(x, n); };
    simd::multiply(channel, gains, d_wanted, n);
    // The floor keeps a carrier that has faded completely from making the sums infinite.
    std::fill(d_inverse_powers.begin(), d_inverse_powers.end(), 1e-12f);
    simd::add_power(d_wanted, d_inverse_powers.data(), n);
    for (float& value : d_inverse_powers)
        value = 1 / value;

    d_before = d_after = symbol.received;
    simd::add_product(symbol.sent, d_wanted, -1, d_before, n);
    simd::add_product(symbol.amplified, channel, -1, d_after, n);
    const float error = power(d_after) / n;
    for (simd::buffer* errors : { &d_before, &d_after }) {
        simd::multiply_conjugate(*errors, d_wanted, *errors, n);
        simd::weigh(*errors, d_inverse_powers.data(), *errors, n);
    }
    d_sums.signal += power(symbol.received) / n - error;
    d_sums.noise += error;
    d_sums.sent += power(symbol.sent);
    d_sums.before += power(d_before);
    d_sums.after += power(d_after);
    d_sums.iterations += iterations;
    ++d_sums.symbols;

    for (const data_elements& group : layout.data())
        for (const size_t position : group.positions) {
            if (d_points_before.size() == most_points)
                return;
            d_points_before.push_back(symbol.sent.get(position) + d_before.get(position));
            d_points_after.push_back(symbol.sent.get(position) + d_after.get(position));
        }
}

void frame_report::write(received_burst& burst, float known_noise) const
{
    const double noise = std::max(d_sums.noise, burst.is_whole ? 0 : known_noise * d_sums.symbols);
    burst.snr_db = ratio_db(std::max(d_sums.signal + d_sums.noise - noise, 0.0), noise);
    burst.evm_before_db = ratio_db(d_sums.before, d_sums.sent);
    burst.evm_after_db = d_cancels ? ratio_db(d_sums.after, d_sums.sent) : burst.evm_before_db;
    burst.iterations = d_sums.iterations / std::max<double>(d_sums.symbols, 1);
    burst.before = d_points_before.data();
    burst.after = d_cancels ? d_points_after.data() : burst.before;
    burst.points = d_points_before.size();
}

} // namespace gr::declip::kernel

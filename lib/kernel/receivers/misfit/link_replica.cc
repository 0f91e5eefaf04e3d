// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/misfit/link_replica.h"

#include "kernel/core/slicer.h"
#include "kernel/receivers/array_path.h"

#include <gnuradio/declip/kernel/clip_filter.h>

#include <numeric>

namespace gr::declip::kernel {
namespace {

//! One amplifier. The channel acts after it and divides out, so distort() need not know it.
class single_replica final : public link_replica
{
public:
    single_replica(const assumed_model& model, size_t rows)
        : link_replica(model.link.grid.size(), rows)
    {
        const std::vector<gr_complex>& weights = model.link.options.weights;
        d_model_gains = weights.empty() ? std::vector<gr_complex>(d_carriers, 1) : weights;
        if (!model.link.amplifier)
            return;
        d_transmitter.emplace(model.link);
        const std::vector<gr_complexd> gains =
            link_gains(model.link, slicer(model.points).mean_power());
        for (size_t k = 0; k < d_carriers; ++k)
            d_model_gains[k] *= gr_complex(gains[k]);
        d_bussgang_gain = std::accumulate(gains.begin(), gains.end(), gr_complexd()) /
                          static_cast<double>(d_carriers);
    }

private:
    bool follow(const symbol_channel& channel, size_t) override
    {
        for (size_t k = 0; k < d_carriers; ++k)
            d_gains[k] = channel.taps ? channel.taps[k] * d_model_gains[k] : d_model_gains[k];
        return true;
    }

    void distort(float) override
    {
        d_transmitter->process(d_symbols.data(), d_symbols.data(), d_rows);
    }

    std::optional<clip_filter> d_transmitter;
};

canceller_settings array_settings_of(const assumed_model& model)
{
    canceller_settings settings{ model.link, { model.points } };
    settings.array = model.array;
    return settings;
}

//! Amplifiers between a precoder and a channel. Both must be copied, as a batch outlasts a call.
class precoded_replica final : public link_replica
{
public:
    precoded_replica(const assumed_model& model, size_t rows)
        : link_replica(model.link.grid.size(), rows),
          d_path(array_settings_of(model), nullptr),
          d_users(model.array ? model.array->array.users : 1),
          d_channel_size(model.array ? model.array->array.channel_size() : d_carriers),
          d_taps(rows * d_channel_size),
          d_precoders(d_taps.size() * d_users),
          d_other_symbols(rows * (d_users - 1) * d_carriers),
          d_channels(rows),
          d_sent(d_users, simd::buffer(d_path.model().buffer_len())),
          d_sent_views(d_sent.begin(), d_sent.end()),
          d_received(d_path.model().buffer_len())
    {
        d_bussgang_gain = model.link.amplifier->bussgang_gain();
    }

private:
    bool follow(const symbol_channel& channel, size_t row) override
    {
        if (!d_path.can_follow(channel))
            return false;
        // Rows with the same link share its copy, so that the model prepares that link only once.
        const bool is_same = row > 0 && channel.revision == d_channels[row - 1].revision;
        symbol_channel& kept = d_channels[row];
        if (is_same)
            kept = d_channels[row - 1];
        else
            kept = { keep(channel.taps, d_taps, row),
                     keep(channel.precoder, d_precoders, row),
                     channel.revision };
        kept.other_users = keep(channel.other_users, d_other_symbols, row);

        d_path.follow(kept);
        load_others(row, 1);
        d_received.clear();
        for (size_t user = 1; user < d_users; ++user)
            simd::add_product(
                d_sent[user], d_path.model().gain(user), 1, d_received, d_received.size());
        d_path.order().store(d_received, d_others.data());
        d_path.order().store(d_path.model().gain(0), d_gains.data());
        d_model_gains = d_gains;
        return true;
    }

    void distort(float amplitude) override
    {
        for (size_t row = 0; row < d_rows; ++row) {
            gr_complex* symbols = &d_symbols[row * d_carriers];
            d_path.follow(d_channels[row]);
            d_path.order().load(symbols, d_sent[0]);
            load_others(row, amplitude);
            d_path.model().run(d_sent_views.data(), d_received);
            d_path.order().store(d_received, symbols);
        }
    }

    //! Copies `values`, unless they are null, into the part of `store` that belongs to a row.
    const gr_complex* keep(const gr_complex* values, std::vector<gr_complex>& store, size_t row)
    {
        if (!values)
            return nullptr;
        const size_t size = store.size() / d_rows;
        return std::copy_n(values, size, store.data() + row * size) - size;
    }

    void load_others(size_t row, float amplitude)
    {
        for (size_t user = 1; user < d_users; ++user) {
            d_path.order().load(d_channels[row].other_users + (user - 1) * d_carriers,
                                d_sent[user]);
            simd::scale(d_sent[user], amplitude, d_sent[user], d_received.size());
        }
    }

    array_path d_path;
    const size_t d_users;
    const size_t d_channel_size;
    std::vector<gr_complex> d_taps, d_precoders, d_other_symbols;
    std::vector<symbol_channel> d_channels; //!< For each row, pointers into those three.
    std::vector<simd::buffer> d_sent;       //!< One symbol of each user.
    std::vector<const_planar> d_sent_views;
    simd::buffer d_received;
};

double finite_power(gr_complexd value)
{
    const double power = std::norm(value);
    return std::isfinite(power) ? power : 0;
}

} // namespace

std::unique_ptr<link_replica> link_replica::make(const assumed_model& model, size_t rows)
{
    if (model.takes_precoder)
        return std::make_unique<precoded_replica>(model, rows);
    return std::make_unique<single_replica>(model, rows);
}

link_replica::link_replica(size_t carriers, size_t rows)
    : d_carriers(carriers),
      d_rows(rows),
      d_gains(carriers),
      d_others(carriers),
      d_model_gains(carriers),
      d_symbols(rows * carriers),
      d_inverse_model_gains(rows * carriers)
{
}

bool link_replica::load(const gr_complex* received,
                        const symbol_channel& channel,
                        size_t row,
                        symbol_batch& batch)
{
    // Silence may last for ever, so it is passed over before any work is spent on its channel.
    const auto is_zero = [](gr_complex value) { return value == gr_complex(0); };
    if (std::all_of(received, received + d_carriers, is_zero) || !follow(channel, row))
        return false;
    double mean_gain = 0, power = 0;
    for (const gr_complex gain : d_gains)
        mean_gain += finite_power(gain) / d_carriers;

    for (size_t k = 0, i = row * d_carriers; k < d_carriers; ++k, ++i) {
        // As in the receivers' equaliser, a gain 120 dB below the mean erases its carrier.
        const double gain = finite_power(d_gains[k]);
        const bool is_erased = !(gain > 1e-12 * mean_gain);
        const auto over = [&](gr_complexd value, gr_complexd divisor) {
            return is_erased ? 0 : gr_complex(value * std::conj(divisor) / std::norm(divisor));
        };
        batch.values.set(i, over(received[k], d_gains[k]));
        batch.interference.set(i, over(d_others[k], d_gains[k]));
        batch.weights[i] = is_erased ? 0 : std::min(1.0, gain / mean_gain);
        d_inverse_model_gains.set(i, over(1, d_model_gains[k]));
        power += batch.weights[i] * std::norm(gr_complexd(batch.values.get(i))) / d_carriers;
    }
    // Within these limits a batch's sums of powers stay within single precision. NaN fails both.
    return power > 1e-20 && power < 1e20;
}

void link_replica::predict(const_planar symbols, float amplitude, planar out)
{
    const size_t size = d_symbols.size();
    simd::scale(symbols, amplitude, out, size);
    simd::interleave(out, d_symbols.data(), size);
    distort(amplitude);
    simd::deinterleave(d_symbols.data(), out, size);
    simd::multiply(out, d_inverse_model_gains, out, size);
    simd::scale(out, 1 / amplitude, out, size);
}

} // namespace gr::declip::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/adaptive/model_learner.h"

#include "require.h"
#include "simd/arithmetic.h"

namespace gr::declip::kernel {
namespace {

// These were set by judgement.
constexpr float batch_elements = 400;
//! The longest rest, in batches. Learning then takes about a thirtieth of the time.
constexpr size_t longest_pause = 127;
//! A batch is blind if under half of it has pilots or a lock of this much to go by.
constexpr float guiding_lock = 0.08f;
//! The fit starts from its next guess after this many blind batches in a row.
constexpr size_t batches_a_guess = 3;
//! The first guesses follow each other without a rest.
constexpr size_t hurried_guesses = 6;

/*!
 * The lengths to choose from. An analogue amplifier is modelled at three times the band's width or
 * more, where no product of the fifth order or below folds into the band. Digital clippers run at
 * the DFT's own rate or a multiple. A model with memory counts its lags at the grid's rate.
 */
std::vector<int>
model_lengths(const carrier_grid& grid, const amplifier::sptr& given, std::optional<int> fft_len)
{
    if (fft_len || (given && !given->is_memoryless()))
        return { fft_len.value_or(grid.fft_len()) };
    int lowest = grid.frequency(0), highest = lowest;
    for (size_t position = 0; position < grid.size(); ++position) {
        lowest = std::min(lowest, grid.frequency(position));
        highest = std::max(highest, grid.frequency(position));
    }
    const int wanted = std::min(3 * (highest - lowest + 1), carrier_grid::max_fft_len);
    std::vector<int> lengths{ grid.fft_len() };
    if (2 * grid.fft_len() < wanted)
        lengths.push_back(2 * grid.fft_len());
    // Powers of two have the fastest transforms.
    int analogue = 1;
    while (analogue < wanted)
        analogue *= 2;
    if (grid.fft_len() < wanted)
        lengths.push_back(analogue);
    // A limiter's corner has products of all orders, which show at an SNR above 45 dB.
    if (2 * lengths.back() <= std::min(2 * analogue, carrier_grid::max_fft_len))
        lengths.push_back(2 * lengths.back());
    return lengths;
}

//! The longest buffers of any of the lengths, with room for a carrier_layout's gaps.
fit_sizes sizes_for(const carrier_grid& grid, const std::vector<int>& lengths)
{
    fit_sizes sizes{};
    for (const int length : lengths) {
        require_range<int>("model_fft_len", length, grid.size(), carrier_grid::max_fft_len);
        sizes.buffer_len = std::max(sizes.buffer_len, carrier_layout(grid, length).buffer_len());
        sizes.samples = std::max<size_t>(sizes.samples, length);
    }
    return sizes;
}

} // namespace

model_learner::length::length(const distortion_settings& settings, size_t buffer_len)
    : model(settings), decided(buffer_len), output(buffer_len)
{
}

model_learner::model_learner(const carrier_grid& grid,
                             const amplifier::sptr& given,
                             std::optional<int> fft_len,
                             double frame_power,
                             double loud_power)
    : d_row(grid.size()), d_decided(grid.size()), d_estimate(grid.size()), d_residual(0)
{
    // The layout says where the pilots are, so the models' grid has none.
    const carrier_grid plain(grid.fft_len(), grid.carriers());
    const std::vector<int> lengths = model_lengths(plain, given, fft_len);
    const fit_sizes sizes = sizes_for(plain, lengths);
    d_fit = given ? make_drive_fit({ plain, given, { {}, 1, lengths.back() } }, frame_power, sizes)
                  : make_curve_fit(frame_power, loud_power, sizes);
    for (const int each : lengths) {
        d_candidates.push_back({ plain, d_fit->model(), { {}, 1, each } });
        d_lengths.emplace_back(d_candidates.back(), sizes.buffer_len);
    }
    // The first choice is the shortest length for an analogue amplifier.
    d_chosen = lengths.size() - std::min<size_t>(lengths.size(), 2);
    d_residual = simd::buffer(sizes.buffer_len);
    d_root_precisions.resize(sizes.buffer_len);

    if (!d_fit->model()->is_memoryless()) {
        d_gains = d_inverse_gains = simd::buffer(grid.size());
        follow_carrier_gains();
    }
}

void model_learner::follow_carrier_gains()
{
    d_fit->write_gains(*d_gains);
    for (size_t position = 0; position < d_row.size(); ++position) {
        const gr_complex gain = d_gains->get(position);
        d_inverse_gains->set(position, std::norm(gain) > 1e-12f ? 1.0f / gain : 0);
    }
}

void model_learner::confirm()
{
    d_fit->remember();
    d_has_worked = true;
}

//! Sets d_estimate to one step of CNC from d_decided, whichever receiver made those decisions.
void model_learner::cancel_once(length& with, const simd::buffer& corrected)
{
    const size_t n = d_row.size();
    simd::interleave(d_decided, d_row.data(), n);
    with.model.layout().load(d_row.data(), with.decided);
    with.model.extract(with.model.run(with.decided), with.output);
    with.model.layout().store(with.output, d_row.data());
    simd::deinterleave(d_row.data(), d_estimate, n);
    if (d_inverse_gains)
        simd::multiply(d_estimate, *d_inverse_gains, d_estimate, n);
    simd::scale(d_estimate, -1, d_estimate, n);
    simd::add_scaled(corrected, 1, d_estimate, n);
    simd::add_scaled(d_decided, 1, d_estimate, n);
}

void model_learner::learn(const frame_row& row,
                          const simd::buffer& corrected,
                          const evidence& weights,
                          const simd::reals& element_weights,
                          lock_meter& meter)
{
    d_decided = meter.decided();
    std::array<symbol_lock, 4> locks;
    // The chosen length comes last, so that its estimate and its scores are left.
    for (size_t turn = 1; turn <= d_lengths.size(); ++turn) {
        const size_t i = (d_chosen + turn) % d_lengths.size();
        cancel_once(d_lengths[i], corrected);
        locks[i] = meter.decide(row, d_estimate);
    }
    for (size_t i = 0; i < d_lengths.size(); ++i)
        d_lengths[i].advantage.add(locks[d_chosen], locks[i]);
    observe(row, weights, element_weights, meter);

    const float elements = locks[d_chosen].count();
    ++d_batch.symbols;
    d_batch.elements += elements;
    if (weights.main_lock > guiding_lock || weights.known_precision > 0)
        d_batch.guided_elements += elements;
    if (d_batch.elements >= batch_elements)
        end_batch();
    if (d_gains)
        follow_carrier_gains();
}

//! Gives the fit the residual of each element that counts, which is psi / lock for data.
void model_learner::observe(const frame_row& row,
                            const evidence& weights,
                            const simd::reals& element_weights,
                            const lock_meter& meter)
{
    length& chosen = d_lengths[d_chosen];
    d_residual.clear();
    std::fill(d_root_precisions.begin(), d_root_precisions.end(), 0.0f);
    const auto add = [&](size_t position, float precision, gr_complex weighted_error) {
        if (!(element_weights[position] > 1e-6f))
            return;
        const size_t index = chosen.model.layout().index_of(position);
        const float root = std::sqrt(precision * element_weights[position]);
        // The model's output is on the amplifier's scale, and the error on the equaliser's.
        const gr_complex gain = d_gains ? d_gains->get(position) : 1;
        d_root_precisions[index] = root;
        d_residual.set(index, weighted_error * gain * (root / element_weights[position]));
    };
    for (size_t i = 0; i < row.groups.size(); ++i) {
        const auto [precision, lock] = weights.data[i];
        for (const size_t position : row.groups[i].positions)
            add(position, precision, meter.scores().get(position) / lock);
    }
    for (const size_t position : row.known_positions) {
        const gr_complex error = d_estimate.get(position) - row.known.get(position);
        add(position, weights.known_precision, error * element_weights[position]);
    }
    d_fit->observe({ chosen.model, chosen.decided, d_root_precisions, d_residual });
}

void model_learner::end_batch()
{
    bool has_changed = d_fit->end_batch();
    ++d_revision;

    size_t best = d_chosen;
    for (size_t i = 0; i < d_lengths.size(); ++i) {
        improvement& advantage = d_lengths[i].advantage;
        // The longest model costs twice the time, and must gain 0.4 dB for that.
        const double margin = i + 1 == d_lengths.size() ? 0.1 : 0.01;
        if (advantage.exceeds(margin, 1) && advantage.total > d_lengths[best].advantage.total)
            best = i;
    }
    // An advantage fades over about five batches, and means nothing once the length has changed.
    const double kept = best == d_chosen ? 0.8 : 0;
    for (length& each : d_lengths)
        each.advantage = { kept * each.advantage.total, kept * each.advantage.count };
    has_changed |= best != d_chosen;
    d_chosen = best;

    d_blind_batches = 2 * d_batch.guided_elements < d_batch.elements ? d_blind_batches + 1 : 0;
    // Noise between bursts is blind too, so a model that has worked is in place most of the time.
    const size_t cycle = d_has_worked ? 4 * batches_a_guess : batches_a_guess;
    if (d_blind_batches > 0 && d_blind_batches % cycle == 0)
        d_fit->restart(++d_guess);
    else if (d_has_worked && d_blind_batches > 0 &&
             (d_blind_batches < cycle || d_blind_batches % cycle >= batches_a_guess))
        d_fit->recall();
    has_changed |= d_blind_batches > 0 && d_guess < hurried_guesses;

    d_pause = has_changed ? 0 : std::min(2 * d_pause + 1, longest_pause);
    d_rest = d_pause * d_batch.symbols;
    d_batch = {};
}

} // namespace gr::declip::kernel

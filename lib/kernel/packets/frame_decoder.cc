// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/packets/frame_decoder.h"

#include "simd/statistics.h"

namespace gr::declip::kernel {
namespace {

// These trade accuracy for speed, and were set by judgement. The estimates gain most from the first
// symbols of a payload, and on a still channel they change slowly after them.
//! The amplifier is learned from this many of the payload's symbols.
constexpr size_t early_symbols = 8;
//! After those, DC and the images are fitted to one symbol in this many.
constexpr size_t offset_interval = 4;
//! A still channel is updated after each of this many fields, and then after this many symbols.
constexpr size_t early_fields = 4, update_interval = 4;

//! A failed frame is decoded once more, or up to three times while its amplifier's curve improves.
constexpr int usual_retries = 1, learning_retries = 3;
//! A retry can hope to mend one failed code word, and a further one for every so many in the frame.
constexpr size_t fields_per_failure = 16;
//! After this many coded frames in a row are lost, only one in so many gets the full effort.
constexpr size_t losses_in_a_fade = 3, patient_interval = 16;

} // namespace

frame_decoder::frame_decoder(frame_format& format, const engine_settings& settings)
    : d_format(format),
      d_shape(format.shape()),
      d_models(d_shape, settings),
      d_basis(d_shape.grid, d_shape.clean_len),
      d_repair(d_shape, d_basis),
      d_frame(std::make_unique<frame_state>(d_shape, d_basis)),
      d_candidate(std::make_unique<frame_state>(d_shape, d_basis)),
      d_header_field(d_shape.max_header_symbols),
      d_header_bits(d_shape.max_header_symbols * d_shape.grid.size() * simd::max_label_bits),
      d_field(d_shape.max_field_symbols),
      d_symbols(d_shape.max_field_symbols, frame_symbol(d_basis)),
      d_bits(d_shape.max_payload_bits),
      d_llrs(d_shape.repairs ? d_bits.size() : 0),
      d_outcome{ frame_report(d_shape.grid.size()), std::vector<uint8_t>(d_shape.max_bytes) },
      d_spare{ frame_report(d_shape.grid.size()), d_outcome.bytes },
      d_undistorted(d_shape.grid.size())
{
    if (settings.learns_amplifier)
        d_learner.emplace(settings.transmitter, d_models.given().model, [this](gr_complexd gain) {
            d_models.given().payload.amplifier_changed(gain);
            d_models.given().header.amplifier_changed(gain);
        });
}

void frame_decoder::try_frame(const sample_window& samples,
                              const frame_start& start,
                              const burst_handler& handler)
{
    d_candidate->begin(samples, start, d_models.chosen().model, *d_frame);
    if (!read_header(*d_candidate))
        return;

    if (d_is_busy) {
        d_is_busy = false;
        handler(result_of(d_outcome.report, false));
    }
    std::swap(d_frame, d_candidate);
    d_is_busy = true;
    choose_model();
    begin_payload({ &d_models.chosen(), 0, false });
}

bool frame_decoder::read_header(frame_state& frame)
{
    for (size_t index = 0; index < frame.header.header_fields; ++index) {
        d_header_field.clear();
        d_format.describe_header(frame.header, index, d_header_field);
        frame_symbol* const symbols = frame.add_known(d_header_field.layouts().size());
        const grid_receiver::result result = d_models.chosen().header.receive(
            frame, d_header_field, { symbols, d_header_bits.data(), nullptr });
        if (result.verdict == trust::none ||
            !d_format.read_header(index, d_header_bits.data(), frame.header))
            return false;
        frame.is_header_certain &= result.verdict == trust::certain;
    }
    return true;
}

void frame_decoder::choose_model()
{
    // The learner needs one channel for all known symbols, since the sweeps' gain beside the
    // header's is part of what it learns.
    if (d_learner && !d_models.is_given_chosen())
        d_frame->remodel(d_models.given().model);
    d_frame->settle();
    if (d_learner)
        d_learner->learn_from_known(*d_frame);
    d_frame->study();
    d_models.choose(*d_frame);
    use(d_models.chosen());
}

void frame_decoder::use(modelled_receivers& receivers)
{
    if (&d_frame->model() == &receivers.model)
        return;
    d_frame->remodel(receivers.model);
    d_frame->settle();
    d_frame->study();
}

bool frame_decoder::is_learning() const
{
    return d_learner && d_pass.receivers == &d_models.given();
}

void frame_decoder::begin_payload(const pass& next)
{
    d_pass = next;
    present_outcome().report.begin(next.receivers->cancels);
    d_repair.begin();
    next.receivers->payload.set_patient(is_patient());
    describe_next_field();

    // The header's last symbol shows how much distortion the payload's pilots will have on them.
    const size_t n = d_undistorted.size();
    const frame_symbol& last = d_frame->known()[d_frame->known().size() - 1];
    simd::multiply(last.sent, d_frame->model().gains(), d_undistorted, n);
    simd::add_scaled(last.amplified, -1, d_undistorted, n);
    simd::multiply(d_undistorted, d_frame->channel_of(last).response, d_undistorted, n);
    d_frame->pilot_distortion = simd::energy(d_undistorted, n) / n;
}

void frame_decoder::describe_next_field()
{
    d_field.clear();
    d_format.describe_payload(d_frame->header, d_pass.fields, d_field);
}

int64_t frame_decoder::end_of_next_field() const
{
    int64_t length = 0;
    for (const symbol_layout& layout : d_field.layouts())
        length += d_shape.grid.fft_len() + layout.cp_len();
    return d_frame->tracker.end_of_next(d_field.layouts().size(), length);
}

//! LLRs cost time, so they are made only once a frame has failed.
float* frame_decoder::llrs_from(size_t bit)
{
    return d_pass.retries > 0 && d_shape.repairs ? &d_llrs[bit] : nullptr;
}

void frame_decoder::decode_field(const burst_handler& handler)
{
    d_frame->tracker.read_until(end_of_next_field());
    const field_output out{ d_symbols.data(), &d_bits[d_pass.bits], llrs_from(d_pass.bits) };
    const grid_receiver::result result =
        d_pass.receivers->payload.receive_and_track(*d_frame, d_field, out, d_repair);
    feed_back(result);
    d_pass.bits += result.bits;
    d_pass.failed_fields += result.verdict == trust::none;
    if (++d_pass.fields < d_frame->header.payload_fields && !is_hopeless())
        describe_next_field();
    else
        finish(handler);
}

//! Gives the field's decisions to the report, the learner and the estimates.
void frame_decoder::feed_back(const grid_receiver::result& result)
{
    const span<frame_symbol> symbols(d_symbols.data(), d_field.layouts().size());
    const auto is_early = [&](const frame_symbol& symbol) {
        return symbol.index < d_frame->known().size() + early_symbols;
    };
    bool has_changed = false;
    for (size_t i = 0; i < symbols.size(); ++i) {
        const frame_symbol& symbol = symbols[i];
        present_outcome().report.add(symbol,
                                     d_field.layouts()[i],
                                     d_frame->channel_of(symbol).response,
                                     d_frame->model().gains(),
                                     result.iterations);
        if (is_learning() && is_early(symbol) && result.verdict != trust::none)
            d_learner->add(*d_frame, symbol);
        has_changed |= symbol.has_own_channel || d_frame->channel.noise().is_raised(symbol.level);
    }
    for (const frame_symbol& symbol : symbols) {
        d_frame->absorb(symbol, is_early(symbol) || symbol.index % offset_interval == 0);
        const size_t interval = d_pass.fields < early_fields ? symbols.size() : update_interval;
        if (++d_pass.symbols_since_update >= interval || has_changed) {
            d_frame->update();
            d_pass.symbols_since_update = 0;
        }
    }
    if (d_pass.symbols_since_update == 0)
        d_frame->hand_rotation_to_tracker();
}

bool frame_decoder::is_patient() const
{
    return d_losses < losses_in_a_fade || d_losses % patient_interval == 0;
}

//! Whether so many code words have failed that the rest of the pass would be work for nothing.
bool frame_decoder::is_hopeless() const
{
    const size_t mendable = 1 + d_frame->header.payload_fields / fields_per_failure;
    return d_pass.failed_fields > (d_pass.retries > 0 || !is_patient() ? 0 : mendable);
}

void frame_decoder::finish(const burst_handler& handler)
{
    // A frame that was given up must not have the bits of an earlier one in its rest.
    if (const size_t left = d_frame->header.payload_fields - d_pass.fields; d_pass.retries == 0) {
        const size_t most =
            left * d_shape.max_field_symbols * d_shape.grid.size() * simd::max_label_bits;
        std::fill_n(d_bits.begin() + d_pass.bits, std::min(most, d_bits.size() - d_pass.bits), 0);
    }
    outcome& present = present_outcome();
    const bool is_whole =
        d_format.read_payload(d_frame->header, d_bits.data(), llrs_from(0), present.bytes.data());
    if (is_whole || !d_pass.is_last_resort) {
        d_result = result_of(present.report, is_whole);
        d_result.bytes = present.bytes.data();
        d_result.size = d_frame->header.bytes;
    }
    const bool has_learned = is_learning() && d_learner->learn_from_payload();
    if (!is_whole && retry(has_learned))
        return;
    d_losses = !is_whole && d_pass.failed_fields > 0 ? d_losses + 1 : 0;
    if (d_learner)
        d_learner->end(is_whole && is_learning());
    d_is_busy = false;
    handler(d_result);
}

//! Starts another pass over a frame that has failed, unless that has no chance.
bool frame_decoder::retry(bool has_learned)
{
    if (d_pass.is_last_resort)
        return false;
    const bool has_been_taught = !is_hopeless() && d_pass.failed_fields < d_pass.fields;
    if (has_been_taught && d_pass.retries < (has_learned ? learning_retries : usual_retries)) {
        d_frame->remodel(d_pass.receivers->model);
        d_frame->restart_payload();
        if (is_learning())
            d_learner->restart(*d_frame);
        begin_payload({ d_pass.receivers, d_pass.retries + 1, false });
        return true;
    }
    modelled_receivers* const plain = d_models.last_resort();
    if (plain) {
        use(*plain);
        begin_payload({ plain, d_pass.retries + 1, true });
    }
    return plain;
}

//! All but the bytes, from the frame's estimates as they are now.
received_burst frame_decoder::result_of(const frame_report& report, bool is_whole) const
{
    const frame_tracker& tracker = d_frame->tracker;
    received_burst burst{};
    burst.is_whole = is_whole;
    report.write(burst, d_frame->known_noise());
    burst.number = d_frame->header.number;
    burst.offset = tracker.start().offset;
    burst.frequency_offset = tracker.frequency_offset();
    burst.clock_offset_ppm = tracker.clock_offset_ppm();
    burst.has_fallen_back = d_models.has_fallen_back();
    burst.misfit_db = d_models.misfit_db();
    return burst;
}

} // namespace gr::declip::kernel

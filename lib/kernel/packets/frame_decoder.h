// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/packets/frame_learner.h"
#include "kernel/packets/frame_report.h"
#include "kernel/packets/model_choice.h"

namespace gr::declip::kernel {

/*!
 * Walks a frame from its start to its bytes, a field at a time, and does the retries. The format
 * says what each field is, a field_receiver decides it, and the decisions go back into the frame's
 * estimates and the learner. A frame whose CRC fails is decoded again with all that it has taught.
 *
 * The work for a frame is bounded. A decoder spends most on code words that it cannot decode, so a
 * frame is given up as soon as more of them have failed than a retry could mend. During a fade,
 * when frame after frame is lost, most frames get only a quick try.
 *
 * There are two frame_states, so that a header can be tried without harm to the frame under way.
 */
class frame_decoder
{
public:
    //! The format must outlive it.
    frame_decoder(frame_format& format, const engine_settings& settings);

    /*!
     * Tries to read a header, all of whose samples must be there. If that works, its frame takes
     * the place of any that is under way, which is handed over as damaged and without its bytes.
     */
    void
    try_frame(const sample_window& samples, const frame_start& start, const burst_handler& handler);

    //! Whether a frame is under way. The next three methods are only for then.
    bool is_busy() const { return d_is_busy; }
    int64_t first_sample() const { return d_frame->tracker.start().window; }
    //! The sample after the last that decode_field() needs.
    int64_t end_of_next_field() const;
    //! Decodes the payload's next field. After the last it hands the frame over, or starts a retry.
    void decode_field(const burst_handler& handler);

    kernel::amplifier::sptr amplifier() const { return d_models.given().model.amplifier(); }

private:
    //! One walk through the payload.
    struct pass {
        modelled_receivers* receivers;
        int retries;         //!< The passes before this one.
        bool is_last_resort; //!< If so, it leaves the earlier result alone unless it succeeds.
        size_t fields = 0;
        size_t failed_fields = 0;
        size_t bits = 0;
        size_t symbols_since_update = 0;
    };

    //! What a pass has found.
    struct outcome {
        frame_report report;
        std::vector<uint8_t> bytes;
    };

    bool read_header(frame_state& frame);
    void choose_model();
    void use(modelled_receivers& receivers);
    void begin_payload(const pass& next);
    void describe_next_field();
    void feed_back(const grid_receiver::result& result);
    bool is_patient() const;
    bool is_hopeless() const;
    void finish(const burst_handler& handler);
    bool retry(bool has_learned);
    received_burst result_of(const frame_report& report, bool is_whole) const;
    bool is_learning() const;
    outcome& present_outcome() { return d_pass.is_last_resort ? d_spare : d_outcome; }
    float* llrs_from(size_t bit);

    frame_format& d_format;
    const frame_shape& d_shape;
    model_choice d_models;
    std::optional<frame_learner> d_learner;
    channel_basis d_basis;
    symbol_repair d_repair;
    std::unique_ptr<frame_state> d_frame;
    std::unique_ptr<frame_state> d_candidate;

    frame_field d_header_field;
    std::vector<uint8_t> d_header_bits;

    bool d_is_busy = false;
    size_t d_losses = 0; //!< The frames in a row in which a code word has failed for good.
    pass d_pass{};
    frame_field d_field; //!< The payload's next one.
    std::vector<frame_symbol> d_symbols;
    std::vector<uint8_t> d_bits;
    std::vector<float> d_llrs; //!< Empty unless the format repairs packets.
    outcome d_outcome;
    outcome d_spare;
    received_burst d_result{}; //!< That of the last pass that counts.
    simd::buffer d_undistorted;
};

} // namespace gr::declip::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/amplifiers/transmitter_model.h"
#include "kernel/framing/frame_format.h"
#include "kernel/packets/known_step.h"

namespace gr::declip::kernel {

/*!
 * All that the engine has estimated about one frame, and the feedback between those estimates. The
 * tracker needs the channel to know what a symbol should have been, and the channel estimator needs
 * the tracker's corrections. So each is fitted given the other, in turn, on the symbols that are
 * certain: the preamble, and the header once it has been read.
 */
class frame_state
{
public:
    //! Both must outlive it.
    frame_state(const frame_shape& shape, channel_basis& basis);

    /*!
     * Starts a frame, and trains on its preamble.
     * \param earlier The last frame, whose channel is likely to have moved as this one's does.
     */
    void begin(const sample_window& samples,
               const frame_start& start,
               transmitter_model& model,
               const frame_state& earlier);

    //! Appends room for a field of the header to the known symbols, for the caller to fill.
    frame_symbol* add_known(size_t count);
    span<frame_symbol> known() const { return { d_known.data(), d_known_count }; }

    //! Passes the known symbols through a model that is another one, or that has changed.
    void remodel(transmitter_model& model);
    const transmitter_model& model() const { return *d_model; }

    //! The mean noise on the known symbols, as the last training found it.
    float known_noise() const;

    //! The mean logarithm of the noise that a model leaves on a range of the known symbols.
    float log_misfit(transmitter_model& model, size_t first, size_t end);

    /*!
     * Trains on the known symbols until the estimates have come to rest, with one channel for them
     * all. The tracker ends up at the first symbol after them.
     */
    void settle();

    //! Goes on from settle(), and looks for a step, spurs, coloured noise and a moving channel.
    void study() { study_known(true); }

    //! Goes back to that symbol for another try, with all that the payload has taught.
    void restart_payload();

    //! The channel that holds for a symbol. It is valid until the next update().
    const channel_estimate& channel_of(const frame_symbol& symbol) const
    {
        return symbol.has_own_channel ? symbol.own_channel : channel.latest();
    }

    //! Gives a symbol the channel that the earlier ones lead one to expect.
    void predict(frame_symbol& symbol);

    /*!
     * Corrects the phase and delay of the next symbol, which has been decided, and measures it.
     * Returns the power of the change, relative to the symbol's own.
     */
    float follow(frame_symbol& symbol);

    /*!
     * Undoes a step of gain that a symbol's decisions show, and returns the factor for that.
     * \param earlier The factor for the steps since the symbol was demodulated, which is included.
     */
    float undo_step(frame_symbol& symbol, float earlier);

    /*!
     * Subtracts what the decisions show to be left of the spurs. Returns the energy of that, since
     * it may all lie on one carrier.
     */
    float trim_spurs(frame_symbol& symbol);

    //! Gives a symbol the channel that its own decisions show too. Returns the power of the change.
    float refit(frame_symbol& symbol);

    //! Passes over a symbol that is lost, and gives it so much noise that its bits count for
    //! nothing.
    void erase(frame_symbol& symbol, const frame_tracker::clocks& before);

    /*!
     * Adds a symbol that has been followed to the estimates, which take it up at the next update().
     * \param fits_offsets Whether it also counts for DC and the images, which costs a DFT.
     */
    void absorb(const frame_symbol& symbol, bool fits_offsets);
    //! The part of that which goes to the channel estimator.
    void add_to_channel(const frame_symbol& symbol);
    void update();

    /*!
     * A rotation of the whole channel is a frequency offset, which the tracker also corrects within
     * each symbol. This hands it over. All symbols that were followed must have had their update().
     */
    void hand_rotation_to_tracker();

    frame_tracker tracker;
    channel_estimator channel;
    frame_header header;
    //! Whether a code has confirmed every element of the header. A CRC does not cover its padding.
    bool is_header_certain = true;
    //! The power of the distortion on a received carrier. Pilots have to be followed through it.
    float pilot_distortion = 0;

private:
    void train(bool anew = true);
    void train_to_rest();
    void study_known(bool finds_step);
    bool is_misread(const frame_symbol& symbol) const;
    span<frame_symbol> trusted() const;
    bool find_spur();
    void find_noise();
    void find_motion();
    void measure(frame_symbol& symbol) const;
    bool has_peak(const frame_symbol& symbol) const;

    const frame_shape& d_shape;
    transmitter_model* d_model = nullptr;
    const size_t d_carriers;
    std::vector<frame_symbol> d_known;
    size_t d_known_count = 0;
    known_step d_step;
    simd::buffer d_scratch;
    simd::buffer d_other;
};

} // namespace gr::declip::kernel

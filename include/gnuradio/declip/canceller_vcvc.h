// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/frame_canceller.h>
#include <gnuradio/sync_block.h>

namespace gr::declip {

//! How a canceller_vcvc meets the rest of a flowgraph.
struct canceller_ports {
    //! The key of the tags that mark the layout's first row.
    std::string frame_tag = "frame_start";
    //! The key of the tags that carry another layout.
    std::string layout_tag = "layout";
    //! The key of the tags that carry a channel.
    std::string channel_tag = "channel";
    //! What input 1 holds: "channel" for complex taps, or "noise" for float variances.
    std::string second_input = "channel";
    //! The floats in an item of output 1; by default the most bits in a symbol of the layout.
    std::optional<int> llr_len = std::nullopt;
    //! The symbols from one report to the next: 1 or more.
    int report_interval = 100;
};

/*!
 * \brief Removes an amplifier's distortion behind any equaliser, and needs no model of it.
 *
 * kernel::frame_canceller says how, and what is reported.
 *
 * - Input 0: rows of carriers as a pilot-based equaliser leaves them, at about unit gain. A
 *   `frame_tag` marks the layout's first row. Until one comes, the stream is taken to start there.
 * - Optional input 1: each symbol's channel or noise, so that faded carriers count less. Without
 *   it, the channel is the latest from set_channel(), a message or a `channel_tag`.
 * - Output 0: the rows without their distortion, or unchanged if cancelling would not help.
 * - Optional output 1: each symbol's LLRs, and then zeros up to `llr_len`.
 * - Message ports `layout` and `channel`: for set_layout() and set_channel(). A layout, there or in
 *   a `layout_tag`, is a PMT `any` that holds a frame_layout::sptr. A tagged layout starts at once.
 * - `cmd` keys: `layout`, `amplifier` (nil or "learn" to learn it), `method`, `iterations`,
 *   `channel` and `reset`.
 * - Output message port `report`: a dictionary with the numbers and words of the kernel's report.
 * - Output message port `amplifier`: with each report while cancelling, the amplifier that was
 *   found, as a command for another block's `cmd` port.
 */
class DECLIP_API canceller_vcvc : public virtual gr::sync_block
{
public:
    using sptr = std::shared_ptr<canceller_vcvc>;

    /*!
     * \param settings The layout, the amplifier and the method.
     * \param ports The tags' keys and the optional ports.
     * \throws std::invalid_argument if the kernel refuses the settings, or `ports` is invalid.
     */
    static sptr make(const kernel::frame_canceller_settings& settings,
                     const canceller_ports& ports = {});

    //! The latest layout from the constructor, a setter, a message or a tag.
    virtual frame_layout::sptr layout() const = 0;

    /*!
     * \param layout The layout from the start of the next frame on.
     * \throws std::invalid_argument if it is null, has other carriers, or has more bits in a symbol
     *         than output 1 can hold while that is connected.
     */
    virtual void set_layout(frame_layout::sptr layout) = 0;

    //! The amplifier that was found (see the report's member), or null unless cancelling.
    virtual kernel::amplifier::sptr amplifier() const = 0;

    /*!
     * This setter and the next two forget what has been learned, as reset() does.
     * \param amplifier The model whose drive is to be found, or null to learn one.
     * \throws std::invalid_argument if the method cannot take it.
     */
    virtual void set_amplifier(kernel::amplifier::sptr amplifier) = 0;

    //! \throws std::invalid_argument if the method is unknown, or cannot take the amplifier.
    virtual void set_method(const std::string& method) = 0;

    //! \throws std::invalid_argument unless `iterations` is from 0 to 10000, or none for the usual.
    virtual void set_iterations(std::optional<int> iterations) = 0;

    //! Forgets the amplifier and the gains, as for another transmitter. The frame's row is kept.
    virtual void reset() = 0;

    //! The latest channel from a setter, a message or a tag. Empty if there is none.
    virtual std::vector<gr_complex> channel() const = 0;

    /*!
     * \param channel The tap that the equaliser divided each carrier by, or empty for none.
     * \throws std::invalid_argument for any other size.
     */
    virtual void set_channel(const std::vector<gr_complex>& channel) = 0;

    //! What has been found so far.
    virtual kernel::frame_canceller_report report() const = 0;
};

} // namespace gr::declip

// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/declip/kernel/frame_canceller.h>

#include "kernel/receivers/adaptive/adaptive_loop.h"
#include "require.h"

namespace gr::declip::kernel {

frame_canceller::frame_canceller(frame_canceller_settings settings)
    : d_settings(std::move(settings)), d_loop(std::make_unique<adaptive_loop>(d_settings))
{
}

frame_canceller::~frame_canceller() = default;

void frame_canceller::check_layout(const frame_layout::sptr& layout) const
{
    const carrier_grid &ours = d_settings.layout->grid(),
                       &other = require_object("layout", layout)->grid();
    bool is_same = other.fft_len() == ours.fft_len() && other.size() == ours.size();
    for (size_t position = 0; is_same && position < ours.size(); ++position)
        is_same = other.frequency(position) == ours.frequency(position);
    if (!is_same)
        refuse("layout has another grid, with ",
               other.size(),
               " of ",
               other.fft_len(),
               " carriers; it must have the same ",
               ours.size(),
               " of ",
               ours.fft_len(),
               " in the same order, with those not in use marked as empty");
}

void frame_canceller::set_layout(frame_layout::sptr layout)
{
    check_layout(layout);
    d_loop->select(*layout);
    d_settings.layout = std::move(layout);
    d_row = 0;
}

void frame_canceller::start_frame()
{
    d_loop->start_frame(d_row == 0);
    d_row = 0;
}

void frame_canceller::set_row(size_t row)
{
    d_row = require_range<size_t>("row", row, 0, d_settings.layout->symbols() - 1);
}

size_t frame_canceller::process(const gr_complex* in, gr_complex* out, const extras& more)
{
    const frame_layout& layout = *d_settings.layout;
    const size_t bits = layout.bits()[d_row];
    d_loop->process(frame_row::of(layout, d_row), in, out, more, bits);
    d_row = (d_row + 1) % layout.symbols();
    return bits;
}

frame_canceller_report frame_canceller::report() const
{
    return d_loop->report(d_settings.layout->mean_power());
}

} // namespace gr::declip::kernel

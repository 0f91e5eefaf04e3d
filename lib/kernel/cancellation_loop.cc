// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/cancellation_loop.h"

namespace gr::declip::kernel {

cancellation_loop::cancellation_loop(const carrier_grid& grid,
                                     const carrier_layout& layout,
                                     const slicer& decisions)
    : d_slots(layout.slots()),
      d_received(d_slots),
      d_estimate(d_slots),
      d_decisions(d_slots),
      d_grid(grid),
      d_layout(layout),
      d_slicer(decisions),
      d_earlier_decisions(d_slots)
{
}

int cancellation_loop::receive(const gr_complex* in, snapshots out, uint64_t symbol)
{
    const std::vector<gr_complex>& pilots = d_grid.pilots(symbol);
    const auto store = [&](gr_complex* row) { d_layout.store(d_estimate, row); };

    d_layout.load(in, d_received);
    start();
    bool model_moved = false;
    int iteration = 0;
    for (; out.take(iteration, store); ++iteration) {
        // The same decisions and model would give the same estimate again.
        const bool decisions_moved = decide(pilots);
        if (iteration > 0 && !decisions_moved && !model_moved)
            break;
        model_moved = refine(iteration == 0);
    }
    out.take_rest(store);
    return iteration;
}

//! Returns whether any decision changed.
bool cancellation_loop::decide(const std::vector<gr_complex>& pilots)
{
    std::swap(d_decisions, d_earlier_decisions);
    d_slicer.decide(d_estimate, d_slots, d_decisions);
    // Zero is the best guess for a symbol that was not received.
    clear_erased(d_decisions);
    for (size_t p = 0; p < pilots.size(); ++p)
        d_decisions.set(d_layout.slot(d_grid.pilot_positions()[p]), pilots[p]);
    return !d_decisions.same_bits(d_earlier_decisions);
}

} // namespace gr::declip::kernel

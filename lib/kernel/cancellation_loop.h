// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/carrier_layout.h"
#include "kernel/slicer.h"
#include "kernel/snapshots.h"
#include "simd/buffer.h"

namespace gr::declip::kernel {

/*!
 * One thread's iteration over one symbol: decide, refine the estimate from the decisions, and
 * repeat. A receiver says how to start and how to refine.
 */
class cancellation_loop
{
public:
    virtual ~cancellation_loop() = default;

    //! Returns the number of iterations that it ran.
    int receive(const gr_complex* in, snapshots out, uint64_t symbol);

protected:
    cancellation_loop(const carrier_grid& grid,
                      const carrier_layout& layout,
                      const slicer& decisions);

    //! From d_received, which it may change, to the first d_estimate.
    virtual void start() = 0;
    //! From d_decisions to the next d_estimate. Returns whether the same again would give another.
    virtual bool refine(bool first) = 0;
    //! Zeroes the slots of carriers that were not received.
    virtual void clear_erased(simd::buffer& values) const = 0;

    const size_t d_slots;
    simd::buffer d_received;
    simd::buffer d_estimate;
    simd::buffer d_decisions;

private:
    bool decide(const std::vector<gr_complex>& pilots);

    const carrier_grid& d_grid;
    const carrier_layout& d_layout;
    const slicer& d_slicer;
    simd::buffer d_earlier_decisions;
};

} // namespace gr::declip::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "kernel/receivers/misfit/blind_tests.h"
#include "kernel/receivers/misfit/model_search.h"

#include <random>

namespace gr::declip::kernel {

/*!
 * Watches a receiver's input for plain evidence that the receiver's model is wrong.
 *
 * It reads only the input and runs a replica of the model, so one class serves every receiver and
 * cannot change an output. It examines a batch of about 2048 values at a time, at first often and
 * then ever more seldom, and reports a misfit when two batches in a row show one. After that it
 * does nothing. Which symbols it examines does not depend on how the stream is split, and nothing
 * is allocated after construction.
 */
class misfit_monitor
{
public:
    explicit misfit_monitor(const assumed_model& model);

    /*!
     * Takes the next `count` symbols, the first of which has the number `first_symbol`.
     * channel_of(i) must give the symbol_channel of the i-th. Returns a misfit at most once.
     */
    template <class Channels>
    std::optional<misfit>
    observe(const gr_complex* in, size_t count, uint64_t first_symbol, Channels channel_of)
    {
        for (size_t i = 0; !d_has_reported; ++i) {
            const size_t skipped = std::min<uint64_t>(d_symbols_to_skip, count - i);
            d_symbols_to_skip -= skipped;
            i += skipped;
            if (i == count)
                break;
            if (auto found = take(in + i * d_batch.grid.size(), channel_of(i), first_symbol + i))
                return found;
        }
        return std::nullopt;
    }

private:
    std::optional<misfit>
    take(const gr_complex* symbol, const symbol_channel& channel, uint64_t number);
    model_search::outcome examine();
    std::optional<misfit> examine_pilot_gain();
    bool has_interference() const;
    void simulate();

    const std::vector<gr_complex> d_points;
    symbol_batch d_batch;
    const std::unique_ptr<link_replica> d_link;
    blind_tests d_blind;
    std::optional<model_search> d_search; //!< Empty for a model that has no constellation.
    simd::buffer d_random_symbols;
    std::minstd_rand d_random;

    size_t d_rows_filled = 0;
    uint64_t d_symbols_to_skip = 0;
    uint64_t d_gap = 1;           //!< The batches that were skipped last.
    size_t d_useless_symbols = 0; //!< The symbols in a row that link_replica::load() has refused.
    bool d_suspects = false;      //!< Whether the last batch showed a misfit.
    bool d_has_reported = false;
};

} // namespace gr::declip::kernel

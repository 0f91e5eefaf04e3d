// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/misfit/assumed_model.h"

#include <gnuradio/declip/constellation.h>
#include <gnuradio/declip/kernel/saturating_amplifiers.h>

#include <numeric>

namespace gr::declip::kernel {
namespace {

carrier_grid first_bins(int fft_len, size_t count)
{
    std::vector<int> carriers(count);
    std::iota(carriers.begin(), carriers.end(), 0);
    return { fft_len, carriers };
}

assumed_model precoded(const array_settings& array, const std::vector<gr_complex>& points)
{
    return { { array.grid, array.amplifiers.front(), { {}, 1, array.model_fft_len } },
             points,
             true };
}

} // namespace

bool assumed_model::is_same(const assumed_model& other) const
{
    if (trained || other.trained)
        return trained == other.trained;
    return link.amplifier == other.link.amplifier && points == other.points &&
           link.options.weights == other.link.options.weights &&
           link.options.rounds == other.link.options.rounds &&
           (!array || array->array.amplifiers == other.array->array.amplifiers);
}

std::optional<assumed_model> model_of(const named_receiver_settings& settings)
{
    if (settings.kind.has(receiver_kind::needs_hoc))
        return model_of(settings.hoc);
    if (!settings.kind.iterates() || settings.iterations == 0 || settings.scheme ||
        !settings.weight_ranges.empty())
        return std::nullopt;
    return assumed_model{ settings.link, settings.points };
}

std::optional<assumed_model> model_of(const ep_settings& settings)
{
    if (settings.iterations == 0)
        return std::nullopt;
    return assumed_model{ settings.link, settings.points };
}

std::optional<assumed_model> model_of(const mcnc_settings& settings)
{
    if (settings.iterations == 0)
        return std::nullopt;
    assumed_model model = precoded(settings.array, settings.points);
    model.array = { settings.array,
                    settings.exact ? std::nullopt : std::optional(default_model_error_db) };
    return model;
}

std::optional<assumed_model> model_of(const coded_receiver_settings& settings)
{
    if (settings.iterations == 0)
        return std::nullopt;
    if (!settings.is_array)
        return precoded(settings.array, settings.points);
    return model_of(
        mcnc_settings{ settings.array, settings.points, settings.iterations, settings.exact });
}

std::optional<assumed_model> model_of(const unfolded_settings& settings)
{
    const unfolded_model& network = *settings.model;
    assumed_model model{ { first_bins(network.fft_len(), network.modes()),
                           std::make_shared<soft_limiter>(network.ibo_db()),
                           {} },
                         labelled_points(qam(network.order())) };
    model.trained = settings.model;
    return model;
}

std::optional<assumed_model> model_of(const hoc_model::sptr& combiner)
{
    const size_t carriers = combiner->carriers().size();
    assumed_model model{ { first_bins(carriers, carriers), nullptr, {} }, {} };
    model.trained = combiner;
    bool is_trained = false;
    for (size_t k = 0; k < carriers; ++k) {
        // Training scales each carrier to unit power, and a carrier's first term is the linear one.
        const float scale = combiner->scales()[k];
        const bool is_used = scale != 0 && combiner->coefficients()[k].front() != gr_complex(0);
        model.link.options.weights.push_back(is_used ? 1 / scale : 0);
        is_trained |= is_used;
    }
    return is_trained ? std::optional(model) : std::nullopt;
}

} // namespace gr::declip::kernel

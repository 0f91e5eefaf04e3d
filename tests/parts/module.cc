// SPDX-License-Identifier: GPL-3.0-or-later
// Gives the tests each private part of the packet engine on its own, with lists in and out.
#include "example_format.h"
#include "kernel/amplifiers/amplifier_learner.h"
#include "kernel/coding/ldpc_code.h"
#include "kernel/framing/frame_modulator.h"
#include "kernel/packets/estimation/channel_estimator.h"
#include "kernel/packets/packet_engine.h"
#include "kernel/packets/sync/preamble_synchroniser.h"
#include "kernel/packets/tracking/frame_tracker.h"
#include "kernel/receivers/grid_receiver.h"

#include <pybind11/complex.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <map>

namespace gr::declip::kernel {

void add_example_receiver();

namespace {

namespace py = pybind11;
using namespace py::literals;
using row = std::vector<gr_complex>;
using rows = std::vector<row>;

simd::buffer to_buffer(const row& values)
{
    simd::buffer result(values.size());
    for (size_t i = 0; i < values.size(); ++i)
        result.set(i, values[i]);
    return result;
}

row to_row(const simd::buffer& values)
{
    row result;
    for (size_t i = 0; i < values.size(); ++i)
        result.push_back(values.get(i));
    return result;
}

sample_window window_of(const row& samples)
{
    sample_window window(samples.size(), 1 << 12);
    for (size_t done = 0; done < samples.size(); done += sample_window::step)
        window.append(
            &samples[done], std::min(sample_window::step, samples.size() - done), -(1 << 12));
    return window;
}

//! A resource grid and its arrays. A kind is a constellation's index, or -1 for `known`, where 0 is
//! empty.
struct owned_grid {
    owned_grid(const std::vector<std::vector<int>>& kinds,
               const rows& known,
               const rows& received_rows,
               const rows& taps,
               const std::vector<std::vector<float>>& noise)
        : taps(taps), noise(noise), layouts(kinds.size())
    {
        static uint64_t revision = 0;
        for (size_t i = 0; i < kinds.size(); ++i) {
            std::map<int, std::vector<size_t>>& groups = positions.emplace_back();
            row& pilots = values.emplace_back();
            for (size_t k = 0; k < kinds[i].size(); ++k)
                if (kinds[i][k] >= 0 || known[i][k] != 0.0f) {
                    groups[kinds[i][k]].push_back(k);
                    if (kinds[i][k] < 0)
                        pilots.push_back(known[i][k]);
                }
            for (const auto& [kind, group] : groups)
                kind < 0 ? layouts[i].set_known(group, pilots.data())
                         : layouts[i].add_data(kind, group);
            channels.push_back(
                { this->taps[i].data(), nullptr, ++revision, this->noise[i].data() });
            received.insert(received.end(), received_rows[i].begin(), received_rows[i].end());
        }
    }

    resource_grid view() const
    {
        return { layouts.size(), layouts.data(), channels.data(), received.data() };
    }

    rows taps;
    std::vector<std::vector<float>> noise;
    std::deque<std::map<int, std::vector<size_t>>> positions;
    std::deque<row> values;
    std::vector<symbol_layout> layouts;
    std::vector<symbol_channel> channels;
    row received;
};

row cancel(const std::string& method,
           const carrier_grid& grid,
           const amplifier::sptr& amplifier,
           const constellation_set& constellations,
           int iterations,
           const owned_grid& in)
{
    canceller_settings settings{ { grid, amplifier, {} }, constellations, iterations };
    const int antennas = in.taps[0].size() / grid.size();
    if (antennas > 1)
        settings.array = { { grid, { amplifier }, antennas }, std::nullopt };
    repetition_code unused(96);
    settings.codes = { &unused };
    row soft(in.received.size());
    make_canceller(find_receiver(method, { true, antennas > 1 }), settings)
        ->cancel(in.view(), { soft.data() });
    return soft;
}

//! Receives grids in turn with one grid_receiver, and with the LDPC code of `coded_grid` if there
//! is one.
py::list receive(const std::string& method,
                 const carrier_grid& grid,
                 const amplifier::sptr& amplifier,
                 const constellation_set& constellations,
                 const std::vector<const owned_grid*>& grids,
                 const std::optional<nr_ldpc>& ldpc,
                 const std::optional<carrier_grid>& coded_grid)
{
    transmitter_model model(transmit_chain{ grid }.with(amplifier), false, 1);
    std::optional<ldpc_code> code;
    canceller_settings settings{ model.settings(), constellations, 8 };
    settings.max_symbols = grids[0]->layouts.size();
    if (ldpc)
        settings.codes = { &code.emplace(
            coded_settings{ { *coded_grid, constellations[0] }, *ldpc }, 50) };
    grid_receiver receiver(find_receiver(method, { bool(code) }), settings, model);
    py::list results;
    for (const owned_grid* in : grids) {
        std::vector<uint8_t> bits(in->received.size() * simd::max_label_bits);
        std::vector<float> llrs(bits.size());
        row sent(in->received.size()), amplified(sent);
        const grid_receiver::result result =
            receiver.receive(in->view(),
                             code ? &*code : nullptr,
                             { bits.data(), llrs.data(), sent.data(), amplified.data() });
        bits.resize(result.bits);
        llrs.resize(result.bits);
        results.append(py::dict("bits"_a = bits,
                                "llrs"_a = llrs,
                                "sent"_a = sent,
                                "amplified"_a = amplified,
                                "is_certain"_a = result.verdict == trust::certain));
    }
    return results;
}

py::list
synchronise(const carrier_grid& grid, int cp_len, const rows& preamble, const rows& antennas)
{
    const preamble_shape shape{ grid, cp_len, cp_len, preamble };
    std::vector<sample_window> windows;
    for (const row& samples : antennas)
        windows.push_back(window_of(samples));
    preamble_synchroniser sync(shape, windows.size());
    py::list starts;
    while (const auto found = sync.search(windows, windows[0].end() - 3 * shape.symbol_len()))
        if (const auto start = sync.acquire(windows, *found))
            starts.append(py::dict("offset"_a = start->offset,
                                   "window"_a = start->window,
                                   "frequency"_a = start->frequency,
                                   "antenna"_a = start->antenna));
    return starts;
}

//! Tracks symbols whose carriers are known, `rounds` times over. The first window starts at
//! `window`.
py::dict track(const carrier_grid& grid,
               const std::vector<int>& cp_lens,
               const row& samples,
               int64_t window,
               const rows& expected,
               float variance,
               int rounds)
{
    const preamble_shape shape{ grid, cp_lens[0], cp_lens[0], {} };
    const sample_window stream = window_of(samples);
    frame_tracker tracker(shape);
    tracker.begin(stream, { window, 0, 0, 0, 1.0f / grid.fft_len(), 0 });
    tracker.set_channel(to_buffer(row(grid.size(), 1)));
    tracked_symbol symbol(grid.size());
    rows carriers;
    for (int round = 0; round < rounds; ++round) {
        tracker.rewind();
        tracker.forget_offsets();
        carriers.clear();
        for (size_t i = 0; i < expected.size(); ++i) {
            symbol.cp_len = cp_lens[i];
            tracker.demodulate(symbol);
            tracker.follow(symbol, to_buffer(expected[i]), variance);
            row residual = carriers.emplace_back(to_row(symbol.received));
            for (size_t k = 0; k < residual.size(); ++k)
                residual[k] -= expected[i][k];
            simd::buffer left = to_buffer(residual);
            tracker.observe_offsets(symbol, left);
        }
        tracker.update_offsets(variance);
    }
    return py::dict("carriers"_a = carriers,
                    "spacings"_a = tracker.frequency_offset(),
                    "ppm"_a = tracker.clock_offset_ppm());
}

//! After the last of these symbols: the channel and each element's noise that are expected in the
//! next one, and whether the channel moves.
py::tuple
estimate(const carrier_grid& grid, int longest, const rows& received, const rows& amplified)
{
    channel_basis basis(grid, longest);
    channel_estimator estimator(basis);
    estimator.begin(to_buffer(received[0]), to_buffer(amplified[0]));
    simd::buffer residual(grid.size());
    for (size_t i = 0; i < received.size(); ++i) {
        const simd::buffer y = to_buffer(received[i]), x = to_buffer(amplified[i]);
        const float level = estimator.fit_alone({ i, y, x, estimator.latest().level }, residual);
        estimator.add({ i, y, x, level });
        estimator.noise().add_level(level);
        estimator.noise().add_spectrum(residual, level);
        estimator.update();
    }
    channel_estimate next(basis);
    estimator.predict(received.size(), next);
    next.noise.resize(grid.size());
    return py::make_tuple(
        next.taps, std::vector<float>(next.noise.begin(), next.noise.end()), estimator.is_moving());
}

//! The curve that these symbols teach, if any: as users get it, and as the receiver runs it on
//! `sent`.
py::object learn(const transmit_chain& chain,
                 const rows& sent,
                 const rows& received,
                 const row& channel,
                 float noise)
{
    amplifier_learner learner(chain);
    for (size_t i = 0; i < sent.size(); ++i)
        learner.add(to_buffer(sent[i]), to_buffer(received[i]), to_buffer(channel), noise);
    const std::optional<amplifier_curve> curve = learner.refit(true);
    if (!curve)
        return py::none();
    transmitter_model model(chain, true, 1);
    const gr_complexd gain = model.set_curve(*curve);
    rows amplified = sent;
    for (row& each : amplified)
        model.distort(each.data(), each.data(), 1);
    return py::make_tuple(model.amplifier(), gain, amplified);
}

row example_send(const std::string& packet, int number, std::optional<double> ibo_db)
{
    example_format format;
    row samples(format.shape().max_symbols() * format.shape().symbol_len());
    const auto* bytes = reinterpret_cast<const uint8_t*>(packet.data());
    frame_modulator modulator(format, { format.shape().grid, ibo_db }, 0, 1);
    samples.resize(modulator.modulate(bytes, packet.size(), number, samples.data()) -
                   samples.data());
    return samples;
}

py::dict example_statistics(const row& samples, size_t piece)
{
    example_format format;
    packet_engine engine(format, { { format.shape().grid } });
    for (size_t done = 0; done < samples.size(); done += piece) {
        const gr_complex* const next = &samples[done];
        engine.process(&next, std::min(piece, samples.size() - done), [](const received_burst&) {});
    }
    const packet_engine::statistics seen = engine.read_statistics();
    return py::dict("samples"_a = seen.samples,
                    "mean_power"_a = seen.levels.mean_power,
                    "peak_power"_a = seen.levels.peak_power,
                    "rail_share"_a = seen.levels.rail_share,
                    "has_burst"_a = seen.levels.has_burst,
                    "detections"_a = seen.detections,
                    "preambles"_a = seen.preambles,
                    "preambles_without_header"_a = seen.preambles_without_header,
                    "mirrored_frames"_a = seen.mirrored_frames,
                    "beyond_range"_a = seen.beyond_range,
                    "offset_beyond_range"_a = seen.offset_beyond_range);
}

py::list example_receive(const rows& antennas,
                         const std::string& method,
                         std::optional<double> ibo_db,
                         bool learns,
                         size_t piece)
{
    example_format format;
    packet_engine engine(
        format, { { format.shape().grid, ibo_db }, learns, method, 12, nullptr, antennas.size() });
    py::list packets;
    for (size_t done = 0; done < antennas[0].size(); done += piece) {
        std::vector<const gr_complex*> next;
        for (const row& samples : antennas)
            next.push_back(&samples[done]);
        engine.process(
            next.data(),
            std::min(piece, antennas[0].size() - done),
            [&](const received_burst& burst) {
                if (burst.is_whole)
                    packets.append(py::make_tuple(
                        py::bytes(reinterpret_cast<const char*>(burst.bytes), burst.size),
                        burst.snr_db));
            });
    }
    return packets;
}

} // namespace
} // namespace gr::declip::kernel

PYBIND11_MODULE(declip_parts, module)
{
    using namespace gr::declip;
    using namespace gr::declip::kernel;

    py::class_<owned_grid>(module, "Grid")
        .def(py::init<std::vector<std::vector<int>>,
                      rows,
                      rows,
                      rows,
                      std::vector<std::vector<float>>>());
    module.def("cancel", &cancel);
    module.def("receive", &receive);
    module.def("synchronise", &synchronise);
    module.def("track", &track);
    module.def("estimate", &estimate);
    module.def("learn",
               [](const carrier_grid& grid,
                  std::optional<double> ibo_db,
                  const rows& sent,
                  const rows& received,
                  const row& channel,
                  float noise) { return learn({ grid, ibo_db }, sent, received, channel, noise); });
    module.def("add_example_receiver", &add_example_receiver);
    module.def("example_statistics", &example_statistics);
    module.def("example_send", &example_send);
    module.def("example_receive", &example_receive);
}

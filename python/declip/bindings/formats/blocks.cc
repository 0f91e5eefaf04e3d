// SPDX-License-Identifier: GPL-3.0-or-later
#include "formats/settings.h"

#include <gnuradio/declip/burst_blocks.h>

namespace gr::declip::bindings {
namespace {

std::optional<double> rate_of(const py::object& link)
{
    return field<std::optional<double>>(link, "sample_rate_hz");
}

//! Edits the settings of the transmitter's queue. The GIL keeps two such edits apart.
template <class Value>
void set_in_queue(queued_burst_source& self, Value burst_queue_settings::* member, Value value)
{
    burst_queue_settings queue = self.queue_settings();
    queue.*member = value;
    self.set_queue_settings(queue);
}

} // namespace

void bind_radio(py::module_& module)
{
    using source = queued_burst_source;
    using queue = burst_queue_settings;
    block_class<source, gr::sync_block>(module, "burst_source")
        .def(py::init([](const py::object& link) {
                 return source::make(modulator_of(link), { std::nullopt, rate_of(link) });
             }),
             "link"_a)
        .def(
            "set_link",
            [](source& self, const py::object& link) {
                const auto settings = modulator_of(link);
                set_in_queue(self, &queue::sample_rate_hz, rate_of(link));
                const py::gil_scoped_release released;
                self.set_settings(settings);
            },
            "link"_a)
        .def("set_ibo_db", &source::set_ibo_db, "ibo_db"_a, unlocked)
        .def("set_peak", &source::set_peak, "peak"_a, unlocked)
        .def(
            "set_max_queue_s",
            [](source& self, std::optional<double> seconds) {
                set_in_queue(self, &queue::max_queue_s, seconds);
            },
            "max_queue_s"_a)
        .def(
            "set_drops_oldest",
            [](source& self, bool oldest) {
                set_in_queue(self, &queue::drop, oldest ? queue_drop::oldest : queue_drop::newest);
            },
            "oldest"_a)
        .def(
            "set_shared_frame_bytes",
            [](source& self, int bytes) { set_in_queue(self, &queue::shared_frame_bytes, bytes); },
            "shared_frame_bytes"_a)
        .def("packets_sent", &source::packets_sent)
        .def("packets_refused", &source::packets_refused)
        .def("packets_dropped", &source::packets_dropped);

    using sink = monitored_burst_sink;
    block_class<sink, gr::sync_block>(module, "burst_sink")
        .def(py::init([](const py::object& link) {
                 return sink::make(demodulator_of(link), rate_of(link));
             }),
             "link"_a)
        .def(
            "set_link",
            [](sink& self, const py::object& link) {
                const auto settings = demodulator_of(link);
                const auto rate_hz = rate_of(link);
                const py::gil_scoped_release released;
                self.set_settings(settings, rate_hz);
            },
            "link"_a)
        .def("set_ibo_db", &sink::set_ibo_db, "ibo_db"_a, unlocked)
        .def("set_iterations", &sink::set_iterations, "iterations"_a, unlocked)
        .def("amplifier", &sink::amplifier)
        .def("packets_received", &sink::packets_received)
        .def("packets_damaged", &sink::packets_damaged)
        .def("statistics", &sink::statistics);

    using carrier_sets = std::vector<std::vector<int>>;
    using rows = std::vector<std::vector<gr_complex>>;
    block_class<stock_ofdm_receiver_cb>(module, "stock_ofdm_receiver_cb")
        .def(py::init([](int fft_len,
                         int cp_len,
                         const carrier_sets& occupied_carriers,
                         const carrier_sets& pilot_carriers,
                         const rows& pilot_symbols,
                         int bps_header,
                         int bps_payload,
                         const rows& sync_words,
                         bool scramble_bits,
                         const py::object& amplifier,
                         int iterations,
                         const std::string& method,
                         const kernel::hoc_model::sptr& hoc,
                         const std::string& length_key,
                         const std::string& number_key) {
                 const auto [model, learns] = amplifier_of(amplifier);
                 return stock_ofdm_receiver_cb::make({ fft_len,
                                                       cp_len,
                                                       occupied_carriers,
                                                       pilot_carriers,
                                                       pilot_symbols,
                                                       bps_header,
                                                       bps_payload,
                                                       sync_words,
                                                       scramble_bits,
                                                       model,
                                                       learns,
                                                       iterations,
                                                       method,
                                                       hoc },
                                                     length_key,
                                                     number_key);
             }),
             "fft_len"_a,
             "cp_len"_a,
             "occupied_carriers"_a,
             "pilot_carriers"_a,
             "pilot_symbols"_a,
             "bps_header"_a,
             "bps_payload"_a,
             "sync_words"_a,
             "scramble_bits"_a,
             "amplifier"_a,
             "iterations"_a,
             "method"_a,
             "hoc"_a,
             "length_key"_a,
             "number_key"_a)
        .def(
            "set_amplifier",
            [](stock_ofdm_receiver_cb& self, const py::object& amplifier) {
                const auto chosen = amplifier_of(amplifier);
                const py::gil_scoped_release released;
                self.set_amplifier(chosen.first, chosen.second);
            },
            "amplifier"_a)
        .def("set_iterations", &stock_ofdm_receiver_cb::set_iterations, "iterations"_a, unlocked);
}

} // namespace gr::declip::bindings

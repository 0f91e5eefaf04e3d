// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/guarded.h"
#include "formats/settings.h"

namespace gr::declip::bindings {
namespace {

using modulator = guarded<kernel::burst_modulator>;
using demodulator = guarded<kernel::burst_demodulator>;

//! A received_burst with copies of its arrays, which the kernel keeps only during its handler.
struct kept_burst : kernel::received_burst {
    std::string data;
    std::vector<gr_complex> points_before;
    std::vector<gr_complex> points_after;
};

std::vector<kept_burst> demodulate(demodulator& self, const complex_array& samples)
{
    std::vector<kept_burst> found;
    const py::gil_scoped_release released;
    const std::lock_guard lock(self.mutex);
    self.kernel.process(samples.data(), samples.size(), [&](const kernel::received_burst& burst) {
        found.push_back({ burst,
                          { burst.bytes, burst.bytes + burst.size },
                          { burst.before, burst.before + burst.points },
                          { burst.after, burst.after + burst.points } });
    });
    return found;
}

} // namespace

void bind_radio_kernels(py::module_& module)
{
    py::class_<modulator>(module, "burst_modulator")
        .def(py::init([](const py::object& link) { return new modulator(modulator_of(link)); }),
             "link"_a)
        .def_property_readonly("signal_power",
                               [](const modulator& self) { return self.kernel.signal_power(); })
        .def(
            "burst_len",
            [](const modulator& self, unsigned_64 size) { return self.kernel.burst_len(size); },
            "size"_a)
        .def(
            "modulate",
            [](modulator& self, const py::buffer& data, unsigned_64 number) {
                const array<uint8_t> bytes = py::module_::import("numpy").attr("frombuffer")(
                    py::memoryview(data).attr("tobytes")(), "u1");
                const py::ssize_t length = self.kernel.burst_len(bytes.size());
                return self.run<gr_complex>(
                    bytes, bytes.size(), { length }, [&](auto in, auto out, size_t count) {
                        self.kernel.modulate(in, count, number, out);
                    });
            },
            "data"_a,
            "number"_a = 0);

    py::class_<kept_burst>(module, "received_burst")
        .def_property_readonly("data", [](const kept_burst& self) { return py::bytes(self.data); })
        .def_readonly("crc_ok", &kept_burst::is_whole)
        .def_readonly("packet_num", &kept_burst::number)
        .def_readonly("packets_in_frame", &kept_burst::packets_in_frame)
        .def_readonly("index_in_frame", &kept_burst::index_in_frame)
        .def_readonly("sample_offset", &kept_burst::offset)
        .def_readonly("snr_db", &kept_burst::snr_db)
        .def_readonly("evm_before_db", &kept_burst::evm_before_db)
        .def_readonly("evm_after_db", &kept_burst::evm_after_db)
        .def_readonly("frequency_offset_carriers", &kept_burst::frequency_offset)
        .def_readonly("clock_offset_ppm", &kept_burst::clock_offset_ppm)
        .def_readonly("iterations", &kept_burst::iterations)
        .def_readonly("misfit_db", &kept_burst::misfit_db)
        .def_readonly("fell_back", &kept_burst::has_fallen_back)
        .def_property_readonly("before",
                               [](const kept_burst& self) { return to_array(self.points_before); })
        .def_property_readonly("after",
                               [](const kept_burst& self) { return to_array(self.points_after); });

    using statistics = kernel::burst_statistics;
    py::class_<statistics>(module, "burst_statistics")
        .def_readonly("samples", &statistics::samples)
        .def_readonly("mean_power", &statistics::mean_power)
        .def_readonly("peak_power", &statistics::peak_power)
        .def_readonly("rail_share", &statistics::rail_share)
        .def_readonly("preambles", &statistics::preambles)
        .def_readonly("headers", &statistics::headers)
        .def_readonly("mirrored_frames", &statistics::mirrored_frames)
        .def_readonly("out_of_range_preambles", &statistics::out_of_range_preambles)
        .def_readonly("out_of_range_offset_carriers", &statistics::out_of_range_offset_carriers);

    py::class_<demodulator>(module, "burst_demodulator")
        .def(py::init([](const py::object& link) { return new demodulator(demodulator_of(link)); }),
             "link"_a)
        .def("process", &demodulate, "samples"_a)
        .def("amplifier", [](const demodulator& self) { return self.kernel.amplifier(); })
        .def("statistics", [](const demodulator& self) { return self.kernel.statistics(); });
}

} // namespace gr::declip::bindings

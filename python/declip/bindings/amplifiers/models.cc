// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/arguments.h"

#include "kernel/amplifiers/saturation.h"
#include "kernel/core/link_gain.h"
#include "require.h"

#include <gnuradio/declip/kernel/amplifier_stream.h>
#include <gnuradio/declip/kernel/polynomial_amplifiers.h>
#include <gnuradio/declip/kernel/saturating_amplifiers.h>
#include <gnuradio/declip/kernel/table_amplifier.h>

namespace gr::declip::bindings {
namespace {

using namespace kernel;

void bind_amplifier(py::module_& module)
{
    model_class<amplifier>(module, "amplifier")
        .def_property_readonly("input_power", &amplifier::input_power)
        .def_property_readonly("memory", &amplifier::memory)
        .def_property_readonly("lookahead", &amplifier::lookahead)
        .def(
            "bussgang_gain",
            [](const amplifier& model, std::optional<double> power) {
                return power ? model.bussgang_gain(*power) : model.bussgang_gain();
            },
            "input_power"_a = py::none())
        .def(
            "bussgang_gains",
            [](const amplifier& model,
               const std::vector<double>& frequencies,
               const std::vector<double>& powers) {
                return to_array(model.bussgang_gains(frequencies, powers));
            },
            "frequencies"_a,
            "powers"_a)
        .def("with_ibo_db", &amplifier::with_ibo_db, "ibo_db"_a)
        .def("as_pmt", [](const amplifier::sptr& model) { return pmt::make_any(model); })
        .def(
            "__call__",
            [](const amplifier::sptr& model, const array<gr_complex>& samples) {
                if (samples.ndim() > 1 && !model->is_memoryless())
                    refuse("samples has ",
                           samples.ndim(),
                           " dimensions; for a model with memory it must have 1");
                py::array_t<gr_complex> out(shape_of(samples));
                gr_complex* const data = out.mutable_data();
                {
                    const py::gil_scoped_release released;
                    amplify(model, samples.data(), data, samples.size());
                }
                return out;
            },
            "samples"_a);
}

void bind_saturating(py::module_& module)
{
    const gr_complexd one = 1;
    model_class<saturating_amplifier, amplifier>(module, "saturating_amplifier")
        .def_property_readonly("ibo_db", &saturating_amplifier::ibo_db)
        .def_property_readonly("gain", &saturating_amplifier::gain)
        .def_property_readonly("saturation_amplitude", &saturating_amplifier::saturation_amplitude);

    model_class<soft_limiter, saturating_amplifier>(module, "soft_limiter")
        .def(py::init<double, double, gr_complexd>(),
             "ibo_db"_a,
             "input_power"_a = 1.0,
             "gain"_a = one);

    model_class<rapp, saturating_amplifier>(module, "rapp")
        .def(py::init<double, double, double, gr_complexd>(),
             "ibo_db"_a,
             "smoothness"_a,
             "input_power"_a = 1.0,
             "gain"_a = one)
        .def_property_readonly("smoothness", &rapp::smoothness);

    const saleh_coefficients usual;
    model_class<saleh, saturating_amplifier> tube(module, "saleh");
    tube.def(py::init([](double ibo_db,
                         double input_power,
                         gr_complexd gain,
                         double alpha_a,
                         double beta_a,
                         double alpha_phi,
                         double beta_phi) {
                 return saleh(ibo_db, { alpha_a, beta_a, alpha_phi, beta_phi }, input_power, gain);
             }),
             "ibo_db"_a,
             "input_power"_a = 1.0,
             "gain"_a = one,
             py::kw_only(),
             "alpha_a"_a = usual.alpha_a,
             "beta_a"_a = usual.beta_a,
             "alpha_phi"_a = usual.alpha_phi,
             "beta_phi"_a = usual.beta_phi);
    const auto add = [&](const char* name, double saleh_coefficients::* member) {
        tube.def_property_readonly(
            name, [member](const saleh& model) { return model.coefficients().*member; });
    };
    add("alpha_a", &saleh_coefficients::alpha_a);
    add("beta_a", &saleh_coefficients::beta_a);
    add("alpha_phi", &saleh_coefficients::alpha_phi);
    add("beta_phi", &saleh_coefficients::beta_phi);
}

void bind_measured(py::module_& module)
{
    using doubles = std::vector<double>;
    using complexes = std::vector<gr_complexd>;
    model_class<table_amplifier, amplifier>(module, "table_amplifier")
        .def(py::init<doubles, doubles, doubles, double>(),
             "input_amplitudes"_a,
             "output_amplitudes"_a,
             "phases_deg"_a = doubles{},
             "input_power"_a = 1.0)
        .def_property_readonly("input_amplitudes", &table_amplifier::input_amplitudes)
        .def_property_readonly("output_amplitudes", &table_amplifier::output_amplitudes)
        .def_property_readonly("phases_deg", &table_amplifier::phases_deg);

    model_class<memory_polynomial, amplifier>(module, "memory_polynomial")
        .def(py::init<std::vector<memory_polynomial::term>,
                      complexes,
                      double,
                      std::optional<double>>(),
             "terms"_a,
             "coefficients"_a,
             "input_power"_a = 1.0,
             "max_amplitude"_a = py::none())
        .def_property_readonly("terms", &memory_polynomial::terms)
        .def_property_readonly("coefficients", &memory_polynomial::coefficients)
        .def_property_readonly("max_amplitude", &memory_polynomial::max_amplitude);

    model_class<polynomial_amplifier, memory_polynomial>(module, "polynomial_amplifier")
        .def(py::init<complexes, double, std::optional<double>>(),
             "coefficients"_a,
             "input_power"_a = 1.0,
             "max_amplitude"_a = py::none());
}

//! What the simulator asks about a model. None of this is public.
void bind_analysis(py::module_& module)
{
    py::class_<curve_peak>(module, "curve_peak")
        .def_readonly("output", &curve_peak::output)
        .def_property_readonly("saturation_amplitude", &curve_peak::saturation_amplitude);
    module.def("find_peak", &find_peak, "amplifier"_a);
    module.def(
        "link_gains",
        [](const carrier_grid& grid,
           const amplifier::sptr& model,
           const optional_taps& weights,
           int rounds,
           std::optional<int> model_fft_len,
           const optional_amplifier& final_amplifier) {
            const distortion_options options{
                or_empty(weights), rounds, model_fft_len, or_empty(final_amplifier)
            };
            const distortion_settings settings{ grid, require_object("amplifier", model), options };
            return to_array(link_gains(settings, 1.0));
        },
        "grid"_a,
        "amplifier"_a,
        "weights"_a,
        "rounds"_a,
        "model_fft_len"_a,
        "final_amplifier"_a = py::none());
}

} // namespace

void bind_amplifier_models(py::module_& module)
{
    bind_amplifier(module);
    bind_saturating(module);
    bind_measured(module);
    bind_analysis(module);
}

} // namespace gr::declip::bindings

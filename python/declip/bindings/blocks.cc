// SPDX-License-Identifier: GPL-3.0-or-later
#include "common.h"

#include <gnuradio/declip/amplifier_cc.h>
#include <gnuradio/declip/clip_filter_vcvc.h>
#include <gnuradio/declip/ep_receiver_vcvc.h>
#include <gnuradio/declip/ofdm.h>
#include <gnuradio/declip/receivers.h>
#include <gnuradio/declip/symbol_mapping.h>

namespace gr::declip::bindings {
namespace {

template <class Block>
void bind_receiver(py::module_& module,
                   const char* name,
                   const char* summary,
                   kernel::cancellation method)
{
    block_class<Block, cancelling_block> bound(module, name, summary);
    const auto make = [](const auto& settings, const std::string& tag) {
        return Block::make(settings, tag);
    };
    def_receiver_init<std::string>(bound, method, make, "channel_tag"_a = "channel");
}

void bind_distortion_blocks(py::module_& module)
{
    block_class<distortion_block, gr::sync_block>(
        module,
        "distortion_block",
        "A block that runs the distortion model on vectors of carriers.")
        .def("amplifier", &distortion_block::amplifier)
        .def("set_amplifier", &distortion_block::set_amplifier, "amplifier"_a, unlocked)
        .def("set_ibo_db", &distortion_block::set_ibo_db, "ibo_db"_a, unlocked)
        .def("weights", &distortion_block::weights)
        .def(
            "set_weights",
            [](distortion_block& block, const optional_taps& weights) {
                block.set_weights(or_empty(weights));
            },
            "weights"_a,
            unlocked)
        .def("rounds", &distortion_block::rounds)
        .def("set_rounds", &distortion_block::set_rounds, "rounds"_a, unlocked);

    block_class<clip_filter_vcvc, distortion_block>(
        module, "clip_filter_vcvc", "Symbols to what is left of them in band behind an amplifier.")
        .def(py::init([](const carrier_grid& grid,
                         const kernel::amplifier::sptr& amplifier,
                         int rounds,
                         const optional_taps& weights,
                         std::optional<int> model_fft_len) {
                 return clip_filter_vcvc::make(
                     grid, amplifier, { or_empty(weights), rounds, model_fft_len });
             }),
             "grid"_a,
             "amplifier"_a,
             "rounds"_a = 1,
             py::kw_only(),
             "weights"_a = py::none(),
             "model_fft_len"_a = py::none());
}

void bind_receiver_blocks(py::module_& module)
{
    block_class<receiver_block, distortion_block> receiver(
        module, "receiver_block", R"(A block that removes an amplifier's distortion.

The input is not divided by the Bussgang gain; the output is on the constellation's scale. Given
a channel (by the second input, a tag, a message or set_channel), the block equalises first.)");
    def_channel(receiver);
    receiver
        .def("set_constellation", &receiver_block::set_constellation, "constellation"_a, unlocked)
        .def("iterations", &receiver_block::iterations)
        .def("set_iterations", &receiver_block::set_iterations, "iterations"_a, unlocked)
        .def("threads", &receiver_block::threads)
        .def("set_threads", &receiver_block::set_threads, "threads"_a, unlocked)
        .def("iterations_run", &receiver_block::iterations_run);

    using ep = ep_receiver_vcvc;
    block_class<ep, receiver_block> bound(
        module, "ep_receiver_vcvc", R"(Expectation propagation, for a memoryless amplifier.

Without noise_variance each symbol estimates its own. The optional second output has a vector of
ln(P(1) / P(0)) for each symbol.)");
    def_ep_init<std::string>(
        bound,
        [](const kernel::ep_settings& settings, const std::string& tag) {
            return ep::make(settings, tag);
        },
        "channel_tag"_a = "channel");
    bound.def("noise_variance", &ep::noise_variance)
        .def("set_noise_variance", &ep::set_noise_variance, "noise_variance"_a, unlocked);

    block_class<cancelling_block, receiver_block>(
        module, "cancelling_block", "A receiver that cancels from hard decisions.")
        .def("set_constellation", &receiver_block::set_constellation, "constellation"_a, unlocked)
        // Whatever the constructor takes as its constellation can be set as one.
        .def("set_constellation", &cancelling_block::set_scheme, "constellation"_a, unlocked)
        .def("set_scheme", &cancelling_block::set_scheme, "scheme"_a, unlocked)
        .def("set_hoc", &cancelling_block::set_hoc, "hoc"_a, unlocked);
    bind_receiver<cnc_receiver_vcvc>(module,
                                     "cnc_receiver_vcvc",
                                     "Clipping noise cancellation, for any amplifier.",
                                     kernel::cancellation::cnc);
    bind_receiver<dar_receiver_vcvc>(
        module,
        "dar_receiver_vcvc",
        "Decision-aided reconstruction, for a soft limiter or a Rapp model.",
        kernel::cancellation::dar);
}

template <class Block, class Base>
void bind_ofdm(py::module_& module, const char* name, const char* pilots, const char* summary)
{
    block_class<Block, Base, gr::sync_block>(module, name, summary)
        .def(py::init(&Block::make),
             "grid"_a,
             "cp_len"_a = 0,
             "oversampling"_a = 1,
             "signal_power"_a = 1.0,
             py::arg(pilots) = false)
        .def("signal_power", &Block::signal_power)
        .def("set_signal_power", &Block::set_signal_power, "signal_power"_a, unlocked);
}

template <class Block, class Base>
void bind_mapping(py::module_& module, const char* name, const char* summary)
{
    block_class<Block, Base, gr::sync_block>(module, name, summary)
        .def(py::init(&Block::make), "grid"_a, "constellation"_a)
        .def("set_constellation", &Block::set_constellation, "constellation"_a, unlocked);
}

} // namespace

void bind_blocks(py::module_& module)
{
    block_class<amplifier_cc, gr::sync_block>(
        module, "amplifier_cc", "Passes samples through an amplifier, delayed by its lookahead.")
        .def(py::init(&amplifier_cc::make), "amplifier"_a)
        .def("amplifier", &amplifier_cc::amplifier)
        .def("set_amplifier", &amplifier_cc::set_amplifier, "amplifier"_a, unlocked)
        .def("set_ibo_db", &amplifier_cc::set_ibo_db, "ibo_db"_a, unlocked);

    bind_distortion_blocks(module);
    bind_receiver_blocks(module);

    bind_ofdm<ofdm_modulator_vcc, gr::sync_interpolator>(
        module,
        "ofdm_modulator_vcc",
        "insert_pilots",
        "Vectors of carriers to (fft_len + cp_len) * oversampling samples each.");
    bind_ofdm<ofdm_demodulator_cvc, gr::sync_decimator>(
        module,
        "ofdm_demodulator_cvc",
        "remove_pilots",
        "Samples that start with a symbol's prefix, to vectors of carriers.");
    bind_mapping<symbol_mapper_bvc, gr::sync_decimator>(
        module, "symbol_mapper_bvc", "Bits, one a byte, to vectors of data and pilots.");
    bind_mapping<symbol_demapper_vcb, gr::sync_interpolator>(
        module, "symbol_demapper_vcb", "Vectors of carriers to the bits of the nearest points.");
}

} // namespace gr::declip::bindings

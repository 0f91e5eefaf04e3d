// SPDX-License-Identifier: GPL-3.0-or-later
#include "array_common.h"

#include <gnuradio/declip/array_blocks.h>

namespace gr::declip::bindings {
namespace {

auto make_transmitter(const carrier_grid& grid,
                      const one_or_many& amplifier,
                      const array<gr_complex>& precoder,
                      std::optional<int> model_fft_len)
{
    const py::ssize_t rank = precoder.ndim();
    if (rank != 2 && rank != 3)
        refuse("precoder has ", rank, " axes; it must be antennas by carriers, or users by those");
    const int antennas = precoder.shape(rank - 2), users = rank == 3 ? precoder.shape(0) : 1;
    const kernel::array_settings settings{
        grid, as_list(amplifier), antennas, users, model_fft_len
    };
    return array_clip_filter_vcvc::make(settings, flatten("precoder", precoder, settings));
}

} // namespace

void bind_array_blocks(py::module_& module)
{
    block_class<array_block, gr::sync_block> base(
        module, "array_block", "A block that runs a precoded array's distortion model.");
    def_array_setters(base);

    block_class<array_clip_filter_vcvc, array_block>(
        module,
        "array_clip_filter_vcvc",
        "Symbols for each user, to distorted carriers for each antenna.")
        .def(py::init(&make_transmitter),
             "grid"_a,
             "amplifier"_a,
             "precoder"_a,
             py::kw_only(),
             "model_fft_len"_a = py::none());

    using mcnc = mcnc_receiver_vcvc;
    block_class<mcnc, array_block> bound(
        module, "mcnc_receiver_vcvc", R"(Multi-antenna clipping noise cancellation.

The input is unequalised carriers. A channel is antennas x carriers; without a precoder the array
is taken to use MRT. Until the block has a channel it logs an error and outputs zeros.)");
    def_mcnc_init<optional_array, optional_array>(
        bound,
        [](const kernel::mcnc_settings& settings,
           const optional_array& channel,
           const optional_array& precoder) {
            mcnc::sptr block = mcnc::make(settings);
            set_link<mcnc>(*block, channel, precoder);
            return block;
        },
        "channel"_a = py::none(),
        "precoder"_a = py::none());
    def_link_setters(bound);
    bound.def("set_model_error_db", &mcnc::set_model_error_db, "model_error_db"_a, unlocked)
        .def("groups", &mcnc::groups, "The transform pairs of an iteration, for the last symbol.");
}

} // namespace gr::declip::bindings

// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/receivers/misfit/misfit.h"

#include <cmath>
#include <iomanip>
#include <locale>
#include <sstream>

namespace gr::declip::kernel {
namespace {

//! A gain error below 3%, or 0.26 dB, is within the error of measuring it beside a drive.
constexpr double least_gain_error = 0.03;

void write_gain(std::ostream& out, gr_complexd gain)
{
    // Rounding first, and adding zero, keeps a tiny negative figure from printing as -0.0.
    const auto tenths = [](double value) { return std::round(10 * value) / 10 + 0.0; };
    out << std::showpos << tenths(20 * std::log10(std::abs(gain))) << " dB and "
        << tenths(std::arg(gain) * 180 / M_PI) << " degrees" << std::noshowpos;
}

} // namespace

misfit gain_misfit(gr_complexd input_gain, gr_complexd bussgang_gain)
{
    const bool is_absorbed =
        std::abs(input_gain * bussgang_gain - 1.0) < std::abs(bussgang_gain - 1.0) / 2;
    return { is_absorbed ? misfit::absorbed_gain : misfit::gain, 0, input_gain };
}

std::string misfit::text() const
{
    std::ostringstream out;
    out.imbue(std::locale::classic());
    out << std::fixed << std::setprecision(1) << "the model does not fit the input: ";
    const char* equalise = " Equalise the input first, or give this receiver the right channel.";
    switch (cause) {
    case gain:
        out << "the gain is off by ";
        write_gain(out, input_gain);
        out << ". Correct the input's scale and phase, or use canceller_vcvc, which finds a small "
               "error of gain itself.";
        break;
    case absorbed_gain:
        out << "the gain is off by ";
        write_gain(out, input_gain);
        out << ", which undoes the model's Bussgang gain. A pilot-based equaliser has probably "
               "absorbed that gain. Use canceller_vcvc behind such an equaliser.";
        break;
    case level:
        out << "the signal is " << std::abs(figure) << " dB "
            << (figure > 0 ? "stronger" : "weaker")
            << " than the model expects. Correct its scale.";
        break;
    case drive:
        out << "the amplifier's back-off is about " << std::abs(figure) << " dB "
            << (figure > 0 ? "less" : "more") << " than the model's";
        if (std::abs(input_gain - 1.0) > least_gain_error) {
            out << ", and the gain is off by ";
            write_gain(out, input_gain);
        }
        out << ". Correct ibo_db or input_power, or use canceller_vcvc, which finds the drive.";
        break;
    case no_distortion:
        out << "the predicted distortion is not there, and the error is " << figure
            << " dB lower without cancelling. The transmitter is probably linear, or its carriers "
               "are in another order. Correct the model, or use canceller_vcvc, which learns one.";
        break;
    case constellation:
        out << "the data looks like " << std::lround(figure)
            << "-QAM. Give this receiver the transmitter's constellation.";
        break;
    case carrier_order:
        out << "the error is " << figure
            << " dB lower with the two halves of each vector swapped, as by an FFT shift. List the "
               "grid's carriers in the order of the input.";
        break;
    case uneven_level:
        out << "the gain varies between carriers or symbols, and " << std::lround(100 * figure)
            << "% of the signal is over 4 dB from the model's level." << equalise;
        break;
    case uneven_phase:
        out << "the phase varies between carriers or symbols, as from a channel or an offset in "
               "timing or frequency (neighbours' errors have a correlation of "
            << std::setprecision(2) << figure << ")." << equalise;
        break;
    case pilots_out_of_step:
        out << "the pilots are out of step, as if the stream was joined "
            << std::lround(std::abs(figure)) << (std::abs(figure) == 1 ? " symbol " : " symbols ")
            << (figure > 0 ? "late" : "early")
            << ". Start it at the first row of pilot_symbols, or use canceller_vcvc, which follows "
               "a frame tag.";
        break;
    case other_pilots:
        out << "the pilots are not the grid's (their correlation is " << std::setprecision(2)
            << figure << "). Check pilot_carriers, pilot_symbols and the order of the carriers.";
        break;
    case added_error:
        out << "cancelling raises the packets' error by " << figure
            << " dB, so the receiver has stopped using the amplifier's model. The transmitter "
               "probably distorts less than that. Correct the back-off, or let the receiver learn "
               "the amplifier.";
        break;
    case error_left:
        out << "packets are lost to distortion that is " << figure
            << " dB above the noise and that the model does not explain. Back the transmitter off, "
               "correct the model, or let the receiver learn the amplifier.";
        break;
    }
    return out.str();
}

} // namespace gr::declip::kernel

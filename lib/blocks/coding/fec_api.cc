// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/declip/coding.h>

namespace gr::declip {
namespace {

//! Only declared, to find the type of the first argument of generic_work().
template <class Input>
Input input_of(void (fec::generic_encoder::*)(Input, void*));

//! This is `void*` up to GNU Radio 3.10.10, and `const void*` from 3.10.11 on.
using input_pointer = decltype(input_of(&fec::generic_encoder::generic_work));

//! Tagged streams and PDUs offer a coder each frame's size. Ours take one, as the stock LDPC's do.
template <class Base, class Kernel>
class fixed_size : public Base
{
public:
    template <class... Arguments>
    explicit fixed_size(const char* name, const Arguments&... arguments)
        : Base(name), d_kernel(arguments...)
    {
    }

    bool set_frame_size(unsigned bits) override
    {
        return bits == static_cast<unsigned>(d_kernel.code().info_bits());
    }

protected:
    Kernel d_kernel;
};

class encoder : public fixed_size<fec::generic_encoder, kernel::ldpc_encoder>
{
public:
    using fixed_size::fixed_size;

    double rate() override { return 1 / d_kernel.code().rate(); }
    int get_input_size() override { return d_kernel.code().info_bits(); }
    int get_output_size() override { return d_kernel.code().coded_bits(); }

    void generic_work(input_pointer in, void* out) override
    {
        d_kernel.encode(static_cast<const uint8_t*>(in), static_cast<uint8_t*>(out));
    }
};

class decoder : public fixed_size<fec::generic_decoder, kernel::ldpc_decoder>
{
public:
    using fixed_size::fixed_size;

    double rate() override { return d_kernel.code().rate(); }
    int get_input_size() override { return d_kernel.code().coded_bits(); }
    int get_output_size() override { return d_kernel.code().info_bits(); }
    float get_iterations() override { return d_kernel.iterations_run(); }

    void generic_work(input_pointer in, void* out) override
    {
        d_kernel.decode(static_cast<const float*>(in), static_cast<uint8_t*>(out));
    }
};

} // namespace

fec::generic_encoder::sptr nr_ldpc_encoder(const kernel::nr_ldpc& code, int bits_per_symbol)
{
    return std::make_shared<encoder>("nr_ldpc_encoder", code, bits_per_symbol);
}

fec::generic_decoder::sptr
nr_ldpc_decoder(const kernel::nr_ldpc& code, int bits_per_symbol, int iterations, bool calibrated)
{
    return std::make_shared<decoder>(
        "nr_ldpc_decoder", code, bits_per_symbol, iterations, calibrated);
}

} // namespace gr::declip

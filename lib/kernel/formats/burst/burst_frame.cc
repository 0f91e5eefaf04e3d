// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/formats/burst/burst_frame.h"

#include "kernel/core/slicer.h"
#include "kernel/formats/burst/scrambler.h"
#include "kernel/ofdm/carrier_dft.h"
#include "require.h"

#include <numeric>

namespace gr::declip::kernel {
namespace {

constexpr int length_bits = 20, number_bits = 16;
constexpr int number_mask = (1 << number_bits) - 1;
//! The bit of the header's word that marks a shared frame.
constexpr uint64_t shared_bit = uint64_t{ 1 } << (length_bits + number_bits);
constexpr int deepest_interleaver = 64;
constexpr size_t crc_bytes = packet_check::crc_bytes;
//! The indices of the two constellations in the frame's shape.
constexpr size_t payload_points = 0, header_points = 1;
//! The receiver keeps a whole frame, and this many samples take half a gigabyte.
constexpr size_t longest_payload = 1 << 26;

const burst_format& checked(const burst_format& format)
{
    const carrier_grid& grid = format.grid;
    if (require_range("fft_len", grid.fft_len(), 32, 1 << 15) % 2)
        refuse("fft_len is ", grid.fft_len(), "; it must be even");
    size_t even = 0;
    for (size_t position = 0; position < grid.size(); ++position)
        even += grid.frequency(position) % 2 == 0;
    if (even < 12 || grid.data_positions().size() < 12)
        refuse("carriers has ",
               grid.size(),
               " values; it must have at least 12 even ones, and 12 for data");
    require_range("cp_len", format.cp_len, 4, grid.fft_len() / 4);
    require_range("window_len", format.window_len, 0, format.cp_len / 2);
    require_range("ibo_db", format.ibo_db.value_or(0), -10.0, 60.0);
    require_range("rounds", format.rounds, 1, 1000);
    require_range("max_packet_bytes", format.max_packet_bytes, 1, 1 << length_bits);
    require_range("interleaver_depth", format.interleaver_depth, 1, deepest_interleaver);
    if (format.interleaver_depth > 1 && !format.code)
        refuse("interleaver_depth is ",
               format.interleaver_depth,
               "; it must be 1 for a link without a code");
    return format;
}

/*
 * A sweep through every `stride`th carrier, with the power of a payload symbol. Schroeder's phases,
 * which grow with the square of the frequency, make its envelope nearly flat.
 */
std::vector<gr_complex> sweep(const carrier_grid& grid, int stride, int direction)
{
    std::vector<size_t> positions;
    for (size_t position = 0; position < grid.size(); ++position)
        if (grid.frequency(position) % stride == 0)
            positions.push_back(position);
    std::sort(positions.begin(), positions.end(), [&](size_t a, size_t b) {
        return grid.frequency(a) < grid.frequency(b);
    });

    std::vector<gr_complex> row(grid.size());
    const double amplitude = std::sqrt(grid.total_power() / positions.size());
    double cycles = 0;
    for (size_t i = 0; i < positions.size(); ++i) {
        // Carrier i is to sound at the time i / size, whatever gaps there are in the grid.
        const int gap = grid.frequency(positions[i]) - grid.frequency(positions[i - (i > 0)]);
        const int strides = gap / stride;
        cycles += static_cast<double>(strides * i) / positions.size();
        row[positions[i]] = std::polar(amplitude, direction * 2 * M_PI * cycles);
    }
    return row;
}

//! A symbol's highest amplitude at 8 times oversampling, over the RMS of a payload's samples.
double peak_of(const carrier_grid& grid, const std::vector<gr_complex>& row)
{
    const size_t length = 8 * grid.fft_len();
    carrier_idft transform(grid, all_positions(grid), length);
    const gr_complex* const samples = transform.modulate(row.data(), 1);
    float peak = 0;
    for (size_t i = 0; i < length; ++i)
        peak = std::max(peak, std::norm(samples[i]));
    return std::sqrt(peak / grid.total_power());
}

/*
 * The sweeps go opposite ways, so that a shift in frequency cannot pass for one in time. Each is
 * scaled to stay just under the clipper's level, so that it is not distorted.
 */
std::vector<std::vector<gr_complex>> make_preamble(const burst_format& format)
{
    std::vector<std::vector<gr_complex>> rows{ sweep(format.grid, 2, -1),
                                               sweep(format.grid, 1, 1) };
    const double limit = std::pow(10.0, format.ibo_db.value_or(60) / 20);
    for (std::vector<gr_complex>& row : rows) {
        const float factor = std::min(1.0, 0.99 * limit / peak_of(format.grid, row));
        for (gr_complex& value : row)
            value *= factor;
    }
    return rows;
}

} // namespace

burst_frame::burst_frame(const burst_format& format, int decoder_iterations, int repair_bits)
    : d_format(checked(format)),
      d_repair_bits(require_range("repair_bits", repair_bits, 0, packet_check::most_repair_bits)),
      d_header_code(format.grid),
      d_pilots(format.grid, format.scattered_pilots),
      d_shape{
          { format.grid, format.cp_len, format.cp_len - format.window_len, make_preamble(format) }
      }
{
    require_range("decoder_iterations", decoder_iterations, 1, 10000);
    const mapping_settings mapping{ format.grid, format.points };
    d_block_bits = format.code ? format.code->info_bits() : mapping.bits_per_item();
    if (format.code)
        make_payload_codes({ mapping, *format.code }, decoder_iterations);
    const size_t most_blocks = blocks_for(format.max_packet_bytes);
    d_shape.constellations = { format.points, header_code::points() };
    d_shape.data_power = slicer(format.points).mean_power();
    d_shape.max_header_symbols = d_header_code.symbols();
    d_shape.max_payload_symbols = most_blocks * d_block_symbols;
    d_shape.max_payload_bits = most_blocks * d_block_bits;
    d_shape.max_bytes = format.max_packet_bytes + crc_bytes;
    d_shape.repairs = repair_bits > 0 && !format.code;

    const size_t samples = d_shape.max_payload_symbols * d_shape.symbol_len();
    if (samples > longest_payload)
        refuse("max_packet_bytes is ",
               format.max_packet_bytes,
               ", which takes ",
               samples,
               " samples; it must take at most ",
               longest_payload);
    d_bytes.resize(d_shape.max_payload_bits / 8 + 1);
}

void burst_frame::make_payload_codes(const coded_settings& coding, int decoder_iterations)
{
    if (d_format.interleaver_depth == 1) {
        d_payload_codes.push_back(std::make_unique<ldpc_code>(coding, decoder_iterations));
    } else {
        const size_t most_blocks =
            std::min<size_t>(d_format.interleaver_depth, blocks_for(d_format.max_packet_bytes));
        const auto shared =
            std::make_shared<interleaved_code::workspace>(coding, decoder_iterations, most_blocks);
        for (size_t blocks = 1; blocks <= most_blocks; ++blocks)
            d_payload_codes.push_back(std::make_unique<interleaved_code>(shared, blocks));
    }
    for (const auto& code : d_payload_codes)
        d_shape.payload_codes.push_back(code.get());
    d_block_symbols = coding.symbols_per_block();
    d_shape.max_field_symbols = d_payload_codes.size() * d_block_symbols;
}

transmit_chain burst_frame::clipper() const
{
    return { d_format.grid, d_format.ibo_db, d_format.rounds, d_format.model_fft_len };
}

size_t burst_frame::blocks_for(size_t bytes) const
{
    return (8 * (bytes + crc_bytes) - 1) / d_block_bits + 1;
}

size_t burst_frame::symbols_for(size_t bytes) const
{
    return d_shape.max_known_symbols() + blocks_for(bytes) * d_block_symbols;
}

frame_header burst_frame::header_for(size_t bytes, int number) const
{
    return { bytes, number, 0, 1, (blocks_for(bytes) - 1) / d_format.interleaver_depth + 1 };
}

void burst_frame::describe_header(const frame_header&, size_t, frame_field& field)
{
    field.code = &d_header_code;
    for (size_t symbol = 0; symbol < d_header_code.symbols(); ++symbol)
        field.add_symbol().reset(d_shape.cp_len, d_shape.grid, symbol, header_points);
}

void burst_frame::write_header(const frame_header& header, size_t, uint8_t* bits)
{
    const uint64_t word = (header.number & shared_flag ? shared_bit : 0) |
                          uint64_t{ header.bytes - 1 } << number_bits |
                          (header.number & number_mask);
    for (size_t i = 0; i < header_code::bits; ++i)
        bits[i] = word >> (header_code::bits - 1 - i) & 1;
}

bool burst_frame::read_header(size_t, const uint8_t* bits, frame_header& header)
{
    const auto append = [](uint64_t word, uint8_t bit) { return 2 * word + bit; };
    const uint64_t word = std::accumulate(bits, bits + header_code::bits, uint64_t{ 0 }, append);
    // A later version's header has one of its highest bits set, and so reads as too long.
    const size_t bytes = ((word & ~shared_bit) >> number_bits) + 1;
    if (bytes > static_cast<size_t>(d_format.max_packet_bytes))
        return false;
    header = header_for(bytes, (word & number_mask) | (word & shared_bit ? shared_flag : 0));
    return true;
}

void burst_frame::describe_payload(const frame_header& header, size_t index, frame_field& field)
{
    const size_t blocks = blocks_for(header.bytes);
    const size_t first = index * blocks / header.payload_fields;
    const size_t end = (index + 1) * blocks / header.payload_fields;
    field.code = d_payload_codes.empty() ? nullptr : d_payload_codes[end - first - 1].get();
    for (size_t symbol = first * d_block_symbols; symbol < end * d_block_symbols; ++symbol) {
        symbol_layout& layout = field.add_symbol();
        layout.reset(d_shape.cp_len);
        layout.add_data(payload_points, d_pilots.data(symbol));
        layout.set_known(d_pilots.pilots(symbol),
                         d_shape.grid.pilots(d_header_code.symbols() + symbol).data());
    }
}

void burst_frame::write_payload(const frame_header& header, const uint8_t* bytes, uint8_t* bits)
{
    const size_t count = blocks_for(header.bytes) * d_block_bits, padded_bytes = count / 8 + 1;
    uint8_t* const packet = d_bytes.data();
    std::fill(std::copy_n(bytes, header.bytes, packet), packet + padded_bytes, 0);
    d_check.append(packet, header.bytes);
    scramble(packet, padded_bytes, header.number & number_mask);
    for (size_t i = 0; i < count; ++i)
        bits[i] = packet[i / 8] >> (7 - i % 8) & 1;
}

bool burst_frame::read_payload(const frame_header& header,
                               const uint8_t* bits,
                               const float* llrs,
                               uint8_t* bytes)
{
    for (size_t i = 0; i < header.bytes + crc_bytes; ++i) {
        int byte = 0;
        for (size_t bit = 0; bit < 8; ++bit)
            byte = 2 * byte + bits[8 * i + bit];
        bytes[i] = byte;
    }
    scramble(bytes, header.bytes + crc_bytes, header.number & number_mask);
    return d_check.is_good(bytes, header.bytes) ||
           (llrs && d_check.repair(bytes, header.bytes, llrs, d_repair_bits));
}

} // namespace gr::declip::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
// A user's program that includes every installed header and uses all that they declare.
//
// The promise for C++ is that such source keeps compiling and keeps its meaning, so add to this
// file and change nothing in it. Settings are initialised by position, with every member that the
// release had, and are then read by name. So a member that is moved or put between others fails.

#include <gnuradio/declip/amplifier_cc.h>
#include <gnuradio/declip/api.h>
#include <gnuradio/declip/array_blocks.h>
#include <gnuradio/declip/burst_blocks.h>
#ifndef ONLY_RELEASE_0_1_0
#include <gnuradio/declip/canceller_vcvc.h>
#include <gnuradio/declip/frame_layout.h>
#include <gnuradio/declip/kernel/frame_canceller.h>
#endif
#include <gnuradio/declip/carrier_grid.h>
#include <gnuradio/declip/clip_filter_vcvc.h>
#include <gnuradio/declip/coding.h>
#include <gnuradio/declip/constellation.h>
#include <gnuradio/declip/distortion_block.h>
#include <gnuradio/declip/ep_receiver_vcvc.h>
#include <gnuradio/declip/hoc_receiver_vcvc.h>
#include <gnuradio/declip/index_modulation.h>
#include <gnuradio/declip/kernel/amplifier.h>
#include <gnuradio/declip/kernel/amplifier_stream.h>
#include <gnuradio/declip/kernel/array_settings.h>
#include <gnuradio/declip/kernel/array_transmitter.h>
#include <gnuradio/declip/kernel/burst.h>
#include <gnuradio/declip/kernel/clip_filter.h>
#include <gnuradio/declip/kernel/coded_link.h>
#include <gnuradio/declip/kernel/distortion_settings.h>
#include <gnuradio/declip/kernel/ep_receiver.h>
#include <gnuradio/declip/kernel/error_counter.h>
#include <gnuradio/declip/kernel/hoc.h>
#include <gnuradio/declip/kernel/index_modulation.h>
#include <gnuradio/declip/kernel/mcnc_receiver.h>
#include <gnuradio/declip/kernel/meter.h>
#include <gnuradio/declip/kernel/multipath_channel.h>
#include <gnuradio/declip/kernel/nr_ldpc.h>
#include <gnuradio/declip/kernel/oam_link.h>
#include <gnuradio/declip/kernel/ofdm.h>
#include <gnuradio/declip/kernel/polynomial_amplifiers.h>
#include <gnuradio/declip/kernel/receiver.h>
#include <gnuradio/declip/kernel/saturating_amplifiers.h>
#include <gnuradio/declip/kernel/stock_ofdm.h>
#include <gnuradio/declip/kernel/symbol_mapper.h>
#include <gnuradio/declip/kernel/table_amplifier.h>
#include <gnuradio/declip/kernel/unfolded.h>
#include <gnuradio/declip/meters.h>
#include <gnuradio/declip/multipath_channel_vcvc.h>
#include <gnuradio/declip/oam_link.h>
#include <gnuradio/declip/ofdm.h>
#include <gnuradio/declip/planar.h>
#include <gnuradio/declip/receivers.h>
#include <gnuradio/declip/simd.h>
#include <gnuradio/declip/symbol_mapping.h>
#include <gnuradio/declip/unfolded_cnc_vcvc.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>

using namespace gr::declip;
using namespace gr::declip::kernel;

namespace {

int failures = 0;

void check(bool holds, const char* claim, int line)
{
    if (!holds)
        std::printf("line %d: %s\n", line, claim);
    failures += !holds;
}

#define CHECK(...) check(static_cast<bool>(__VA_ARGS__), #__VA_ARGS__, __LINE__)

using samples = std::vector<gr_complex>;
using bytes = std::vector<uint8_t>;

bool near(gr_complexd a, gr_complexd b, double tolerance = 1e-4)
{
    return std::abs(a - b) < tolerance;
}

bool near(const samples& a, const samples& b, double tolerance = 1e-3)
{
    bool is_near = a.size() == b.size();
    for (size_t i = 0; is_near && i < a.size(); ++i)
        is_near = near(a[i], b[i], tolerance);
    return is_near;
}

std::vector<int> range(int first, int end)
{
    std::vector<int> values(end - first);
    std::iota(values.begin(), values.end(), first);
    return values;
}

bytes random_bits(size_t count)
{
    bytes bits(count);
    uint32_t state = 1;
    for (uint8_t& bit : bits)
        bit = (state = 1664525 * state + 1013904223) >> 31;
    return bits;
}

//! One OFDM symbol of 16-QAM, before and after a limiter that clips it.
struct example {
    carrier_grid grid{ 128, range(-32, 32) };
    gr::digital::constellation_sptr constellation = qam(16);
    samples points = labelled_points(constellation);
    amplifier::sptr limiter = std::make_shared<soft_limiter>(3.0);
    nr_ldpc code{ 104, 256 };
    bytes bits = random_bits(256);
    samples ones = samples(64, 1);
    samples sent = samples(64);
    samples clipped = samples(64);

    example()
    {
        symbol_mapper({ grid, points }).map(bits.data(), sent.data(), 1);
        clip_filter({ grid, limiter, {} }).process(sent.data(), clipped.data(), 1);
    }
};

//! A user's amplifier, which overrides all that may be overridden.
class doubler : public amplifier
{
public:
    doubler() : amplifier(1.0) {}
    int memory() const override { return 0; }
    int lookahead() const override { return 0; }
    std::optional<saturation_level> saturation() const override { return { { 9.0, 2.0 } }; }
    sptr with_ibo_db(double) const override { return std::make_shared<doubler>(); }
    void apply(const_planar in, planar out, size_t n) const override
    {
        for (size_t i = 0; i < padded(n); ++i) {
            out.re[i] = 2 * in.re[i];
            out.im[i] = 2 * in.im[i];
        }
    }

protected:
    std::vector<gr_complexd> linear_response(const std::vector<double>& frequencies,
                                             const std::vector<double>& powers,
                                             double total_power) const override
    {
        return amplifier::linear_response(frequencies, powers, total_power);
    }
};

//! A user's saturating amplifier, which overrides only what it must.
class silencer : public saturating_amplifier
{
public:
    silencer() : saturating_amplifier(0.0, 4.0, 1.0) {}
    void apply(const_planar, planar, size_t) const override {}
};

//! A user's meter, which reads the number of values in a window.
class counter : public meter
{
public:
    counter() : meter(1, 2) {}

protected:
    void add(const void*, const void*, size_t n, sums& window) override { window = { 1, 1.0 * n }; }
    void merge(const sums& window, sums& total) const override { meter::merge(window, total); }
    void express(const sums& ratios, float* reading) const override
    {
        meter::express(ratios, reading);
    }
};

hoc_model::sptr identity_hoc(const std::vector<int>& carriers)
{
    std::vector<samples> coefficients;
    for (const std::vector<hoc_term>& terms : hoc_terms(carriers, 3))
        coefficients.emplace_back(terms.size())[0] = 1;
    const std::vector<float> scales(carriers.size(), 1);
    return std::make_shared<hoc_model>(carriers, 3, scales, coefficients);
}

index_scheme::sptr small_scheme()
{
    return std::make_shared<index_scheme>(index_scheme(2, { { 0 }, { 1 } }, { 0, 0 }, { 1, -1 }));
}

unfolded_model::sptr small_network()
{
    const unfolded_parameters layer{ 0.9, { 1, 1, 1, 1 }, { 0.5 }, 0.25 };
    CHECK(layer.alpha == 0.9 && layer.beta.size() == 4 && layer.thresholds.size() == 1);
    CHECK(layer.cancellation == 0.25);
    return std::make_shared<unfolded_model>(unfolded_model(4, 8, 4, 20.0, 0.01, { layer }));
}

void use_basics()
{
    const carrier_grid grid(16, { 1, 2, 15 }, { 2 }, { { 1 }, { -1 } });
    CHECK(grid.fft_len() == 16 && grid.size() == 3 && near(grid.oversampling(), 16.0 / 3));
    CHECK(grid.carriers()[2] == 15 && grid.frequency(2) == -1 && grid.pilot_carriers()[0] == 2);
    CHECK(grid.pilot_symbols().size() == 2 && near(grid.pilots(3)[0], -1));
    CHECK(grid.data_positions()[1] == 2 && grid.pilot_positions()[0] == 1);
    CHECK(grid.powers()[0] == 1 && grid.powers(2.0)[0] == 2 && grid.total_power() == 3);
    static_assert(carrier_grid::max_fft_len >= 1 << 22 && padded(1) == max_lanes);

    float re[2] = { 1, 2 }, im[2] = { 3, 4 };
    const const_planar second = planar{ re, im } + 1;
    CHECK(*second.re == 2 && *(const_planar{ re, im } + 1).im == 4);

    const std::vector<std::string> targets = simd_targets();
    set_simd_target(targets.back());
    CHECK(simd_target() == targets.back());
    set_simd_target("");
}

void use_amplifiers()
{
    const auto output = [](const auto& model, gr_complex in) {
        gr_complex out;
        amplify(std::make_shared<std::decay_t<decltype(model)>>(model), &in, &out, 1);
        return out;
    };
    const soft_limiter limiter(0.0, 4.0, 3.0);
    CHECK(near(output(limiter, 5), 6) && near(output(soft_limiter(0.0), 5), 1));
    CHECK(limiter.ibo_db() == 0 && limiter.input_power() == 4 && near(limiter.gain(), 3));
    CHECK(limiter.saturation_amplitude() == 2 && limiter.is_memoryless());
    const amplifier::saturation_level level = *limiter.saturation();
    CHECK(level.amplitude == 2 && near(level.gain, 3));
    CHECK(near(limiter.with_ibo_db(40)->bussgang_gain(), 3) && near(limiter.bussgang_gain(.01), 3));
    CHECK(near(output(rapp(0.0, 1.0), 1), std::sqrt(0.5)) && rapp(0, 2, 1, 1).smoothness() == 2);

    const saleh_coefficients tube = saleh(0.0, { 2, 1, 4, 9 }, 1.0, 1.0).coefficients();
    CHECK(tube.alpha_a == 2 && tube.beta_a == 1 && tube.alpha_phi == 4 && tube.beta_phi == 9);
    const saleh_coefficients usual = saleh(0.0).coefficients();
    CHECK(usual.alpha_a == 2.1587 && usual.beta_a == 1.1517);
    CHECK(usual.alpha_phi == 4.0033 && usual.beta_phi == 9.1040);

    const memory_polynomial echo({ memory_polynomial::term{ 2, 0, 0 } }, { 0.5 }, 1.0, 3.0);
    CHECK(echo.memory() == 2 && echo.lookahead() == 0 && echo.max_amplitude() == 3.0);
    CHECK(echo.terms()[0][0] == 2 && near(echo.coefficients()[0], 0.5));
    CHECK(!memory_polynomial(echo.terms(), echo.coefficients()).max_amplitude());
    CHECK(near(output(polynomial_amplifier({ 1, 0, -0.1 }), 2), 1.2));
    CHECK(near(output(polynomial_amplifier({ 1, 0, -0.1 }, 1.0, 1.0), 2), 0.9));

    const table_amplifier table({ 1, 2 }, { 3, 4 }, { 0, 5 }, 1.0);
    CHECK(table.input_amplitudes()[1] == 2 && table.output_amplitudes()[1] == 4);
    CHECK(table.phases_deg()[1] == 5 && near(output(table_amplifier({ 1, 2 }, { 3, 4 }), 9), 4));

    CHECK(near(output(doubler(), 1), 2) && near(doubler().bussgang_gains({ 0 }, { 1 })[0], 2));
    CHECK(silencer().saturation_amplitude() == 2 && !silencer().saturation());

    amplifier_stream stream(std::make_shared<doubler>());
    stream.set_model(std::make_shared<memory_polynomial>(echo));
    samples in{ 2, 0, 0 }, out(3);
    stream.process(in.data(), out.data(), 3);
    CHECK(near(out, { 0, 0, 1 }) && stream.model()->memory() == 2);
}

void use_ofdm(const example& x)
{
    const mapping_settings mapping{ x.grid, x.points };
    CHECK(mapping.bits_per_item() == 256 && mapping.grid.size() == 4 * mapping.points.size());
    symbol_mapper mapper(mapping);
    samples row(64);
    bytes bits(mapper.settings().bits_per_item());
    mapper.map(x.bits.data(), row.data(), 1, 0);
    mapper.demap(row.data(), bits.data(), 1);
    CHECK(bits == x.bits);

    const ofdm_settings all{ x.grid, 8, 2, 0.5, true }, usual{ x.grid };
    CHECK(all.cp_len == 8 && all.oversampling == 2 && all.signal_power == 0.5 && all.data_only);
    CHECK(usual.symbol_len() == 128 && usual.signal_power == 1 && !usual.data_only);
    CHECK(all.checked().symbol_len() == 272 && all.item_len() == all.grid.size());
    ofdm_modulator modulator(all);
    ofdm_demodulator demodulator(modulator.settings());
    samples symbol(demodulator.settings().symbol_len());
    modulator.process(x.sent.data(), symbol.data(), 1);
    modulator.process(x.sent.data(), symbol.data(), 1, 0);
    demodulator.process(symbol.data(), row.data(), 1);
    CHECK(near(row, x.sent));
}

void use_channels(const example& x)
{
    const multipath_settings all{ x.grid, 2, { 0, -3 }, { 0, 1 }, 5, 0.0, 7 }, usual{ x.grid };
    CHECK(all.paths == 2 && all.powers_db[1] == -3 && all.delays[1] == 1 && all.seed == 7);
    CHECK(all.symbols_per_fade == 5 && all.noise_power == 0 && all.grid.size() == 64);
    CHECK(usual.paths == 4 && usual.symbols_per_fade == 1 && !usual.noise_power && !usual.seed);
    multipath_channel channel(all);
    samples out(64), response(64);
    channel.process(x.ones.data(), out.data(), nullptr, 1);
    channel.process(x.ones.data(), out.data(), response.data(), 1, 0);
    CHECK(near(out, response) && channel.settings().paths == 2);

    add_noise(x.ones.data(), out.data(), 64, 1e-4, 1);
    CHECK(out != x.ones && near(out, x.ones, 0.1));
    sum_paths(x.ones.data(), x.ones.data(), 1, 2, 3, out.data());
    CHECK(near(out[2], 2));
}

void use_receivers(const example& x)
{
    const distortion_options options{ x.ones, 2, 256, x.limiter };
    CHECK(options.weights == x.ones && options.rounds == 2 && options.model_fft_len == 256);
    CHECK(options.final_amplifier && !options.is_one_pass() && distortion_options{}.is_one_pass());
    const distortion_settings link = clip_filter({ x.grid, x.limiter, options }).settings();
    CHECK(link.grid.size() == 64 && link.amplifier == x.limiter && link.options.rounds == 2);
    CHECK(!near(x.clipped, x.sent, 0.05));

    const hoc_model::sptr hoc = identity_hoc(x.grid.carriers());
    const receiver_options more{ {}, { carrier_range{ -32, 31 } }, hoc };
    CHECK(more.distortion.rounds == 1 && more.weight_ranges[0].second == 31 && more.hoc == hoc);
    const receiver_settings all(cancellation::dar, x.grid, x.points, x.limiter, 5, 2, more);
    CHECK(all.method == cancellation::dar && all.link.amplifier == x.limiter && !all.scheme);
    CHECK(all.points == x.points && all.weight_ranges.size() == 1 && all.hoc == hoc);
    CHECK(all.iterations == 5 && all.threads == 2);

    samples out(64), both(128);
    const gr_complex* channels[] = { x.ones.data() };
    receiver cnc({ cancellation::cnc, x.grid, x.points, x.limiter });
    CHECK(cnc.settings().iterations == 8 && cnc.settings().threads == 1);
    CHECK(cnc.process(x.clipped.data(), out.data(), 1) > 0 && near(out, x.sent));
    CHECK(cnc.process(x.clipped.data(), out.data(), 1, 0, channels) > 0 && near(out, x.sent));
    cnc.trace(x.clipped.data(), both.data(), 1, { 0, 8 });
    cnc.trace(x.clipped.data(), both.data(), 1, { 0, 8 }, 0, channels);
    CHECK(near(samples(both.begin() + 64, both.end()), x.sent));

    const ep_settings told{ { x.grid, x.limiter, {} }, x.points, 9, 1e-4, 2 };
    CHECK(told.iterations == 9 && told.noise_variance == 1e-4 && told.threads == 2);
    const ep_settings usual{ told.link, told.points };
    CHECK(usual.iterations == 12 && !usual.noise_variance && usual.threads == 1);
    ep_receiver ep(told);
    float llrs[256], variance = 0;
    const ep_receiver::extras extras{ llrs, &variance };
    CHECK(extras.llrs == llrs && extras.noise_variances == &variance);
    ep.trace(x.clipped.data(), both.data(), 1, { 0, 9 });
    ep.trace(x.clipped.data(), both.data(), 1, { 0, 9 }, 0, channels, extras);
    ep.process(x.clipped.data(), out.data(), 1);
    ep.process(x.clipped.data(), out.data(), 1, 0, channels, extras);
    CHECK(near(out, x.sent, 0.05) && near(variance, *ep.settings().noise_variance, 1e-6));

    CHECK(hoc->carriers() == x.grid.carriers() && hoc->order() == 3 && hoc->scales()[0] == 1);
    CHECK(hoc->coefficients().size() <= hoc_model::max_carriers(3));
    hoc->require_carriers("hoc", x.grid.carriers());
    hoc_receiver combiner(64);
    combiner.process(*hoc, x.sent.data(), out.data(), 1);
    combiner.process(*hoc, x.sent.data(), out.data(), 1, channels);
    CHECK(near(out, x.sent));
}

void use_arrays(const example& x)
{
    array_settings array{ x.grid, { x.limiter }, 3, 2, 256 };
    CHECK(array.antennas == 3 && array.users == 2 && array.model_fft_len == 256);
    CHECK(array.checked().channel_size() == 192 && array.precoder_size() == 6 * array.grid.size());
    array.check_channel(samples(192, 1));
    array.check_precoder(samples(384, 1));
    array.set_ibo_db(5);
    CHECK(array.amplifiers[0] != x.limiter);

    const array_settings one{ x.grid, { x.limiter }, 1 };
    const array_transmitter_settings settings{ one, x.ones };
    array_transmitter transmitter(settings);
    CHECK(transmitter.settings().array.users == 1 && settings.precoder == x.ones);
    transmitter.set_link(x.ones.data(), nullptr);
    samples emitted(64), out(64), both(128);
    const gr_complex* users[] = { x.sent.data() };
    gr_complex* antennas[] = { emitted.data() };
    transmitter.emit(users, antennas, 1);
    transmitter.propagate(users, out.data(), 1);
    CHECK(near(emitted, x.clipped) && near(out, x.clipped));
    transmitter.gains(out.data());
    CHECK(near(out[0], x.limiter->bussgang_gain()));

    const mcnc_settings all{ one, x.points, 5, true, 2, -30 }, usual{ all.array, all.points };
    CHECK(all.iterations == 5 && all.exact && all.threads == 2 && all.model_error_db == -30);
    CHECK(usual.iterations == 8 && !usual.exact && usual.threads == 1);
    CHECK(usual.model_error_db == default_model_error_db && default_model_error_db == -20);
    const array_link link{ x.ones.data(), nullptr, 1 };
    CHECK(link.channel && !link.precoder && link.revision == 1 && !array_link{}.revision);
    const mcnc_receiver::input in{ x.clipped.data(), &link, nullptr, 1, 0 };
    CHECK(in.received && in.links && !in.others && in.symbols == 1 && in.first_symbol == 0);
    mcnc_receiver mcnc(usual);
    mcnc.trace(in, both.data(), { 0, mcnc.settings().iterations });
    CHECK(mcnc.process(in, out.data()) > 0 && near(out, x.sent) && mcnc.groups() == 1);
}

void use_coding(const example& x)
{
    const nr_ldpc code(104, 256, 2, 0);
    CHECK(code.info_bits() == 104 && code.coded_bits() == 256 && code.rate() == 104.0 / 256);
    CHECK(code.base_graph() == 2 && code.redundancy_version() == 0 && code.crc_bits() == 16);
    CHECK(code.code_blocks() == 1 && code.block_bits() == 120);
    CHECK(code.lifting_size() == 20 && code.filler_bits() == 80);

    const bytes info = random_bits(104);
    bytes coded(256), decoded(104);
    std::vector<float> llrs(256);
    ldpc_encoder(code, 4).encode(info.data(), coded.data());
    for (size_t i = 0; i < 256; ++i)
        llrs[i] = coded[i] ? 4 : -4;
    ldpc_decoder decoder(code, 4, default_decoder_iterations, true);
    CHECK(decoder.decode(llrs.data(), decoded.data()) && decoded == info);
    CHECK(decoder.iterations_run() <= 50 && default_decoder_iterations == 50);
    CHECK(ldpc_encoder(code).code().info_bits() == ldpc_decoder(code).code().info_bits());

    const coded_settings coding{ { x.grid, x.points }, code };
    CHECK(coding.symbols_per_block() == 1 && coding.mapping.points == x.points);
    coded_mapper mapper(coding);
    CHECK(mapper.places().size() == static_cast<size_t>(mapper.settings().code.coded_bits()));
    samples row(64), clipped(64);
    mapper.map(info.data(), row.data(), 1);
    mapper.map(info.data(), row.data(), 1, 0);
    clip_filter({ x.grid, x.limiter, {} }).process(row.data(), clipped.data(), 1);

    const array_settings one{ x.grid, { x.limiter }, 1 };
    const coded_receiver_settings all{ one, true, x.points, code, 0.01, 3, 20, false, true, 2 };
    CHECK(all.is_array && all.noise_variance == 0.01 && all.iterations == 3 && all.threads == 2);
    CHECK(all.decoder_iterations == 20 && !all.in_loop && all.exact);
    const coded_receiver_settings usual{ all.array, false, all.points, all.code, 0.01 };
    CHECK(usual.iterations == 12 && usual.decoder_iterations == 50 && usual.threads == 1);
    CHECK(usual.in_loop && !usual.exact && usual.coding().symbols_per_block() == 1);
    const array_link link{ x.ones.data(), x.ones.data(), 1 };
    const coded_receiver::input in{ clipped.data(), &link, 1, 0, 0.02 };
    CHECK(in.received && in.links && in.blocks == 1 && !in.first_symbol && in.noise_variance);
    coded_receiver receiver(usual);
    bool is_good = false;
    decoded.assign(104, 0);
    receiver.process({ clipped.data(), &link, 1, 0 }, decoded.data(), &is_good);
    CHECK(is_good && decoded == info && receiver.settings().in_loop);

    soft_demapper demapper(soft_demapper::settings_type{ coding.mapping, 0.1 });
    CHECK(demapper.settings().noise_variance == 0.1 && demapper.settings().mapping.grid.size());
    demapper.process(x.sent.data(), llrs.data(), 1);
    demapper.process(x.sent.data(), llrs.data(), 1, nullptr);
    for (size_t i = 0; i < 256; ++i)
        coded[i] = llrs[i] > 0;
    CHECK(coded == x.bits);
}

void use_meters(const example& x)
{
    const auto read = [](const meter::uptr& made, const void* values, const void* reference) {
        float reading = 0, total = 1;
        made->reset();
        made->measure(values, reference, 64, &reading);
        made->total(&total);
        CHECK(made->size() == 1 && total == reading);
        return reading;
    };
    CHECK(read(std::make_unique<counter>(), x.ones.data(), nullptr) > 0);
    CHECK(near(read(make_papr_meter(), x.ones.data(), nullptr), 0));
    CHECK(read(make_ccdf_meter({ -3 }), x.ones.data(), nullptr) == 1);
    CHECK(near(read(make_evm_meter({ 2, -2 }), x.ones.data(), nullptr), -6.0206));
    CHECK(read(make_sdr_meter(), x.clipped.data(), x.sent.data()) > 10);
    CHECK(read(make_aclr_meter(4, 1, 1, 64), x.ones.data(), nullptr) > 40);
    CHECK(read(make_ber_meter(), x.bits.data(), x.bits.data()) == 0);

    error_counter errors({ 1, -1 }, 2);
    const samples soft{ 1, -1 };
    error_counter::counts counts{ 1, 2, 3, 4 };
    CHECK(counts.bits == 1 && counts.points == 2 && counts.parts == 3 && counts.energy == 4);
    errors.count(soft.data(), x.ones.data(), 1, 1, &counts);
    CHECK(errors.length() == 2 && counts.points == 1 && near(counts.energy, 4));
}

void use_circular_arrays()
{
    const samples modes{ 1, -1 };
    samples antennas(2), out(2);
    const mode_transform_settings forward{ 2, true, { 1, 1 } };
    CHECK(forward.modes == 2 && forward.to_antennas && forward.weights.size() == 2);
    mode_transform beamformer(forward);
    beamformer.process(modes.data(), antennas.data(), 1);
    CHECK(near(antennas, { 0, std::sqrt(2.f) }) && beamformer.settings().to_antennas);

    const oam_channel_settings all{ { 2, 0, 0, 2 }, 0.5, 7, 10.0, 3 }, usual{ all.matrix };
    CHECK(all.noise_power == 0.5 && all.seed == 7 && all.rician_k_db == 10.0);
    CHECK(all.symbols_per_fade == 3 && usual.symbols_per_fade == 1 && !usual.rician_k_db);
    oam_channel channel(usual);
    channel.process(modes.data(), out.data(), 1);
    channel.process(modes.data(), out.data(), 1, 0);
    CHECK(near(out, { 2, -2 }) && channel.settings().antennas() == 2);

    oam_estimator estimator(2, 2);
    samples pilots(estimator.pilot_vectors() * estimator.modes());
    for (size_t first : { 0, 4 })
        channel.process(oam_pilots(2).data(), pilots.data() + first, 2);
    CHECK(estimator.estimate(pilots.data()) && near(estimator.channel(), all.matrix));
    oam_equalizer equalizer(2, "zf");
    equalizer.set_method("mmse");
    equalizer.set_channel(estimator.channel().data(), 4);
    equalizer.set_noise_variance(estimator.noise_variance());
    equalizer.process(out.data(), antennas.data(), 1);
    CHECK(near(antennas, modes) && near(equalizer.noise_variance(), 0));
    CHECK(equalizer.modes() == 2 && near(equalizer.channel(), all.matrix));
}

void use_index_modulation()
{
    const index_scheme::sptr scheme = small_scheme();
    CHECK(scheme->modes() == 2 && scheme->active() == 1 && scheme->order() == 2);
    CHECK(scheme->combinations()[1][0] == 1 && scheme->angles_rad()[1] == 0);
    CHECK(scheme->index_bits() == 1 && scheme->label_bits() == 1 && scheme->bits() == 2);
    const bytes bits{ 1, 0 };
    samples vector(2);
    scheme->map(bits.data(), vector.data(), 1);
    CHECK(near(vector[1], scheme->amplitude() * scheme->points()[0].real()));

    const index_detector_settings all{ scheme, 0.1, "llr", true }, usual{ all.scheme, 0.1 };
    CHECK(all.noise_variance == 0.1 && all.method == "llr" && all.exact && !usual.exact);
    index_detector detector(usual);
    bytes decided(2);
    float llrs[2];
    detector.process(vector.data(), decided.data(), 1);
    detector.process(vector.data(), decided.data(), 1, llrs);
    CHECK(decided == bits && llrs[0] > 0 && detector.settings().method == "ml");
    static_assert(index_detector::max_ml_bits >= 20);
}

void use_unfolded_cnc()
{
    const unfolded_model::sptr model = small_network();
    CHECK(model->modes() == 4 && model->fft_len() == 8 && model->order() == 4);
    CHECK(model->ibo_db() == 20 && model->noise_variance() == 0.01 && model->layers().size() == 1);
    CHECK(model->columns() == 2 && model->rows() == 2 && near(model->step(), std::sqrt(2.0)));
    const samples sent = labelled_points(qam(4)), gains(4, 1);
    std::vector<unfolded_parameters> gradient;
    CHECK(model->gradient(sent.data(), sent.data(), 1, {}, gradient) >= 0 && gradient.size() == 1);

    const unfolded_settings all{ model, gains, 0.02, true }, usual{ all.model };
    CHECK(all.mode_gains == gains && all.noise_variance == 0.02 && all.search && !usual.search);
    unfolded_receiver receiver(usual);
    receiver.use_mode_gains(gains.data(), 4);
    receiver.use_noise_variance(0.01);
    samples out(4);
    CHECK(receiver.process(sent.data(), out.data(), 1) == 0 && near(out, sent, 0.3));
    CHECK(receiver.settings().model == model);
}

//! BPSK on 48 carriers, with one sync word whose halves repeat in time.
stock_ofdm_settings stock_frames()
{
    samples sync_word(64);
    const bytes signs = random_bits(64);
    for (int bin = 8; bin < 56; bin += 2)
        sync_word[bin] = signs[bin] ? 1.4f : -1.4f;
    return { 64, 16, { range(-24, 24) }, { { 25 } }, { { 1 } }, 1, 2, { sync_word }, true };
}

void use_bursts(const example& x)
{
    const burst_format format{ x.grid, x.points, 16, 4, 3.0, 2, 256, x.code, 500 };
    CHECK(format.cp_len == 16 && format.window_len == 4 && format.ibo_db == 3.0);
    CHECK(format.rounds == 2 && format.model_fft_len == 256 && format.code->info_bits() == 104);
    CHECK(format.max_packet_bytes == 500);
    const burst_format plain{ format.grid, format.points, 16 };
    CHECK(!plain.window_len && !plain.ibo_db && plain.rounds == 1 && !plain.model_fft_len);
    CHECK(!plain.code && plain.max_packet_bytes == 65536);

    const burst_modulator_settings sending{ format, 0.5, 9.0, 100, 300 }, usual_tx{ plain };
    CHECK(sending.peak == 0.5 && sending.headroom_db == 9.0 && sending.format.cp_len == 16);
    CHECK(sending.lead_len == 100 && sending.tail_len == 300);
    CHECK(usual_tx.peak == 0.9 && !usual_tx.headroom_db && !usual_tx.lead_len &&
          !usual_tx.tail_len);
    burst_modulator modulator(sending);
    CHECK(near(modulator.signal_power(), std::pow(modulator.settings().peak, 2) / 7.9433));
    samples burst(modulator.burst_len(x.bits.size()));
    modulator.modulate(x.bits.data(), x.bits.size(), 7, burst.data());

    const hoc_model::sptr hoc = identity_hoc(x.grid.carriers());
    const burst_demodulator_settings all{ plain, burst_method::hoc, 5, x.limiter, true, hoc, 9, 4 };
    CHECK(all.method == burst_method::hoc && all.iterations == 5 && all.amplifier == x.limiter);
    CHECK(all.learns_amplifier && all.hoc == hoc && all.decoder_iterations == 9);
    CHECK(all.repair_bits == 4 && all.format.cp_len == 16);
    const burst_demodulator_settings usual{ format };
    CHECK(usual.method == burst_method::cnc && usual.iterations == 8 && !usual.amplifier);
    CHECK(!usual.learns_amplifier && !usual.hoc && usual.decoder_iterations == 50);
    CHECK(usual.repair_bits == 8);
    for (const burst_method method : { burst_method::dar, burst_method::ep, burst_method::coded }) {
        const burst_format one_round{ x.grid, x.points, 16, 0, 3.0, 1, {}, x.code, 20 };
        CHECK(burst_demodulator({ one_round, method }).settings().method == method);
    }

    int packets = 0;
    const burst_handler handler = [&](const received_burst& found) {
        ++packets;
        CHECK(found.is_whole && bytes(found.bytes, found.bytes + found.size) == x.bits);
        CHECK(found.number == 7 && found.offset == 100 && found.snr_db > 20);
        CHECK(found.evm_after_db < found.evm_before_db && found.iterations > 0);
        CHECK(near(found.frequency_offset, 0, 0.01) && near(found.clock_offset_ppm, 0, 10));
        CHECK(found.points > 0 && found.before[0] != found.after[0]);
    };
    burst_demodulator demodulator(usual);
    demodulator.process(burst.data(), burst.size(), handler);
    CHECK(packets == 1 && demodulator.samples() == static_cast<int64_t>(burst.size()));
    CHECK(demodulator.pending_from() > 100 && !demodulator.amplifier());

    const received_burst own{ true, nullptr, 1, 2, 3, 4, 5, 6, 7, 8, 9, &burst[0], &burst[1], 10 };
    CHECK(own.size == 1 && own.number == 2 && own.offset == 3 && own.snr_db == 4);
    CHECK(own.evm_before_db == 5 && own.evm_after_db == 6 && own.frequency_offset == 7);
    CHECK(own.clock_offset_ppm == 8 && own.iterations == 9 && own.points == 10);
    CHECK(own.after == own.before + 1);

    const stock_ofdm_settings frames = stock_frames();
    CHECK(frames.fft_len == 64 && frames.cp_len == 16 && frames.occupied_carriers[0].size() == 48);
    CHECK(frames.pilot_carriers[0][0] == 25 && frames.pilot_symbols.size() == 1);
    CHECK(frames.bps_header == 1 && frames.bps_payload == 2 && frames.sync_words[0].size() == 64);
    CHECK(frames.scramble_bits && !frames.amplifier && !frames.learns_amplifier);
    const stock_ofdm_settings told{ 64, 16, {}, {}, {}, 1, 1, {}, false, x.limiter, true, 3 };
    CHECK(told.amplifier == x.limiter && told.learns_amplifier && told.iterations == 3);
    stock_ofdm_demodulator stock(frames);
    stock.process(x.ones.data(), 64, handler);
    CHECK(stock.samples() == 64 && stock.pending_from() <= 64 && stock.settings().iterations == 8);
}

void use_distortion_block(distortion_block& block, const example& x)
{
    block.set_ibo_db(5);
    block.set_amplifier(x.limiter);
    block.set_weights(x.ones);
    block.set_rounds(1);
    CHECK(block.amplifier() == x.limiter && block.weights() == x.ones && block.rounds() == 1);
}

void use_receiver_block(receiver_block& block, int iterations, const example& x)
{
    use_distortion_block(block, x);
    CHECK(block.iterations() == iterations && block.threads() == 1);
    block.set_constellation(x.constellation);
    block.set_iterations(3);
    block.set_threads(2);
    block.set_channel(x.ones);
    CHECK(block.iterations() == 3 && block.threads() == 2 && block.channel() == x.ones);
    CHECK(block.iterations_run() == 0);
}

template <class Block>
void use_cancelling_block(cancellation method, const example& x)
{
    const typename Block::sptr block = Block::make(x.grid, x.constellation, x.limiter);
    use_receiver_block(*block, 8, x);
    cancelling_block& base = *block;
    base.set_hoc(nullptr);
    Block::make({ 4, { 0, 1 } }, qam(4), x.limiter, 5, 1, {}, "h")->set_scheme(small_scheme());
    const receiver_settings settings(method, x.grid, x.points, x.limiter, 5);
    CHECK(Block::make(settings)->iterations() == Block::make(settings, "h")->iterations());
}

template <class Block>
void use_modem_block(const example& x)
{
    const typename Block::sptr block = Block::make(x.grid);
    CHECK(block->signal_power() == 1 && Block::make(x.grid, 8, 2, .5, true)->signal_power() == .5);
    block->set_signal_power(2);
}

void use_ofdm_blocks(const example& x)
{
    const amplifier_cc::sptr stream = amplifier_cc::make(x.limiter);
    stream->set_ibo_db(5);
    stream->set_amplifier(x.limiter);
    CHECK(stream->amplifier() == x.limiter);
    const clip_filter_vcvc::sptr clipper = clip_filter_vcvc::make(x.grid, x.limiter);
    use_distortion_block(*clipper, x);
    CHECK(clip_filter_vcvc::make(x.grid, x.limiter, { {}, 2 })->rounds() == 2);

    use_cancelling_block<cnc_receiver_vcvc>(cancellation::cnc, x);
    use_cancelling_block<dar_receiver_vcvc>(cancellation::dar, x);
    const ep_settings settings{ { x.grid, x.limiter, {} }, x.points };
    const ep_receiver_vcvc::sptr ep = ep_receiver_vcvc::make(settings);
    use_receiver_block(*ep, 12, x);
    ep->set_noise_variance(0.1);
    CHECK(ep->noise_variance() == 0.1 && !ep_receiver_vcvc::make(settings, "h")->noise_variance());

    const hoc_model::sptr model = identity_hoc({ 0, 1 });
    const hoc_receiver_vcvc::sptr hoc = hoc_receiver_vcvc::make(model);
    hoc->set_model(hoc_receiver_vcvc::make(model, "h")->model());
    hoc->set_channel({ 1, 2 });
    CHECK(hoc->model() == model && hoc->channel().size() == 2);

    use_modem_block<ofdm_modulator_vcc>(x);
    use_modem_block<ofdm_demodulator_cvc>(x);
    const symbol_mapper_bvc::sptr mapper = symbol_mapper_bvc::make(x.grid, x.constellation);
    const symbol_demapper_vcb::sptr demapper = symbol_demapper_vcb::make(x.grid, x.constellation);
    mapper->set_constellation(x.constellation);
    demapper->set_constellation(x.constellation);
    CHECK(mapper->decimation() == 256 && demapper->interpolation() == 256);

    const multipath_channel_vcvc::sptr channel = multipath_channel_vcvc::make({ x.grid });
    channel->set_noise_power(0.5);
    channel->set_symbols_per_fade(3);
    CHECK(channel->noise_power() == 0.5 && channel->symbols_per_fade() == 3);
}

//! The setters that mcnc_receiver_vcvc and coded_receiver_vcb have in common.
template <class Block>
void use_array_receiver(Block& block, const example& x)
{
    block.set_ibo_db(5);
    block.set_amplifier({ x.limiter });
    block.set_channel(x.ones);
    block.set_precoder(x.ones);
    block.set_link(x.ones, x.ones);
    block.set_constellation(x.constellation);
    block.set_iterations(3);
    block.set_threads(2);
    CHECK(block.iterations() == 3 && block.threads() == 2 && block.iterations_run() == 0);
    CHECK(block.array().amplifiers[0] == x.limiter);
}

void use_array_and_coding_blocks(const example& x)
{
    const array_settings one{ x.grid, { x.limiter }, 1 };
    const array_clip_filter_vcvc::sptr clipper = array_clip_filter_vcvc::make(one, x.ones);
    array_block& base = *clipper;
    base.set_precoder(x.ones);
    const mcnc_receiver_vcvc::sptr mcnc = mcnc_receiver_vcvc::make({ base.array(), x.points });
    use_array_receiver(*mcnc, x);
    mcnc->set_model_error_db(-30);
    CHECK(mcnc->groups() == 0);

    const coded_mapper_bvc::sptr mapper = coded_mapper_bvc::make(x.grid, x.constellation, x.code);
    mapper->set_constellation(x.constellation);
    const coded_receiver_vcb::sptr coded =
        coded_receiver_vcb::make({ one, true, x.points, x.code, 0.01 });
    use_array_receiver(*coded, x);
    coded->set_noise_variance(0.1);
    coded->set_decoder_iterations(20);
    coded->set_in_loop(false);
    CHECK(coded->symbols_per_block() == mapper->symbols_per_block() && !coded->blocks_failed());

    const soft_demapper_vcf::sptr demapper = soft_demapper_vcf::make(x.grid, x.constellation, 0.1);
    demapper->set_constellation(x.constellation);
    demapper->set_noise_variance(0.2);
    demapper->set_channel(x.ones);
    CHECK(demapper->channel() == x.ones);
    CHECK(soft_demapper_vcf::make(x.grid, x.constellation, 0.1, "h")->interpolation() == 256);

    CHECK(nr_ldpc_encoder(x.code)->get_input_size() == 104);
    CHECK(nr_ldpc_encoder(x.code, 4)->get_output_size() == 256);
    CHECK(nr_ldpc_decoder(x.code)->get_input_size() == 256);
    CHECK(nr_ldpc_decoder(x.code, 4, 20, true)->get_output_size() == 104);
}

//! `usual` is made with the defaults, and `cumulative` with every argument.
template <class Block>
void use_meter_block(const typename Block::sptr& usual, const typename Block::sptr& cumulative)
{
    meter_block& block = *usual;
    CHECK(!block.cumulative() && cumulative->cumulative());
    block.set_cumulative(true);
    block.reset();
    CHECK(block.cumulative() && std::isnan(block.total()[0]));
}

void use_meter_blocks(const example& x)
{
    use_meter_block<papr_meter_cf>(papr_meter_cf::make(), papr_meter_cf::make(64, true));
    use_meter_block<ccdf_meter_cvf>(ccdf_meter_cvf::make({ 3 }),
                                    ccdf_meter_cvf::make({ 3 }, 64, true));
    use_meter_block<evm_meter_cf>(evm_meter_cf::make(x.constellation),
                                  evm_meter_cf::make(x.constellation, 64, true, 2));
    use_meter_block<sdr_meter_cf>(sdr_meter_cf::make(), sdr_meter_cf::make(64, true, 2));
    use_meter_block<aclr_meter_cf>(aclr_meter_cf::make(4, 1),
                                   aclr_meter_cf::make(4, 1, 1.5, 256, true, 64));
    use_meter_block<ber_meter_bf>(ber_meter_bf::make(), ber_meter_bf::make(64, true));
}

template <class Block>
void use_mode_transform_block()
{
    const typename Block::sptr block = Block::make(2);
    mode_transform_block& base = *block;
    base.set_weights(Block::make(2, { 1, 2 })->weights());
    CHECK(near(base.weights(), { 1, 2 }));
}

void use_circular_array_blocks()
{
    use_mode_transform_block<oam_beamformer_vcvc>();
    use_mode_transform_block<oam_demultiplexer_vcvc>();
    const oam_channel_vcvc::sptr channel = oam_channel_vcvc::make({ { 1, 0, 0, 1 } });
    channel->set_matrix({ 0, 1, 1, 0 });
    channel->set_noise_power(0.1);
    channel->set_rician_k_db(std::nullopt);
    const oam_pilot_inserter_vcvc::sptr inserter = oam_pilot_inserter_vcvc::make(2, 8);
    inserter->set_pilot_power(2);
    CHECK(inserter->relative_rate() == 2);
    CHECK(oam_pilot_inserter_vcvc::make(2, 8, 2, 1.5)->relative_rate() == 1.5);

    const oam_equalizer_vcvc::sptr equalizer = oam_equalizer_vcvc::make(2);
    equalizer->set_channel({ 1, 2 });
    equalizer->set_method("mmse");
    equalizer->set_noise_variance(0.5);
    CHECK(!equalizer->channel().empty() && equalizer->noise_variance() == 0.5);
    CHECK(oam_equalizer_vcvc::make(2, {}, "mmse", 0.25, 8, 2, 1.5)->noise_variance() == 0.25);

    const index_scheme::sptr scheme = small_scheme();
    const oam_im_mapper_bvc::sptr mapper = oam_im_mapper_bvc::make(scheme);
    const oam_im_detector_vcb::sptr detector = oam_im_detector_vcb::make({ scheme, 0.1 });
    mapper->set_scheme(scheme);
    detector->set_scheme(scheme);
    detector->set_noise_variance(0.2);
    detector->set_method("llr");
    detector->set_exact(true);
    CHECK(mapper->decimation() == 2 && detector->interpolation() == 2);

    const unfolded_cnc_vcvc::sptr unfolded = unfolded_cnc_vcvc::make({ small_network() });
    unfolded->set_model(small_network());
    unfolded->set_mode_gains({ 1, 1, 1, 1 });
    unfolded->set_noise_variance(0.1);
    unfolded->set_search(true);
    CHECK(unfolded->search() && unfolded->vectors_searched() == 0);
}

void use_burst_blocks(const example& x)
{
    const burst_format format{ x.grid, x.points, 16, 0, 3.0, 1, {}, {}, 100 };
    const burst_source::sptr source = burst_source::make({ format });
    source->set_settings({ format, 0.5 });
    source->set_ibo_db(4);
    source->set_peak(0.8);
    CHECK(source->packets_sent() == 0 && source->packets_refused() == 0);

    const burst_sink::sptr sink = burst_sink::make({ format });
    sink->set_settings({ format, burst_method::cnc, 8, x.limiter }, 1e6);
    sink->set_ibo_db(4);
    sink->set_iterations(3);
    CHECK(sink->amplifier() && !burst_sink::make({ format }, 1e6)->amplifier());
    CHECK(sink->packets_received() == 0 && sink->packets_damaged() == 0);

    const stock_ofdm_receiver_cb::sptr stock =
        stock_ofdm_receiver_cb::make(stock_frames(), "packet_length", "packet_num");
    stock->set_amplifier(x.limiter);
    stock->set_amplifier(nullptr, true);
    stock->set_iterations(3);
}

void use_release_0_1_0(const example& x)
{
    use_basics();
    use_amplifiers();
    use_ofdm(x);
    use_channels(x);
    use_receivers(x);
    use_arrays(x);
    use_coding(x);
    use_meters(x);
    use_circular_arrays();
    use_index_modulation();
    use_unfolded_cnc();
    use_bursts(x);
    use_ofdm_blocks(x);
    use_array_and_coding_blocks(x);
    use_meter_blocks(x);
    use_circular_array_blocks();
    use_burst_blocks(x);
}

// With this defined, the program builds against release 0.1.0 itself.
#ifdef ONLY_RELEASE_0_1_0
void use_later_additions(const example&) {}
#else
void use_frame_canceller(const example& x)
{
    const carrier_grid grid(8, { -1, 0, 1 });
    const std::vector<std::vector<gr_complex>> points{ { -1, 1 } };
    const frame_layout::sptr layout = std::make_shared<frame_layout>(
        grid, points, std::vector{ 0, frame_layout::known_kind, 0 }, std::vector<gr_complex>(3, 2));
    CHECK(layout->grid().size() == 3 && layout->constellations() == points);
    CHECK(layout->symbols() == 1 && layout->kinds()[1] == -1 && layout->known()[0] == 0.0f);
    CHECK(layout->bits()[0] == layout->max_bits() && std::abs(layout->mean_power() - 2) < 1e-6);
    CHECK(frame_layout::max_constellations >= 32);

    const frame_canceller_settings settings{ layout, x.limiter, "dar", 3, 16 };
    CHECK(settings.amplifier && settings.method == "dar" && settings.iterations == 3);
    frame_canceller kernel(settings);
    CHECK(kernel.settings().layout == layout && kernel.settings().model_fft_len == 16);
    const gr_complex in[]{ 1, 2, -1 }, channel[]{ 1, 1, 1 };
    const float noise[]{ 0.1f, 0.1f, 0.1f };
    gr_complex out[3];
    float llrs[2];
    CHECK(kernel.process(in, out, { channel, noise, llrs }) == 2 && llrs[0] > 0 && llrs[1] < 0);
    kernel.check_layout(layout);
    kernel.set_layout(layout);
    kernel.start_frame();
    kernel.set_row(kernel.row());
    const frame_canceller_report found = kernel.report();
    CHECK(found.state == "starting" && !found.cancelling && !found.amplifier);
    CHECK(found.evm_before_db == found.evm_after_db && std::isnan(found.ibo_db + found.drive_db));
    CHECK(found.gain_db == 0 && found.phase_deg == 0 && found.model_fft_len == 16);
    CHECK(found.symbols == 1 && found.changed_symbols == 0 && found.iterations > 0);

    const canceller_ports ports{ "frame", "next", "taps", "noise", 4, 10 };
    CHECK(ports.frame_tag == "frame" && ports.layout_tag == "next" && ports.channel_tag == "taps");
    CHECK(ports.second_input == "noise" && ports.llr_len == 4 && ports.report_interval == 10);
    const canceller_vcvc::sptr block = canceller_vcvc::make(settings, ports);
    block->set_layout(block->layout());
    block->set_method("cnc");
    block->set_amplifier(nullptr);
    block->set_iterations(std::nullopt);
    block->set_channel(block->channel());
    block->reset();
    CHECK(!block->amplifier() && canceller_vcvc::make({ layout })->report().symbols == 0);
}

void use_shared_frames(const example& x)
{
    const burst_format format{ x.grid, x.points, 16, 0, {}, 1, {}, x.code, 100, false, 2 };
    CHECK(!format.scattered_pilots && format.interleaver_depth == 2);
    const uint8_t data[]{ 1, 2, 3 };
    const packet_view packets[]{ { data, 1 }, { data + 1, 2 } };
    burst_modulator modulator({ format, 0.9, {}, 50, 50 });
    samples burst(modulator.burst_len(3 + 2 * burst_modulator::shared_overhead_bytes));
    modulator.modulate_shared(packets, 2, 65535, burst.data());
    size_t count = 0;
    burst_demodulator({ format }).process(burst.data(), burst.size(), [&](const auto& found) {
        CHECK(found.packets_in_frame == 2 && found.index_in_frame == count);
        CHECK(found.size == packets[count].size && found.bytes[0] == packets[count].bytes[0]);
        CHECK(found.number == (count++ ? 0 : 65535));
    });
    CHECK(count == 2);

    const burst_queue_settings queue{ 0.1, 1e6, queue_drop::newest, 80 };
    CHECK(queue.max_queue_s == 0.1 && queue.sample_rate_hz == 1e6);
    const queued_burst_source::sptr source = queued_burst_source::make({ format }, queue);
    CHECK(source->queue_settings().shared_frame_bytes == 80 && source->packets_dropped() == 0);
    source->set_queue_settings({});
    CHECK(source->queue_settings().drop == queue_drop::oldest);
}

void use_burst_statistics(const example& x)
{
    const burst_format format{ x.grid, x.points, 16 };
    const uint8_t data[]{ 1, 2, 3 };
    burst_modulator modulator({ format, 0.9, {}, 50, 50 });
    samples burst(modulator.burst_len(3));
    modulator.modulate(data, 3, 0, burst.data());
    burst_demodulator demodulator({ format });
    demodulator.process(burst.data(), burst.size(), [](const auto&) {});
    const burst_statistics seen = demodulator.statistics();
    CHECK(seen.samples == demodulator.samples() && seen.preambles == 1 && seen.headers == 1);
    CHECK(seen.mean_power > 0 && seen.peak_power > seen.mean_power && seen.rail_share < 0.1);
    CHECK(seen.mirrored_frames == 0 && seen.out_of_range_preambles == 0);
    CHECK(seen.out_of_range_offset_carriers == 0);
    const monitored_burst_sink::sptr sink = monitored_burst_sink::make({ format }, 1e6);
    CHECK(sink->statistics().samples == 0 && monitored_burst_sink::make({ format }));
}

void use_later_additions(const example& x)
{
    use_burst_statistics(x);
    use_frame_canceller(x);
    use_shared_frames(x);
    CHECK(aclr_fft_len(65536) == 16384 && make_automatic_aclr_meter(4, 1, 1, 4096)->size() == 1);
}
#endif

} // namespace

int main()
{
    const example x;
    use_release_0_1_0(x);
    use_later_additions(x);
    std::printf("%d checks failed\n", failures);
    return failures != 0;
}

// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/core/link_gain.h"
#include "kernel/receivers/adaptive/fading_fit.h"
#include "require.h"

#include <gnuradio/declip/kernel/saturating_amplifiers.h>

namespace gr::declip::kernel {
namespace {

//! A given amplifier between two gains that can change in place: y = after * f(before * x).
class driven_amplifier final : public amplifier
{
public:
    driven_amplifier(sptr inner, size_t samples)
        : amplifier(1),
          d_inner(std::move(inner)),
          d_driven(is_memoryless() ? 0 : samples, memory() + lookahead())
    {
    }

    void set_gains(double before, gr_complexd after)
    {
        d_before = before;
        d_after = after;
    }

    int memory() const override { return d_inner->memory(); }
    int lookahead() const override { return d_inner->lookahead(); }

    void apply(const_planar in, planar out, size_t n) const override
    {
        const planar driven = is_memoryless() ? out : d_driven.data();
        simd::scale(in, d_before, driven, padded(n) + padded(memory() + lookahead()));
        for (int i = -memory(); i < 0; ++i)
            d_driven.set(i, gr_complex(in.re[i], in.im[i]) * static_cast<float>(d_before));
        d_inner->apply(driven, out, n);
        simd::scale(out, gr_complex(d_after), out, n);
    }

    std::optional<saturation_level> saturation() const override
    {
        const std::optional<saturation_level> level = d_inner->saturation();
        if (!level)
            return std::nullopt;
        return saturation_level{ level->amplitude / d_before, level->gain * d_before * d_after };
    }

private:
    std::vector<gr_complexd> linear_response(const std::vector<double>& frequencies,
                                             const std::vector<double>& powers,
                                             double) const override
    {
        std::vector<double> driven = powers;
        for (double& power : driven)
            power *= d_before * d_before;
        std::vector<gr_complexd> gains = d_inner->bussgang_gains(frequencies, driven);
        for (gr_complexd& gain : gains)
            gain *= d_before * d_after;
        return gains;
    }

    const sptr d_inner;
    mutable simd::buffer d_driven;
    double d_before = 1;
    gr_complexd d_after = 1;
};

//! The drive is sought within this many decibels of the model's own, with a prior of half that.
constexpr double most_drive_db = 20;
//! Distortion grows so steeply with the drive that a derivative holds for about this far.
constexpr double most_step_db = 1.5;

/*!
 * Fits the drive of a given amplifier, in decibels over its input_power. The regressor is the
 * change in the model's output over 1 dB, at a constant Bussgang gain.
 */
class drive_fit final : public model_fit
{
public:
    drive_fit(const distortion_settings& given, double frame_power, fit_sizes sizes)
        : d_given(given.amplifier),
          d_frame_power(frame_power),
          d_model(std::make_shared<driven_amplifier>(d_given, sizes.samples)),
          d_compression(given, 1),
          d_fit(most_drive_db / 2, sizes.buffer_len),
          d_lower(sizes.buffer_len)
    {
        // With memory, each carrier has a gain of its own. Their RMS value is brought to 1.
        const std::vector<gr_complexd> gains = link_gains(given, 1);
        double power = 0;
        for (const gr_complexd gain : gains)
            power += std::norm(gain) / gains.size();
        if (!(power > 1e-40))
            refuse("amplifier has a Bussgang gain of 0; it must pass some of its input");
        d_gain = d_given->is_memoryless() ? gains[0] : std::sqrt(power);

        for (double db = -most_drive_db; !d_given->is_memoryless() && db <= most_drive_db; ++db) {
            simd::buffer& row = d_carrier_gains.emplace_back(gains.size());
            const std::vector<gr_complexd> driven = link_gains(given, std::pow(10, db / 10));
            for (size_t position = 0; position < gains.size(); ++position)
                row.set(position, gr_complex(driven[position] / (d_gain * compression(db))));
        }

        // A model that is linear at its own drive gives no derivative to follow. The search then
        // starts where it compresses by 0.3%, as a limiter does at a back-off of 7 dB.
        const gr_complexd linear = d_compression.gain(0);
        for (double db = most_drive_db; db >= 0; db -= 0.5)
            if (std::abs(compression(db) / linear - 1.0) > 0.003)
                d_first_db = db;
        restart(0);
    }

    amplifier::sptr model() const override { return d_model; }

    void observe(const fit_data& symbol) override
    {
        distortion_model& model = symbol.model;
        simd::buffer& slope = d_fit.regressor(0);
        drive(d_drive_db - 0.5);
        model.extract(model.run(symbol.decided), d_lower);
        drive(d_drive_db + 0.5);
        model.extract(model.run(symbol.decided), slope);
        simd::add_scaled(d_lower, -1, slope, model.buffer_len());

        d_fit.add(symbol, { d_drive_db });
        const double best = d_fit.solve()[0].real();
        if (std::isfinite(best))
            d_drive_db += std::clamp(best - d_drive_db, -most_step_db, most_step_db);
        drive(d_drive_db = std::clamp(d_drive_db, -most_drive_db, most_drive_db));
    }

    bool end_batch() override { return d_fit.end_batch(); }

    void restart(size_t guess) override
    {
        constexpr std::array offsets_db{ 0.0, 2.5, -2.5, 5.0, -5.0, 7.5 };
        start_from(d_first_db + offsets_db[guess % offsets_db.size()]);
    }

    void remember() override { d_remembered_db = d_drive_db; }
    void recall() override { start_from(d_remembered_db); }

    void write_gains(simd::buffer& gains) const override
    {
        const double place = d_drive_db + most_drive_db;
        const size_t low = std::min<size_t>(place, d_carrier_gains.size() - 2);
        simd::scale(d_carrier_gains[low], 1 - (place - low), gains, gains.size());
        simd::add_scaled(d_carrier_gains[low + 1], place - low, gains, gains.size());
    }

    finding found(double frame_power) const override
    {
        const double drive_db = d_drive_db + 10 * std::log10(frame_power / d_frame_power);
        if (const auto* known = dynamic_cast<const saturating_amplifier*>(d_given.get())) {
            const double ibo_db = std::clamp(known->ibo_db() - drive_db, -60.0, 120.0);
            return { known->with_ibo_db(ibo_db), ibo_db, drive_db };
        }
        return { d_given, measure_back_off_db(*d_model, std::sqrt(frame_power)), drive_db };
    }

private:
    gr_complexd compression(double db) const { return d_compression.gain(std::pow(10, db / 10)); }

    void start_from(double db)
    {
        d_fit.restart({ db });
        drive(d_drive_db = std::min(db, most_drive_db));
    }

    void drive(double db)
    {
        const double before =
            std::sqrt(std::pow(10, db / 10) * d_given->input_power() / d_frame_power);
        d_model->set_gains(before, 1.0 / (before * d_gain * compression(db)));
    }

    const amplifier::sptr d_given;
    const double d_frame_power;
    const std::shared_ptr<driven_amplifier> d_model;
    const compression_curve d_compression;
    gr_complexd d_gain; //!< The given model's Bussgang gain at its own drive.
    std::vector<simd::buffer> d_carrier_gains; //!< With memory: those at each whole decibel.
    double d_first_db = 0, d_remembered_db = 0, d_drive_db = 0;
    fading_fit<1> d_fit;
    simd::buffer d_lower;
};

} // namespace

std::unique_ptr<model_fit>
make_drive_fit(const distortion_settings& given, double frame_power, fit_sizes sizes)
{
    return std::make_unique<drive_fit>(given, frame_power, sizes);
}

} // namespace gr::declip::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>
#include <gnuradio/declip/planar.h>
#include <gnuradio/gr_complex.h>

#include <memory>
#include <optional>
#include <vector>

namespace gr::declip::kernel {

/*!
 * \brief A baseband amplifier model. It never changes, so blocks and threads may share it.
 *
 * A memoryless model needs only apply(); the rest follows from it.
 */
class DECLIP_API amplifier
{
public:
    using sptr = std::shared_ptr<const amplifier>;

    virtual ~amplifier() = default;

    //! The mean input power at which carrier-domain blocks drive the model.
    double input_power() const { return d_input_power; }

    //! How many earlier and later samples an output depends on: 256 at most.
    virtual int memory() const { return 0; }
    virtual int lookahead() const { return 0; }
    bool is_memoryless() const { return memory() == 0 && lookahead() == 0; }

    /*!
     * Computes padded(n) outputs, with no delay. `in` must be readable from -memory() to
     * padded(n) + padded(memory() + lookahead()). In place only if memoryless.
     */
    virtual void apply(const_planar in, planar out, size_t n) const = 0;

    //! E[conj(x) y] / E[|x|^2] for a narrowband Gaussian input of the given mean power.
    gr_complexd bussgang_gain(double power) const;
    gr_complexd bussgang_gain() const { return bussgang_gain(d_input_power); }

    /*!
     * The Bussgang gain of each carrier of a Gaussian multicarrier input.
     * \param frequencies In cycles a sample.
     * \param powers The mean input power of each carrier.
     */
    std::vector<gr_complexd> bussgang_gains(const std::vector<double>& frequencies,
                                            const std::vector<double>& powers) const;

    //! A model that is close to `gain` times its input until that reaches `amplitude`.
    struct saturation_level {
        double amplitude;
        gr_complexd gain;
    };
    virtual std::optional<saturation_level> saturation() const { return std::nullopt; }

    //! The same model at another back-off. Throws for one that has no such parameter.
    virtual sptr with_ibo_db(double ibo_db) const;

protected:
    explicit amplifier(double input_power);

    //! bussgang_gains() after its checks. A model with memory overrides it.
    virtual std::vector<gr_complexd> linear_response(const std::vector<double>& frequencies,
                                                     const std::vector<double>& powers,
                                                     double total_power) const;

private:
    double d_input_power;
};

} // namespace gr::declip::kernel

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/kernel/amplifier.h>

namespace gr::declip::kernel {

//! Runs an amplifier over a stream that starts from silence and arrives in pieces.
class DECLIP_API amplifier_stream
{
public:
    explicit amplifier_stream(amplifier::sptr model);
    ~amplifier_stream();

    const amplifier::sptr& model() const;

    //! Keeps the earlier samples, and allocates nothing.
    void set_model(amplifier::sptr model);

    //! The output lags by model()->lookahead() samples.
    void process(const gr_complex* in, gr_complex* out, size_t n);

private:
    struct state;
    std::unique_ptr<state> d_state;
};

//! Amplifies a signal that has silence on both sides, with no delay.
DECLIP_API void
amplify(const amplifier::sptr& model, const gr_complex* in, gr_complex* out, size_t n);

} // namespace gr::declip::kernel

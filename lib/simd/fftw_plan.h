// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"

struct fftwf_plan_s;

namespace gr::declip::simd {

enum class direction { to_frequency, to_time };

/*!
 * An unnormalised FFTW transform between two arrays of its own. The input is preserved.
 * The plan is estimated, not measured, so every process rounds in the same way.
 */
class fftw_plan
{
public:
    fftw_plan(size_t length, direction way);
    ~fftw_plan();
    fftw_plan(const fftw_plan&) = delete;
    fftw_plan& operator=(const fftw_plan&) = delete;

    gr_complex* input() { return d_input.data(); }
    const gr_complex* output() const { return d_output.data(); }
    void execute();

private:
    aligned_vector<gr_complex> d_input;
    aligned_vector<gr_complex> d_output;
    fftwf_plan_s* d_plan;
};

} // namespace gr::declip::simd

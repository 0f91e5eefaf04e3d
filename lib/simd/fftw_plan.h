// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/buffer.h"

struct fftwf_plan_s;

namespace gr::declip::simd {

//! to_frequency is the DFT, with exp(-j ...), and to_time the inverse DFT, with exp(+j ...).
enum class direction { to_frequency, to_time };

/*!
 * An unnormalised FFTW transform between two interleaved arrays that the plan owns.
 *
 * The plan is estimated and not measured, so that every process picks the same algorithm and rounds
 * in the same way. Construction and destruction take GNU Radio's lock on the FFTW planner.
 * Planning takes about a millisecond, so objects of the same length and direction share FFTW's
 * plan.
 */
class fftw_plan
{
public:
    fftw_plan(size_t length, direction way);
    ~fftw_plan();
    fftw_plan(const fftw_plan&) = delete;
    fftw_plan& operator=(const fftw_plan&) = delete;

    //! `length` values, at first zeros. execute() preserves them, so unused bins stay zero.
    gr_complex* input() { return d_input.data(); }

    //! The `length` results of the last execute().
    const gr_complex* output() const { return d_output.data(); }
    void execute();

private:
    aligned_vector<gr_complex> d_input;
    aligned_vector<gr_complex> d_output;
    direction d_way;
    fftwf_plan_s* d_plan;
};

} // namespace gr::declip::simd

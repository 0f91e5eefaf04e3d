// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/fftw_plan.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <cstdlib>
#include <mutex>
#include <stdexcept>

namespace gr::declip::simd {

fftw_plan::fftw_plan(size_t length, direction way) : d_input(length), d_output(length)
{
    const std::lock_guard lock(gr::fft::planner::mutex());

    // The planner is global. A stock FFT block leaves its thread count and its measured
    // wisdom behind, and either would change this plan.
    fftwf_init_threads();
    fftwf_plan_with_nthreads(1);
    char* wisdom = fftwf_export_wisdom_to_string();
    fftwf_forget_wisdom();

    d_plan = fftwf_plan_dft_1d(static_cast<int>(length),
                               reinterpret_cast<fftwf_complex*>(d_input.data()),
                               reinterpret_cast<fftwf_complex*>(d_output.data()),
                               way == direction::to_time ? FFTW_BACKWARD : FFTW_FORWARD,
                               FFTW_ESTIMATE | FFTW_PRESERVE_INPUT);

    if (wisdom)
        fftwf_import_wisdom_from_string(wisdom);
    std::free(wisdom);
    if (!d_plan)
        throw std::runtime_error("FFTW cannot plan " + std::to_string(length) + " points");
}

fftw_plan::~fftw_plan()
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    fftwf_destroy_plan(d_plan);
}

void fftw_plan::execute() { fftwf_execute(d_plan); }

} // namespace gr::declip::simd

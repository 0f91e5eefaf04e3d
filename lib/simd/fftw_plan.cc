// SPDX-License-Identifier: GPL-3.0-or-later
#include "simd/fftw_plan.h"

#include <fftw3.h>
#include <gnuradio/fft/fft.h>

#include <cstdlib>
#include <map>
#include <mutex>
#include <stdexcept>

namespace gr::declip::simd {
namespace {

struct shared_plan {
    fftwf_plan plan;
    size_t users;
};

//! Guarded by the planner's lock. It is never destroyed, since a plan may outlive static objects.
auto& shared_plans()
{
    static auto* const plans = new std::map<std::pair<size_t, direction>, shared_plan>;
    return *plans;
}

fftwf_complex* as_fftw(aligned_vector<gr_complex>& values)
{
    return reinterpret_cast<fftwf_complex*>(values.data());
}

} // namespace

fftw_plan::fftw_plan(size_t length, direction way) : d_input(length), d_output(length), d_way(way)
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    if (const auto found = shared_plans().find({ length, way }); found != shared_plans().end()) {
        d_plan = found->second.plan;
        ++found->second.users;
        return;
    }

    // The planner is global. A stock FFT block leaves its thread count and its measured
    // wisdom behind, and either would change this plan.
    fftwf_init_threads();
    fftwf_plan_with_nthreads(1);
    char* wisdom = fftwf_export_wisdom_to_string();
    fftwf_forget_wisdom();

    d_plan = fftwf_plan_dft_1d(static_cast<int>(length),
                               as_fftw(d_input),
                               as_fftw(d_output),
                               way == direction::to_time ? FFTW_BACKWARD : FFTW_FORWARD,
                               FFTW_ESTIMATE | FFTW_PRESERVE_INPUT);

    if (wisdom)
        fftwf_import_wisdom_from_string(wisdom);
    std::free(wisdom);
    if (!d_plan)
        throw std::runtime_error("FFTW cannot plan " + std::to_string(length) + " points");
    shared_plans()[{ length, way }] = { d_plan, 1 };
}

fftw_plan::~fftw_plan()
{
    const std::lock_guard lock(gr::fft::planner::mutex());
    const auto own = shared_plans().find({ d_input.size(), d_way });
    if (--own->second.users > 0)
        return;
    fftwf_destroy_plan(d_plan);
    shared_plans().erase(own);
}

//! Several threads may run one plan at once on arrays of their own, which are all aligned alike.
void fftw_plan::execute() { fftwf_execute_dft(d_plan, as_fftw(d_input), as_fftw(d_output)); }

} // namespace gr::declip::simd

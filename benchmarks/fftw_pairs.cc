// SPDX-License-Identifier: GPL-3.0-or-later
// Reads "length count" lines, and answers each with the seconds that one inverse and one
// forward transform take: single precision, measured plans, out of place, data in cache.
#include <fftw3.h>

#include <chrono>
#include <iostream>

int main()
{
    for (int length, count; std::cin >> length >> count;) {
        fftwf_complex* buffers[3];
        for (auto& buffer : buffers)
            buffer = fftwf_alloc_complex(length);
        const fftwf_plan plans[] = {
            fftwf_plan_dft_1d(length, buffers[0], buffers[1], FFTW_BACKWARD, FFTW_MEASURE),
            fftwf_plan_dft_1d(length, buffers[1], buffers[2], FFTW_FORWARD, FFTW_MEASURE)
        };
        for (int i = 0; i < length; ++i) {
            buffers[0][i][0] = i % 7 - 3;
            buffers[0][i][1] = i % 5 - 2;
        }

        const auto start = std::chrono::steady_clock::now();
        for (int i = 0; i < count; ++i)
            for (const fftwf_plan plan : plans)
                fftwf_execute(plan);
        const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
        std::cout << taken.count() / count << std::endl;

        for (const fftwf_plan plan : plans)
            fftwf_destroy_plan(plan);
        for (auto& buffer : buffers)
            fftwf_free(buffer);
    }
}

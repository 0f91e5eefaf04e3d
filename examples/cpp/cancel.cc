// SPDX-License-Identifier: GPL-3.0-or-later
// Clips one OFDM symbol and cancels the distortion, with the kernels alone.
#include <gnuradio/declip/constellation.h>
#include <gnuradio/declip/kernel/clip_filter.h>
#include <gnuradio/declip/kernel/receiver.h>
#include <gnuradio/declip/kernel/saturating_amplifiers.h>

#include <iostream>
#include <numeric>
#include <random>

int main()
{
    using namespace gr::declip;

    std::vector<int> carriers(512);
    std::iota(carriers.begin(), carriers.end(), -256);
    const carrier_grid grid(1024, carriers);
    const std::vector<gr_complex> points = labelled_points(qam(64));
    const auto limiter = std::make_shared<kernel::soft_limiter>(2.0);

    std::mt19937 random;
    std::vector<gr_complex> sent(grid.size()), received(grid.size()), soft(grid.size());
    for (gr_complex& symbol : sent)
        symbol = points[random() % points.size()];
    kernel::clip_filter({ grid, limiter, {} }).process(sent.data(), received.data(), 1);
    kernel::receiver({ kernel::cancellation::cnc, grid, points, limiter })
        .process(received.data(), soft.data(), 1);

    float worst = 0;
    for (size_t i = 0; i < sent.size(); ++i)
        worst = std::max(worst, std::abs(soft[i] - sent[i]));
    std::cout << "The largest error after cancellation is " << worst << "\n";
    return worst < 1e-3f ? 0 : 1;
}

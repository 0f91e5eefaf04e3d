// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <numeric>

namespace gr::declip::kernel {

/*!
 * A step with which (i * step) mod `count` visits every index below `count` once, and with which
 * any run of visits lies evenly over them. It is the first number from 0.382 `count` on that has no
 * factor in common with `count`; 0.382 is the smaller part of the golden section.
 *
 * Frame formats depend on the result, so it must never change.
 */
inline size_t golden_stride(size_t count)
{
    size_t step = (count * 382 + 500) / 1000;
    while (std::gcd(step, count) != 1)
        ++step;
    return step;
}

} // namespace gr::declip::kernel

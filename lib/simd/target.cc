// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/declip/simd.h>

#include "require.h"

#include <hwy/highway.h>

namespace gr::declip {
namespace {

/*!
 * The instruction sets that we have code for and that the processor can run, best first.
 *
 * A build for Arm has NEON alone, and always uses it. Highway is not asked there, because it denies
 * NEON to a processor without the AES instructions, such as the Raspberry Pi 4's. We use none.
 */
std::vector<int64_t> usable_targets()
{
    if constexpr ((HWY_TARGETS & (HWY_TARGETS - 1)) == 0)
        return { HWY_STATIC_TARGET };
    return hwy::SupportedAndGeneratedTargets();
}

// Read at load, because forcing a target hides the others from Highway's own query.
const std::vector<int64_t> available = usable_targets();

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : available)
        names.emplace_back(hwy::TargetName(target));
    return names;
}

std::string simd_target() { return hwy::TargetName(usable_targets().front()); }

void set_simd_target(const std::string& name)
{
    if (name.empty())
        return hwy::SetSupportedTargetsForTest(0);
    std::string choices;
    for (const int64_t target : available) {
        if (name == hwy::TargetName(target))
            return hwy::SetSupportedTargetsForTest(target);
        choices += (choices.empty() ? "" : ", ") + std::string(hwy::TargetName(target));
    }
    refuse("name is '", name, "'; on this processor it must be one of ", choices);
}

} // namespace gr::declip

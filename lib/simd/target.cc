// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/declip/simd.h>

#include "require.h"

#include <hwy/highway.h>

namespace gr::declip {
namespace {

// Read at load, because forcing a target hides the others from Highway's own query.
const std::vector<int64_t> available = hwy::SupportedAndGeneratedTargets();

} // namespace

std::vector<std::string> simd_targets()
{
    std::vector<std::string> names;
    for (const int64_t target : available)
        names.emplace_back(hwy::TargetName(target));
    return names;
}

std::string simd_target() { return hwy::TargetName(hwy::SupportedAndGeneratedTargets().front()); }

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

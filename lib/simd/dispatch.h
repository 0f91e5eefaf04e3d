// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <hwy/highway.h>

/*
 * HWY_DYNAMIC_DISPATCH calls into libhwy for the chosen target every time, which takes as
 * long as a kernel does on a short symbol. This looks it up once.
 */
#if (HWY_TARGETS & (HWY_TARGETS - 1)) == 0
#define DECLIP_DISPATCH(function) HWY_DYNAMIC_DISPATCH(function)
#else
namespace gr::declip::simd {
inline const hwy::ChosenTarget& chosen_target = hwy::GetChosenTarget();
}
#define DECLIP_DISPATCH(function) (*HWY_DISPATCH_TABLE(function)[chosen_target.GetIndex()])
#endif

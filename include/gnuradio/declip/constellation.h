// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/api.h>
#include <gnuradio/digital/constellation.h>

#include <vector>

namespace gr::declip {

/*!
 * Gray-labelled QAM of unit mean power, for a power of two from 4 to 4096 points. A label's
 * upper bits choose the real level. An odd number of bits gives a rectangle twice as wide
 * as it is high, because a cross cannot be Gray-labelled.
 */
DECLIP_API digital::constellation_sptr qam(int order);

//! A constellation's points in the order of their labels, with its pre-differential code applied.
DECLIP_API std::vector<gr_complex>
labelled_points(const digital::constellation_sptr& constellation);

} // namespace gr::declip

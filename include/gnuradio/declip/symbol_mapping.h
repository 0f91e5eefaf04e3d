// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/carrier_grid.h>
#include <gnuradio/digital/constellation.h>
#include <gnuradio/sync_decimator.h>
#include <gnuradio/sync_interpolator.h>

namespace gr::declip {

/*!
 * \brief Bits, one a byte and most significant first, to vectors of data and pilots.
 *
 * `cmd` key: constellation.
 */
class DECLIP_API symbol_mapper_bvc : virtual public gr::sync_decimator
{
public:
    using sptr = std::shared_ptr<symbol_mapper_bvc>;

    static sptr make(const carrier_grid& grid, const digital::constellation_sptr& constellation);

    //! It must have as many points as the one before.
    virtual void set_constellation(const digital::constellation_sptr& constellation) = 0;
};

//! The inverse of symbol_mapper_bvc, by hard decisions.
class DECLIP_API symbol_demapper_vcb : virtual public gr::sync_interpolator
{
public:
    using sptr = std::shared_ptr<symbol_demapper_vcb>;

    static sptr make(const carrier_grid& grid, const digital::constellation_sptr& constellation);

    virtual void set_constellation(const digital::constellation_sptr& constellation) = 0;
};

} // namespace gr::declip

// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/declip/carrier_grid.h>

#include <memory>

namespace gr::declip {

namespace kernel {
struct frame_row;
}

/*!
 * \brief Says what each element of a repeating OFDM frame is.
 *
 * A frame is symbols() rows, each with an element for every carrier of the grid. An element is data
 * in one of several constellations, a known value such as a pilot, or empty. The values are those
 * that the transmitter puts into its inverse DFT, so a boosted pilot has its boost. A layout never
 * changes, and blocks and threads may share one.
 */
class DECLIP_API frame_layout
{
public:
    using sptr = std::shared_ptr<const frame_layout>;

    //! The kind of an element whose value is in known(). A value of zero makes it empty.
    static constexpr int known_kind = -1;

    //! The most constellations in a layout.
    static constexpr size_t max_constellations = 32;

    /*!
     * \param grid The carriers of a row. Only `kinds` says which are pilots, and not the grid.
     * \param constellations The points of 1 to 32 constellations, each in the order of its labels
     *        (see labelled_points()). Each has a power of two of distinct points.
     * \param kinds A row after another: for each element an index into `constellations`, or
     *        known_kind. A row may use up to 8 constellations.
     * \param known As many values as `kinds`. Those of data elements are ignored.
     * \throws std::invalid_argument if an argument breaks these rules, a value is not finite, or no
     *         element holds data.
     */
    frame_layout(carrier_grid grid,
                 std::vector<std::vector<gr_complex>> constellations,
                 std::vector<int> kinds,
                 std::vector<gr_complex> known);

    //! The carriers of a row.
    const carrier_grid& grid() const { return d_grid; }

    //! The points of each constellation, in the order of their labels.
    const std::vector<std::vector<gr_complex>>& constellations() const { return d_constellations; }

    //! Each element's constellation or known_kind, a row after another.
    const std::vector<int>& kinds() const { return d_kinds; }

    //! Each element's known value, which is zero for data and for an empty element.
    const std::vector<gr_complex>& known() const { return d_known; }

    //! The number of OFDM symbols in a frame.
    size_t symbols() const { return d_kinds.size() / d_grid.size(); }

    //! The number of data bits in each symbol of the frame.
    const std::vector<size_t>& bits() const { return d_bits; }

    //! The most data bits in any symbol.
    size_t max_bits() const;

    //! The mean power of an element over the frame, counting the empty ones.
    double mean_power() const { return d_mean_power; }

private:
    friend struct kernel::frame_row;

    void check_constellations() const;
    void check_elements();

    carrier_grid d_grid;
    std::vector<std::vector<gr_complex>> d_constellations;
    std::vector<int> d_kinds;
    std::vector<gr_complex> d_known;
    std::vector<size_t> d_bits;
    double d_mean_power = 0;
    std::shared_ptr<const std::vector<kernel::frame_row>> d_rows;
};

} // namespace gr::declip

// SPDX-License-Identifier: GPL-3.0-or-later
#include "kernel/core/frame_row.h"

#include "kernel/core/labels.h"
#include "kernel/core/resource_grid.h"
#include "kernel/core/slicer.h"
#include "require.h"

namespace gr::declip {

kernel::frame_row::frame_row(const frame_layout& layout, size_t symbol)
    : kinds(padded(layout.grid().size()), padding_kind), known(layout.grid().size())
{
    const size_t carriers = layout.grid().size();
    std::vector<std::vector<size_t>> positions(layout.constellations().size());
    for (size_t position = 0; position < carriers; ++position) {
        const int kind = layout.kinds()[symbol * carriers + position];
        const gr_complex value = layout.known()[symbol * carriers + position];
        if (kind != frame_layout::known_kind) {
            positions[kind].push_back(position);
            kinds[position] = kind;
        } else if (value != 0.0f) {
            known_positions.push_back(position);
            known_values.push_back(value);
            known.set(position, value);
            kinds[position] = kind;
        } else {
            empty_positions.push_back(position);
            kinds[position] = empty_kind;
        }
    }
    for (size_t i = 0; i < positions.size(); ++i) {
        if (positions[i].empty())
            continue;
        if (!groups.empty() && positions[i].size() > groups[largest].positions.size())
            largest = groups.size();
        groups.push_back({ i, std::move(positions[i]) });
    }
    if (groups.size() > symbol_layout::max_groups)
        refuse("kinds has ",
               groups.size(),
               " constellations in symbol ",
               symbol,
               "; a symbol must have at most ",
               symbol_layout::max_groups);
}

frame_layout::frame_layout(carrier_grid grid,
                           std::vector<std::vector<gr_complex>> constellations,
                           std::vector<int> kinds,
                           std::vector<gr_complex> known)
    : d_grid(std::move(grid)),
      d_constellations(std::move(constellations)),
      d_kinds(std::move(kinds)),
      d_known(std::move(known))
{
    check_constellations();
    check_elements();

    std::vector<double> powers;
    for (const std::vector<gr_complex>& points : d_constellations)
        powers.push_back(kernel::slicer(points).mean_power());
    std::vector<kernel::frame_row> rows;
    for (size_t symbol = 0; symbol < symbols(); ++symbol) {
        kernel::frame_row& row = rows.emplace_back(*this, symbol);
        size_t bits = 0;
        for (const auto& [constellation, positions] : row.groups) {
            bits += positions.size() * kernel::label_bits(d_constellations[constellation].size());
            row.power += positions.size() * powers[constellation] / d_grid.size();
        }
        for (const gr_complexd value : row.known_values)
            row.power += std::norm(value) / d_grid.size();
        d_mean_power += row.power / symbols();
        d_bits.push_back(bits);
    }
    if (max_bits() == 0)
        refuse("kinds is -1 everywhere; at least one element must hold data");
    require_range("the mean power of the frame's elements", d_mean_power, 1e-10, 1e10);
    d_rows = std::make_shared<const std::vector<kernel::frame_row>>(std::move(rows));
}

void frame_layout::check_constellations() const
{
    require_range<size_t>(
        "the number of constellations", d_constellations.size(), 1, max_constellations);
    for (size_t i = 0; i < d_constellations.size(); ++i) {
        const std::string name = "constellations[" + std::to_string(i) + "]";
        const std::vector<gr_complex>& points = d_constellations[i];
        require_finite(name.c_str(), points);
        if (points.size() < 2 || points.size() > 4096 || (points.size() & (points.size() - 1)))
            refuse(name, " has ", points.size(), " points; it must have 2, 4, 8 ... or 4096");
        const kernel::slicer decisions(points);
        require_range(("the mean power of " + name).c_str(), decisions.mean_power(), 1e-10, 1e10);
        if (!(decisions.minimum_distance() > 1e-4 * std::sqrt(decisions.mean_power())))
            refuse(name, " has a point twice; its points must all differ");
    }
}

//! Also sets the known values of data elements to zero.
void frame_layout::check_elements()
{
    const size_t carriers = d_grid.size();
    if (d_kinds.empty() || d_kinds.size() % carriers != 0)
        refuse("kinds has ",
               d_kinds.size(),
               " values; it must have one or more rows of ",
               carriers,
               ", one value for each carrier");
    require_size("known", d_known.size(), d_kinds.size(), "value of kinds");
    const int highest = d_constellations.size() - 1;
    for (size_t i = 0; i < d_kinds.size(); ++i) {
        const auto refuse_element = [&](const char* name, auto value, const auto&... wanted) {
            refuse(name, "[", i / carriers, ", ", i % carriers, "] is ", value, wanted...);
        };
        if (d_kinds[i] < known_kind || d_kinds[i] > highest)
            refuse_element("kinds",
                           d_kinds[i],
                           "; it must be -1 or a constellation's index, from 0 to ",
                           highest);
        if (d_kinds[i] != known_kind)
            d_known[i] = 0;
        if (!is_finite(d_known[i]))
            refuse_element("known", d_known[i], "; it must be finite");
    }
}

size_t frame_layout::max_bits() const { return *std::max_element(d_bits.begin(), d_bits.end()); }

} // namespace gr::declip

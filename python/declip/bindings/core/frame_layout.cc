// SPDX-License-Identifier: GPL-3.0-or-later
// The layout of a repeating frame.
#include "core/common.h"

#include "require.h"

#include <gnuradio/declip/frame_layout.h>

namespace gr::declip::bindings {
namespace {

//! The points of each entry, which is a constellation or a list of points.
std::vector<std::vector<gr_complex>> points_of(const py::object& constellations)
{
    if (py::isinstance<digital::constellation>(constellations))
        return { labelled_points(constellations.cast<digital::constellation_sptr>()) };
    if (!py::isinstance<py::sequence>(constellations) || py::isinstance<py::str>(constellations))
        throw py::type_error("frame_layout: constellations must be a list of constellations");
    std::vector<std::vector<gr_complex>> all;
    for (const py::handle each : constellations) {
        if (py::isinstance<digital::constellation>(each)) {
            all.push_back(labelled_points(each.cast<digital::constellation_sptr>()));
            continue;
        }
        const auto points = array<gr_complex>::ensure(each);
        if (!points || points.ndim() != 1)
            throw py::type_error("frame_layout: constellations[" + std::to_string(all.size()) +
                                 "] must be a constellation, such as qam(16), or a list of points");
        all.emplace_back(points.data(), points.data() + points.size());
    }
    return all;
}

std::shared_ptr<frame_layout> make_layout(const carrier_grid& grid,
                                          const py::object& constellations,
                                          const array<double>& kinds,
                                          const optional_array& known)
{
    const auto shape = [](const py::array& values) {
        return py::str(values.attr("shape")).cast<std::string>();
    };
    if (kinds.ndim() < 1 || kinds.ndim() > 2 ||
        size_t(kinds.shape(kinds.ndim() - 1)) != grid.size())
        refuse("kinds has the shape ",
               shape(kinds),
               "; it must be symbols x carriers, with the grid's ",
               grid.size(),
               " carriers");
    if (known && (known->size() != kinds.size() || known->ndim() < 1 ||
                  size_t(known->shape(known->ndim() - 1)) != grid.size()))
        refuse(
            "known has the shape ", shape(*known), "; it must have that of kinds, ", shape(kinds));

    std::vector<int> whole(kinds.size());
    for (size_t i = 0; i < whole.size(); ++i) {
        const double kind = kinds.data()[i];
        if (kind != std::round(kind) || std::abs(kind) > 1e9)
            refuse("kinds holds ", kind, "; each must be -1 or the index of a constellation");
        whole[i] = kind;
    }
    std::vector<gr_complex> values(whole.size());
    if (known)
        std::copy_n(known->data(), values.size(), values.begin());
    return std::make_shared<frame_layout>(grid, points_of(constellations), whole, values);
}

template <class T>
py::array_t<T> to_rows(const frame_layout& layout, const std::vector<T>& values)
{
    return py::array_t<T>({ layout.symbols(), layout.grid().size() }, values.data());
}

} // namespace

void bind_frame_layout(py::module_& module)
{
    using self = const frame_layout&;
    model_class<frame_layout>(module, "frame_layout")
        .def(
            py::init(&make_layout), "grid"_a, "constellations"_a, "kinds"_a, "known"_a = py::none())
        .def("__repr__",
             [](self layout) {
                 return py::str("<frame_layout: {} x {} elements>")
                     .format(layout.symbols(), layout.grid().size());
             })
        .def_property_readonly("grid", &frame_layout::grid)
        .def_property_readonly("constellations",
                               [](self layout) {
                                   py::list arrays;
                                   for (const auto& points : layout.constellations())
                                       arrays.append(to_array(points));
                                   return arrays;
                               })
        .def_property_readonly("kinds", [](self layout) { return to_rows(layout, layout.kinds()); })
        .def_property_readonly("known", [](self layout) { return to_rows(layout, layout.known()); })
        .def_property_readonly("symbols", &frame_layout::symbols)
        .def_property_readonly("bits", &frame_layout::bits)
        .def_property_readonly("mean_power", &frame_layout::mean_power)
        .def("as_pmt", [](const frame_layout::sptr& layout) { return pmt::make_any(layout); });
}

} // namespace gr::declip::bindings

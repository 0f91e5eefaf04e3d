// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <vector>

namespace gr::declip::kernel {

//! The smallest lifting size that is at least this, which must not exceed 384.
int next_lifting_size(int least);

//! The parity checks of a 5G NR LDPC code. Bit i of column c is bit c * size + i of a code word.
struct lifted_graph {
    //! The rows that tie the first four parity columns together. Each further row has its own.
    static constexpr size_t core_rows = 4;
    //! These first columns are never sent.
    static constexpr size_t punctured_columns = 2;

    //! Check i of a row takes bit (i + shift) % size of the column.
    struct edge {
        int column;
        int shift;
    };

    lifted_graph(int base_graph, int size);

    size_t columns() const { return info_columns + rows.size(); }

    size_t size;
    size_t info_columns;
    std::vector<std::vector<edge>> rows; //!< Each by rising column.
};

} // namespace gr::declip::kernel

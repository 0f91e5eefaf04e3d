// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/lanes.h"
#include "simd/quantize.h"

#include <optional>

/*
 * Finds which of several sets of rows of a batch (see lanes.h) hold points of a constellation,
 * while the other rows hold zero. A cost is a squared distance, less that from all zeros.
 */
namespace gr::declip::simd {

struct index_codebook {
    size_t active;
    std::vector<int> rows;          //!< `active` for each combination.
    std::vector<gr_complex> turns;  //!< For each combination, undoes its rotation.
    std::vector<gr_complex> points; //!< In label order.
    std::optional<lattice> grid;    //!< Where the points form one.
    int index_bits;
    int label_bits;
};

enum class index_cost {
    code_words, //!< The least over every code word.
    nearest,    //!< The sum over the rows of the nearest point's.
    log_sum     //!< The same with -variance ln(sum of exp(-cost / variance)) over the points.
};

//! `scratch` has a row for each point of each active row.
void choose_combination(const index_codebook& book,
                        index_cost cost,
                        float variance,
                        const_planar in,
                        float* scratch,
                        int32_t* chosen);

/*!
 * Writes a row for each bit: ln(P(1) / P(0)), exactly or with a maximum for each sum.
 * `llrs` has two rows for each bit, and `scratch` two for each bit of the labels.
 */
void find_llrs(const index_codebook& book,
               bool exact,
               float variance,
               const_planar in,
               float* scratch,
               float* llrs);

} // namespace gr::declip::simd

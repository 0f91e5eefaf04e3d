# SPDX-License-Identifier: GPL-3.0-or-later
"""Higher-order combining in plain float64, and the link of Kryszkiewicz and Bogucka."""

import itertools

import numpy as np
from gnuradio import declip

GRID, QAM, RAPP = declip.carrier_grid(64, range(-3, 3)), declip.qam(64), declip.rapp(-4, 10)


def terms(carriers, order):
    """For each carrier its (plain, conjugate) positions, found by trying all."""
    found = [[] for _ in carriers]
    positions = range(len(carriers))
    for degree in range(1, order // 2 + 2):
        for conjugate in itertools.combinations_with_replacement(positions, degree - 1):
            for plain in itertools.combinations_with_replacement(positions, degree):
                lands = sum(carriers[k] for k in plain) - sum(carriers[k] for k in conjugate)
                if lands in carriers:
                    found[list(carriers).index(lands)].append((list(plain), list(conjugate)))
    return found


def regressors(received, own):
    rows = received.astype(complex)
    return np.stack([rows[:, a].prod(1) * rows[:, b].prod(1).conj() for a, b in own], 1)


def apply(model, received):
    pairs = zip(terms(model.carriers, model.order), model.coefficients, strict=True)
    return np.stack([regressors(received * model.scales, own) @ c for own, c in pairs], 1)

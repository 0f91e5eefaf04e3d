# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
from gnuradio import declip


def noise(rng, shape, power=1.0):
    values = rng.standard_normal(shape) + 1j * rng.standard_normal(shape)
    return (values * np.sqrt(power / 2)).astype(np.complex64)


def centred_grid(fft_len, carriers):
    return declip.carrier_grid(fft_len, range(-(carriers // 2), (carriers + 1) // 2))


def random_symbols(rng, grid, constellation, count):
    """Rows of data, with the grid's pilots in their places."""
    symbols = rng.choice(np.array(constellation.points()), (count, len(grid)))
    if grid.pilot_carriers:
        rows = np.array(grid.pilot_symbols)
        symbols[:, grid.pilot_positions] = rows[np.arange(count) % len(rows)]
    return symbols


def error_db(actual, expected):
    """The power of the difference over that of `expected`."""
    assert np.shape(actual) == np.shape(expected)
    miss = np.sum(np.abs(actual - np.asarray(expected, complex)) ** 2)
    return 10 * np.log10(miss / np.sum(np.abs(expected) ** 2) + 1e-30)


GMP_TERMS = [(0, 0, 0), (1, 1, 0), (-2, -2, 0), (0, 0, 2), (1, 1, 1), (0, 2, 2), (1, -1, 3)]
GMP_COEFFICIENTS = [1.1, 0.15j, -0.05, -0.07 + 0.02j, 0.02, -0.015j, 0.004]

AMPLIFIERS = {
    "soft-limiter": declip.soft_limiter(2.0),
    "scaled-limiter": declip.soft_limiter(3.0, input_power=0.01, gain=3 - 4j),
    "rapp": declip.rapp(3.0, 2.0),
    "odd-rapp": declip.rapp(4.0, 1.37, input_power=50.0, gain=0.5j),
    "saleh": declip.saleh(9.0),
    "polynomial": declip.polynomial_amplifier([1, 0.02j, -0.09, 0.005], max_amplitude=2.0),
    "table": declip.table_amplifier([0, 0.5, 1.2, 2], [0, 0.55, 1.15, 1.5], [0, 1, 4, 10]),
    "gmp": declip.memory_polynomial(GMP_TERMS, GMP_COEFFICIENTS, max_amplitude=2.2),
}

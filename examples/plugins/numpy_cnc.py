# SPDX-License-Identifier: GPL-3.0-or-later
"""Clipping noise cancellation in NumPy, as a plug-in for the simulator.

    declip simulate examples/scenarios/plugin.toml --plugin examples/plugins/numpy_cnc.py --out cnc

Each iteration decides the symbols, passes the decisions through the amplifier's model, and
subtracts the distortion that they give. It suits one pass of a memoryless amplifier and a grid
without pilots. For any other amplifier, use `link.distort` and `link.bussgang_gains`.
"""

import numpy as np


def cnc(received, link, iterations=4):
    points, bins = np.array(link.constellation.points()), link.grid.carriers
    gain = link.amplifier.bussgang_gain()
    scale = link.grid.fft_len * np.sqrt(link.amplifier.input_power / len(bins))
    spectrum = np.zeros((len(received), link.grid.fft_len), complex)
    soft = equalised = received / link.channel / gain
    for _ in range(iterations):
        spectrum[:, bins] = decided = points[abs(soft[..., None] - points).argmin(-1)]
        amplified = np.fft.fft(link.amplifier(np.fft.ifft(spectrum) * scale))[:, bins] / scale
        soft = equalised - (amplified / gain - decided)
    return soft


RECEIVERS = {"numpy-cnc": cnc}

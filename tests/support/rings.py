# SPDX-License-Identifier: GPL-3.0-or-later
"""Kamiya's link, and unfolded CNC and index modulation in plain float64."""

import itertools

import numpy as np
from gnuradio import declip
from gnuradio.declip import oam

from . import reference, signals

RINGS = (8, 40, 0.265, 84.5e9)
GAINS = oam.mode_gains(oam.los_channel(*RINGS))
TILTED = oam.los_channel(*RINGS, tilt_deg=0.1, offset_m=0.04)


def clipped(model, symbols):
    return reference.Link(
        oam.grid(model.modes, model.oversampling), declip.soft_limiter(model.ibo_db)
    ).distort(symbols)


def transmit(rng, model, count, noise_variance, gains=1.0):
    """Return random vectors of a model's link, and what a zero-forcing equaliser makes of them."""
    sent = rng.choice(np.array(declip.qam(model.order).points()), (count, model.modes))
    noise = signals.noise(rng, sent.shape, noise_variance)
    noise = noise @ np.linalg.inv(gains).T if np.ndim(gains) == 2 else noise / gains
    return sent, (clipped(model, sent) + noise).astype(np.complex64)


def staircase(values, thresholds, levels):
    """Kamiya's eq. 20 on odd integers: a sum of ramps, one at each boundary."""
    own = thresholds[(len(thresholds) + 1 - levels) // 2 :][: levels - 1]
    boundaries = np.arange(2 - levels, levels, 2)
    return np.clip((values[..., None] - boundaries) / own, -1, 1).sum(-1)


def run_layers(model, received, channel=None, **changed):
    """Return the input and the output of the last staircase, on odd integers, and their unit."""
    points = np.array(declip.qam(model.order).points())
    unit = np.abs(points.real).min()
    columns, rows = (len(np.unique(part.round(5))) for part in (points.real, points.imag))
    gram = np.eye(model.modes) if channel is None else channel.conj().T @ channel
    coupling = gram / gram.diagonal()[:, None] - np.eye(model.modes)
    names = ("alpha", "beta", "thresholds", "cancellation")
    y, x = received.astype(complex) / unit, np.zeros(received.shape, complex)
    layers = zip(*(changed.get(name, getattr(model, name)) for name in names), strict=True)
    for number, (alpha, beta, thresholds, cancellation) in enumerate(layers):
        residual = y - clipped(model, x * unit) / unit
        u = beta * (residual + alpha * x + (number > 0) * cancellation * residual @ coupling.T)
        x = staircase(u.real, thresholds, columns) + 1j * staircase(u.imag, thresholds, rows)
    return u, x, unit


def code_words(scheme):
    """Return every word's bits and its vector, from Basar's description of the mapper."""
    bits = np.array(list(itertools.product((0, 1), repeat=scheme.bits)), np.uint8)
    vectors = np.zeros((len(bits), scheme.modes), complex)
    labels = itertools.product(range(scheme.order), repeat=scheme.active)
    for vector, (index, label) in zip(
        vectors, itertools.product(range(1 << scheme.index_bits), labels), strict=True
    ):
        vector[scheme.combinations[index]] = scheme.points[list(label)] * np.exp(
            1j * scheme.angles_rad[index]
        )
    return bits, vectors * np.sqrt(scheme.modes / scheme.active)


def distances(received, vectors):
    return np.sum(np.abs(received[:, None] - vectors) ** 2, -1)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Random links whose receiver has the right model, and so must never warn that it does not fit.

`python -m support.right_models COUNT [SEED]` runs so many, and prints each before its log lines.
"""

import sys

import numpy as np
from gnuradio import declip, digital

from . import arrays, flow, reference
from .signals import AMPLIFIERS, noise, random_symbols

# The values in a stream. The monitor examines up to four of its batches in so many.
VALUES = 24_000
CARRIERS = (1, 2, 4, 6, 8, 16, 48, 200, 600, 2048)
STOCK = {"bpsk": digital.constellation_bpsk, "8psk": digital.constellation_8psk}
CONSTELLATIONS = (*STOCK, 4, 16, 16, 32, 64, 64, 256, 256, 1024)
UNFOLDED = ("uca8-256qam-g1.5-l4", "uca8-64qam-g1.26-l8")


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_grid(rng, count):
    """Half of the wider grids have pilots, which may be boosted, and constant or changing."""
    carriers = range(-(count // 2), (count + 1) // 2)
    fft_len = count * pick(rng, (1, 2, 2, 4))
    if count < 6 or rng.random() < 0.5:
        return declip.carrier_grid(fft_len, carriers)
    pilots = carriers[2 :: pick(rng, (6, 12, 100))]
    values = pick(rng, (1, 4 / 3)) * rng.choice([-1, 1], (pick(rng, (1, 4, 127)), len(pilots)))
    return declip.carrier_grid(fft_len, carriers, pilots, pick(rng, (values, abs(values))))


def rayleigh(rng, shape, symbols_per_fade):
    fades = np.fft.fft(noise(rng, (-(-shape[0] // symbols_per_fade), 4), 1 / 4), max(shape[1], 4))
    return np.repeat(fades, symbols_per_fade, 0)[: shape[0], : shape[1]]


def interrupted(rng, clean, kind):
    """The signal without its noise, with pauses or with symbols that are not finite."""
    clean, rows = clean.copy(), len(clean)
    if kind == "late start":
        clean[: rng.integers(rows)] = 0
    if kind == "bursts":
        clean[np.arange(rows) // rng.integers(1, 2 + rows // 20) % 4 < rng.integers(1, 4)] = 0
    if kind == "nan":
        clean[rng.random(rows) < 0.2, 0] = pick(rng, (np.nan, np.inf))
    return clean


def random_link(rng):
    """A description, a receiver block, and its inputs."""
    kind = pick(rng, ("cnc",) * 6 + ("mcnc", "joint", "unfolded", "hoc"))
    name, ibo_db, snr_db = pick(rng, CONSTELLATIONS), rng.uniform(-10, 10), rng.uniform(-10, 60)
    points = STOCK[name]().base() if name in STOCK else declip.qam(name)
    curves = (declip.soft_limiter(ibo_db), declip.rapp(ibo_db, 2.0), declip.saleh(ibo_db + 6))
    model = pick(rng, (*curves, curves[0], pick(rng, list(AMPLIFIERS.values()))))
    grid = random_grid(rng, pick(rng, CARRIERS[:4] if kind == "hoc" else CARRIERS))
    fading = pick(rng, ("none", "none", "given", "equalised"))
    if kind == "unfolded":
        network = declip.load_unfolded(pick(rng, UNFOLDED))
        grid, points = declip.carrier_grid(network.fft_len, range(8)), declip.qam(network.order)
        name, model = network.order, declip.soft_limiter(network.ibo_db)
        fading = pick(rng, ("none", "equalised"))
    rows = max(VALUES // len(grid), 48)
    sent = random_symbols(rng, grid, points, rows)
    data = pick(rng, ("random",) * 8 + ("constant", "repeating"))
    period = {"random": rows, "constant": 1, "repeating": rng.integers(1, 30)}[data]
    sent[:, grid.data_positions] = sent[np.arange(rows) % period][:, grid.data_positions]
    if data == "constant":
        sent[:, grid.data_positions] = sent[0, grid.data_positions[0]]

    others = []
    if kind in ("mcnc", "joint"):
        users, fading = 1 + (kind == "joint"), "none"
        channels = noise(rng, (users, 4, len(grid)))
        if rng.random() < 0.5:
            channels[0] = arrays.sight(grid, 4)
        precoder = channels.conj() / np.linalg.norm(channels, axis=1, keepdims=True) / users**0.5
        others = [random_symbols(rng, grid, points, rows) for _ in range(users - 1)]
        clean = arrays.Array(grid, model, channels[0], precoder).propagate([sent, *others])
        block = declip.mcnc_receiver_vcvc(
            grid, points, model, 4, 1, users=users, channel=channels[0], precoder=precoder
        )
    elif kind == "cnc":
        options = pick(rng, ({}, {}, {"weights": rng.uniform(0.5, 1.5, len(grid))}, {"rounds": 3}))
        options = {} if isinstance(model, declip.memory_polynomial) else options
        clean = reference.Link(grid, model, **options).distort(sent)
        block = declip.cnc_receiver_vcvc(grid, points, model, 1, **options)
    else:
        clean = reference.Link(grid, model).distort(sent)
        if kind == "hoc":
            grid = declip.carrier_grid(grid.fft_len, grid.carriers)
            training = random_symbols(rng, grid, declip.qam(64), 500)
            scale = np.sqrt(np.mean(np.abs(points.points()) ** 2))
            distorted = reference.Link(grid, model).distort(scale * training)
            block = declip.hoc_receiver_vcvc(declip.train_hoc(distorted, training, grid, order=3))
        else:
            block = declip.unfolded_cnc_vcvc(network)

    pauses = pick(rng, ("none", "none", "late start", "bursts", "nan"))
    taps = 1 if fading == "none" else rayleigh(rng, clean.shape, pick(rng, (1, rows)))
    noise_power = np.mean(np.abs(clean) ** 2) / 10 ** (snr_db / 10) * (rng.random() < 0.9)
    with np.errstate(invalid="ignore"):
        received = interrupted(rng, clean, pauses) * taps + noise(rng, clean.shape, noise_power)
        received = received / taps if fading == "equalised" else received
    description = (
        f"{kind} {name} on {len(grid)}/{grid.fft_len} with {len(grid.pilot_carriers)} pilots, "
        f"{model!r:.50}, {snr_db:.0f} dB, fading {fading}, pauses {pauses}, {data} data"
    )
    return description, block, [received, *others, *([taps] if fading == "given" else [])]


def run_link(seed):
    description, block, inputs = random_link(np.random.default_rng(seed))
    print(seed, description, flush=True)
    flow.run(block, *inputs)


if __name__ == "__main__":
    count, first = (*map(int, sys.argv[1:]), 0)[:2]
    for seed in range(first, first + count):
        run_link(seed)

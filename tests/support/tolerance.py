# SPDX-License-Identifier: GPL-3.0-or-later
"""python -m support.tolerance measures the manual's table of what the modem tolerates.

Each row is a fault whose size rises in steps, and whose other properties are drawn at random. The
table has the greatest size up to which 98 of 100 packets arrive, and then how many arrive through
random mixtures within the limits that MIXED states.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np

from . import faults
from .faults import CODED, EDGE, GUARD, PAYLOAD, UNCODED

LINKS = {"uncoded": UNCODED, "coded": CODED}


@dataclass
class Row:
    title: str
    draw: Callable  # From a random generator and a size to a list of faults.
    sizes: list
    mixed: tuple  # The limit in a mixture, without a code and with one. None leaves the fault out.


def sign(rng):
    return rng.choice([-1, 1])


def echo(rng, hz):
    return [faults.echoes((0.3, rng.integers(1, 21), sign(rng) * hz))]


def opposite_echoes(rng, hz):
    return [faults.echoes((0.2, rng.integers(1, 21), hz), (0.2, rng.integers(1, 21), -hz))]


def gain_step(rng, db):
    return [faults.step(sign(rng) * db, 0, rng.integers(*PAYLOAD))]


def phase_step(rng, degrees):
    return [faults.step(0, sign(rng) * degrees, rng.integers(*PAYLOAD))]


def early_step(rng, db):
    return [faults.step(sign(rng) * db, sign(rng) * 10 * db, rng.integers(PAYLOAD[0]))]


def spurs(rng, db):
    return [faults.tone(rng.uniform(-EDGE, EDGE), db) for _ in range(2)]


def outer_tone(rng, db):
    return [faults.tone(sign(rng) * (EDGE + GUARD + rng.uniform(0, 300e3)), db)]


def neighbour(rng, db):
    near = EDGE + GUARD + rng.uniform(0, 100e3)
    return [faults.band(*sorted(sign(rng) * np.array([near, near + 200e3])), db)]


def jammer(rng, db):
    low = rng.uniform(-EDGE, EDGE - 50e3)
    return [faults.band(low, low + 50e3, db)]


def clicks(rng, db):
    return [faults.clicks(db, 10, rng.integers(0, PAYLOAD[1], 3))]


def long_click(rng, length):
    return [faults.clicks(10, int(length), [rng.integers(*PAYLOAD)])]


def offset(rng, khz):
    return [faults.offset(sign(rng) * khz * 1e3), *[faults.mirror] * rng.integers(2)]


# In the order in which the signal meets them.
ROWS = [
    Row("Droop over a frame, dB", lambda _, db: [faults.droop(db)], [1, 2, 4, 6, 10], (1.5, 4)),
    Row(
        "An echo at -10 dB: its Doppler shift, Hz", echo, [10, 25, 50, 75, 100, 150, 200], (25, 50)
    ),
    Row(
        "Two at -14 dB, with opposite shifts, Hz",
        opposite_echoes,
        [10, 25, 50, 75, 100, 150, 200],
        (None, 50),
    ),
    Row(
        "Clock offset, ppm",
        lambda rng, ppm: [faults.clock(sign(rng) * ppm)],
        [50, 100, 200, 400],
        (50, 100),
    ),
    Row("Frequency offset, mirrored or not, kHz", offset, [100, 200, 300, 400, 480], (200, 200)),
    Row("A step of gain in the payload, dB", gain_step, [1, 2, 3, 6, 10, 20], (1.5, 6)),
    Row(
        "A step of phase in the payload, degrees",
        phase_step,
        [10, 15, 20, 30, 45, 90, 180],
        (15, 45),
    ),
    Row(
        "A step before it, dB, with 10 degrees for each",
        early_step,
        [0.5, 1, 1.5, 2, 3, 4],
        (None, None),
    ),
    Row("Two spurs in the band, each in dBc", spurs, [-40, -30, -20, -10, -5, 0], (-25, -15)),
    Row("Noise on 5% of the band, dBc", jammer, [-50, -45, -40, -30, -20, -10, -5, 0], (None, -20)),
    Row(
        "A tone 100 kHz or more beyond the band, dBc", outer_tone, [0, 10, 15, 20, 25, 30], (15, 15)
    ),
    Row("A neighbour as far off, 200 kHz wide, dBc", neighbour, [0, 10, 15, 20, 25, 30], (15, 15)),
    Row("Three clicks of 10 samples in a frame, dBc", clicks, [0, 10, 20, 30, 40], (None, 15)),
    Row(
        "A click at +10 dBc in the payload, samples",
        long_click,
        [5, 10, 15, 20, 40, 100, 400],
        (None, None),
    ),
]


def mixture(rng, name):
    """Each fault is there with a chance of 0.4, and is then within 10 dB, or 70%, of its limit."""
    drawn = []
    for row in ROWS:
        limit = row.mixed[name == "coded"]
        if limit is not None and rng.random() < 0.4:
            share = rng.uniform(0.3, 1)
            size = limit + 20 * np.log10(share) if row.title.endswith("dBc") else limit * share
            drawn.append((row.title, size, row.draw(rng, size)))
    return drawn


def mixed_arrivals(name, seed, count=2):
    rng = np.random.default_rng(seed)
    every = [fault for *_, each in mixture(rng, name) for fault in each]
    # Mirroring comes last, as it does in a receiver.
    every.sort(key=lambda fault: fault is faults.mirror)
    return faults.arrivals(rng, LINKS[name], every, count)


def limit_of(index, name):
    row, reached = ROWS[index], "None"
    for size in row.sizes:
        generators = [np.random.default_rng([index, seed]) for seed in range(50)]
        if sum(faults.arrivals(r, LINKS[name], row.draw(r, size), 2) for r in generators) < 98:
            return reached
        reached = f"{size}"
    return f"{reached} or more"


def main():
    print(
        "| Fault | Uncoded | Coded | In a mixture, uncoded | In a mixture, coded |\n"
        + "|---" * 5
        + "|"
    )
    with ProcessPoolExecutor() as pool:
        for index, row in enumerate(ROWS):
            alone = pool.map(limit_of, [index] * 2, LINKS)
            mixed = ["" if limit is None else f"{limit}" for limit in row.mixed]
            print("|", " | ".join([row.title, *alone, *mixed]), "|", flush=True)
        for name in LINKS:
            arrived = sum(pool.map(mixed_arrivals, [name] * 1000, range(1000, 2000), chunksize=50))
            print(f"Mixtures, {name}: {arrived} of 2000 packets")


if __name__ == "__main__":
    main()

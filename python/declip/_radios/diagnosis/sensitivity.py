# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the SNR that a link needs, by sending its packets through white noise.

No formula covers every constellation, code, clipper and receiver, and this takes under a second.
"""

import numpy as np

from ... import kernel
from ..._core.types import Samples
from ..._links.burst import burst_link
from ..._native import amplifier as Amplifier

_PACKETS = 10
_LOWEST_DB, _HIGHEST_DB, _STEP_DB = -6.0, 58.0, 0.5
# Longer packets would take longer to try, and need only a little more.
_MOST_BYTES = 8192


def needed_snr_db(link: burst_link, packet_bytes: int, has_amplifier: bool) -> float | None:
    """Return the SNR in the band at which about nine packets in ten arrive, or None if none does.

    Args:
        link: Its transmitter and its receiver are both run.
        packet_bytes: The packets' length.
        has_amplifier: Whether the bursts go through the link's model, if that is a given one.
    """
    size = min(packet_bytes, _MOST_BYTES)
    link = link.replace(max_packet_bytes=size, file_packet_bytes=None)  # Small buffers are quick.
    rng, modulator = np.random.default_rng(0), kernel.burst_modulator(link)
    bursts = np.array([modulator.modulate(rng.bytes(size), number) for number in range(_PACKETS)])
    if has_amplifier and isinstance(model := link.amplifier, Amplifier):
        drive = np.float32(np.sqrt(model.input_power / modulator.signal_power))
        bursts = np.array([model(drive * burst) for burst in bursts])
    symbol_len = link.grid.fft_len + link.cp_len
    behind_preamble = bursts[:, link.lead_len + 2 * symbol_len : bursts.shape[1] - link.tail_len]
    power = np.mean(np.abs(behind_preamble) ** 2) * link.grid.fft_len / len(link.grid)
    bursts = np.pad(bursts / np.sqrt(power), ((0, 0), (0, symbol_len))).astype(np.complex64)
    noise = rng.standard_normal((_PACKETS, 2 * bursts.shape[1]), np.float32).view(np.complex64)

    demodulator = kernel.burst_demodulator(link)

    def delivers(snr_db: float) -> bool:
        deviation = np.float32(10 ** (-snr_db / 20) / np.sqrt(2))
        return _loses_at_most_one(demodulator, bursts + deviation * noise)

    low_db, high_db = _LOWEST_DB, _HIGHEST_DB
    while high_db - low_db > _STEP_DB:
        middle_db = (low_db + high_db) / 2
        low_db, high_db = (low_db, middle_db) if delivers(middle_db) else (middle_db, high_db)
    return high_db if high_db < _HIGHEST_DB else None


def _loses_at_most_one(demodulator: kernel.burst_demodulator, bursts: Samples) -> bool:
    lost = 0
    for burst in bursts:
        lost += 1 - sum(frame.crc_ok for frame in demodulator.process(burst))
        if lost > 1:
            return False
    return True

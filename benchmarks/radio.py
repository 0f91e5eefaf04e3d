# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst modem, against GNU Radio's own OFDM receiver."""

import os
import statistics
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from gnuradio import blocks, declip, digital, gr
from gnuradio.declip import kernel
from numpy.typing import NDArray

from .harness import Result, compare, processes, seconds

LINKS = Path(__file__).parents[1] / "examples/links"
PACKET_BYTES, SAMPLES = 5948, 1 << 24


def _on_air(samples: NDArray[Any], snr_db: float = 32) -> NDArray[Any]:
    """Add noise, and an offset of 2.3 carriers."""
    turned = samples * np.exp(2j * np.pi * 2.3 / 1024 * np.arange(len(samples)))
    noise = 2 * float(np.mean(np.abs(samples) ** 2)) / 10 ** (snr_db / 10)
    return np.asarray(kernel.add_noise(turned, noise, 1))


def _bursts(link: declip.burst_link, size: int = PACKET_BYTES) -> list[NDArray[Any]]:
    modulator, rng = kernel.burst_modulator(link), np.random.default_rng(0)
    return [modulator.modulate(rng.bytes(size), number) for number in range(32)]


def _receive(samples: NDArray[Any], receiver: Any, *after: Any) -> float:
    """Return the seconds a sample."""
    graph, head = gr.top_block(), blocks.head(gr.sizeof_gr_complex, SAMPLES)
    graph.connect(blocks.vector_source_c(samples, True), head, receiver, *after)
    return seconds(graph.run) / SAMPLES


def _ours(link: declip.burst_link, samples: NDArray[Any]) -> float:
    receiver = declip.burst_rx(link)
    taken = _receive(samples, receiver)
    if receiver.packets_received() < SAMPLES // (len(samples) // 32):
        raise RuntimeError("the burst receiver lost packets")
    return taken


class _Stock:
    """8PSK on the same carriers, in frames of as many symbols."""

    SIZE = 2972

    def __init__(self, link: declip.burst_link) -> None:
        carriers, pilots = np.array(link.grid.carriers), list(link.grid.pilot_carriers)
        self._arguments = {
            "fft_len": link.grid.fft_len,
            "cp_len": link.cp_len,
            "occupied_carriers": [carriers[link.grid.data_positions].tolist()],
            "pilot_carriers": [pilots],
            "pilot_symbols": [[1.0] * len(pilots)],
            "bps_payload": 3,
            "scramble_bits": True,
        }
        data = np.random.default_rng(0).bytes(64 * self.SIZE)
        graph, sink = gr.top_block(), blocks.vector_sink_c()
        tagger = blocks.stream_to_tagged_stream(1, 1, self.SIZE, "packet_length")
        transmitter = digital.ofdm_tx(**self._arguments)
        graph.connect(blocks.vector_source_b(list(data)), tagger, transmitter, sink)
        graph.run()
        frames = np.array(sink.data()).reshape(64, -1)
        self._samples = _on_air(np.pad(frames, ((0, 0), (link.lead_len, link.tail_len))).ravel())

    def __call__(self) -> float:
        sink = blocks.vector_sink_b()
        taken = _receive(self._samples, digital.ofdm_rx(**self._arguments), sink)
        if len(sink.data()) < 0.9 * self.SIZE * SAMPLES / (len(self._samples) / 64):
            raise RuntimeError("the stock receiver lost packets, so its time means little")
        return taken


def _latency(link: declip.burst_link) -> float:
    """Return the seconds from being given a burst's last symbol to having its packet."""
    demodulator, times = kernel.burst_demodulator(link), []
    last = link.grid.fft_len + link.cp_len + link.tail_len
    for burst in np.split(_on_air(np.concatenate(_bursts(link))), 32):
        demodulator.process(burst[:-last])
        times.append(seconds(partial(demodulator.process, burst[-last:])))
    return statistics.median(times)


def _measure(name: str) -> tuple[float, str]:
    link = declip.load_link(LINKS / f"{name}.toml")
    samples = np.concatenate(_bursts(link))
    if link.amplifier:
        amplifier = declip.rapp(4, 2, kernel.burst_modulator(link).signal_power)
        samples = kernel.amplifier_stream(amplifier).process(samples)
    ratio, taken = compare(partial(_ours, link, _on_air(samples)), _Stock(link), 5)
    rates = f"{1e-6 / taken:.1f} MS/s; stock {1e-6 * ratio / taken:.1f}"
    return 1 / ratio, f"{rates}; latency {1e6 * _latency(link):.0f} us"


def modem() -> Iterator[Result]:
    """The whole receiver in a flowgraph: its samples a second over those of digital.ofdm_rx"""
    # The stock blocks hang unless a buffer holds a whole frame. A process reads this as it starts.
    with mock.patch.dict(os.environ, GR_CONF_DEFAULT_BUFFER_SIZE="524288"), processes(1) as pool:
        for name, target in (("clipped_64qam", 1), ("learned_amplifier", None)):
            yield Result(name, *pool.submit(_measure, name).result(), at_least=target)


def _decode(link: declip.burst_link, samples: NDArray[Any], is_whole: bool) -> float:
    """Return the seconds a sample, for frames that must all be whole or all be damaged."""
    demodulator, found = kernel.burst_demodulator(link), []
    taken = seconds(lambda: found.extend(demodulator.process(samples)))
    if len(found) < 64 or any(burst.crc_ok != is_whole for burst in found):
        raise RuntimeError(f"not every frame was {'whole' if is_whole else 'damaged'}")
    return taken / len(samples)


def fade() -> Iterator[Result]:
    """The coded receiver on frames that it cannot decode: its rate over that at 32 dB"""
    code = declip.nr_ldpc(7936, 11904)
    link = declip.load_link(LINKS / "clipped_64qam.toml")
    for method in ("coded", "cnc"):
        coded = link.replace(code=code, method=method, iterations=None)
        samples = np.pad(np.tile(np.concatenate(_bursts(coded, 3964)), 2), 1000)
        good = partial(_decode, coded, _on_air(samples), True)
        # The first packets arrive at about 14 dB.
        for snr_db in (4, 10, 13.5):
            bad = partial(_decode, coded, _on_air(samples, snr_db), False)
            ratio, taken = compare(bad, good, 5)
            rates = f"{1e-6 / taken:.1f} MS/s; on good frames {1e-6 * ratio / taken:.1f}"
            yield Result(f"{method}, at {snr_db} dB", 1 / ratio, rates, at_least=0.34)

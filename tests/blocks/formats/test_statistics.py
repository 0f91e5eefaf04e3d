# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst receiver's statistics, on the kernel and a running block, and a script's diagnosis."""

import numpy as np
import pytest
from gnuradio import blocks, declip, gr
from gnuradio.declip import kernel

from support import air, flow

LINK = air.example_link()


def mixed_stream(rng):
    """Two good frames, a mirrored one, one that lacks its header, and one that is far off tune."""
    frames = [air.bursts(LINK, [rng.bytes(500)], [3000]) for _ in range(5)]
    frames[2] = frames[2].conj()
    frames[3][LINK.lead_len + 2 * (1024 + 64) :] = 0
    frames[4] = air.through_air(rng, LINK, frames[4], spacings=300)
    return air.through_air(rng, LINK, np.concatenate(frames), 40)


def counts(seen):
    return seen.preambles, seen.headers, seen.mirrored_frames, seen.out_of_range_preambles


def test_the_kernel_measures_levels_and_counts_what_gave_no_frame(rng):
    values = np.clip(mixed_stream(rng).view(np.float32), -0.6, 0.6)
    samples, demodulator = values.view(np.complex64), kernel.burst_demodulator(LINK)
    before = demodulator.statistics()
    demodulator.process(samples)
    seen, powers = demodulator.statistics(), np.abs(samples) ** 2
    assert (before.samples, seen.samples, counts(seen)) == (0, len(samples), (4, 3, 1, 1))
    assert seen.out_of_range_offset_carriers == pytest.approx(300, abs=1)
    assert (seen.mean_power, seen.peak_power) == pytest.approx((powers.mean(), powers.max()), 1e-4)
    at_rail = np.abs(values).reshape(-1, 2).max(axis=1) == np.float32(0.6)
    assert seen.rail_share == pytest.approx(at_rail.mean(), rel=0.05)


def test_a_running_blocks_statistics_carry_on_through_setters(rng):
    samples, receiver = mixed_stream(rng), declip.burst_rx(LINK)
    top = gr.top_block()
    top.connect(blocks.vector_source_c(samples, True), receiver)
    top.start()
    try:
        for iterations in range(4, 8):
            before = receiver.statistics()
            receiver.set_iterations(iterations)
            assert receiver.statistics().samples >= before.samples
            wanted = before.samples + 5 * len(samples)
            flow.wait_until(lambda wanted=wanted: receiver.statistics().samples > wanted, 10)
    finally:
        top.stop()
        top.wait()
    seen = receiver.statistics()
    # Each of the four setters, and the stop, may cost a frame.
    expected = np.array([4, 3, 1, 1]) * seen.samples / len(samples)
    assert counts(seen) == pytest.approx(expected, abs=5)
    assert seen.mean_power == pytest.approx(np.mean(np.abs(samples) ** 2), rel=0.05)


def test_a_monitor_finds_the_same_however_a_script_splits_and_reuses_its_buffer(rng):
    link = air.example_link(max_packet_bytes=500)
    samples = air.rough_air(rng, link, air.bursts(link, [rng.bytes(500)] * 8), 16)
    samples[100] = np.nan
    whole, split = declip.ReceptionMonitor(link), declip.ReceptionMonitor(link)
    whole.process(samples)
    buffer = np.empty(700, np.complex64)
    for part in np.array_split(samples, len(samples) // 700 + 1):
        buffer[: len(part)] = part
        split.process(buffer[: len(part)])
    (finding,) = whole.findings()
    assert (finding.cause, split.findings()) == ("low_snr", [finding])
    assert whole.findings(0) == []
    with pytest.raises(ValueError, match="overflows"):
        whole.findings(overflows=-1)

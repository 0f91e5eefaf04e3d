# SPDX-License-Identifier: GPL-3.0-or-later
"""declip.ofdm_rx against the stock receiver, through GNU Radio's own fading channels."""

import numpy as np
import pytest
from gnuradio import blocks, channels, declip, digital, gr

from support import flow, signals

OPTIONS = {"bps_payload": 2, "scramble_bits": True}
CHANNELS = {
    "selective": lambda doppler: channels.selective_fading_model(
        8, doppler, False, 4.0, 1, [0, 1.3, 3.7], [1, 0.7, 0.4], 8
    ),
    "dynamic": lambda doppler: channels.dynamic_channel_model(
        1e6, 0.01, 50, 0.5, 500, 8, doppler * 1e6, True, 4.0, [0, 0.9, 1.7], [1, 0.8, 0.3], 8, 0, 1
    ),
}


def frames(rng, count, size):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_b(rng.integers(0, 256, count * size).tolist())
    tagger = blocks.stream_to_tagged_stream(1, 1, size, "packet_length")
    graph.connect(source, tagger, digital.ofdm_tx(**OPTIONS), sink)
    graph.run()
    samples = np.reshape(sink.data(), (count, -1))
    return np.pad(np.pad(samples / samples.std(), ((0, 0), (0, 300))).ravel(), (1000, 10000))


def delivered(samples, size):
    """By the stock receiver, and by ours."""
    receivers = digital.ofdm_rx(**OPTIONS), declip.ofdm_rx(**OPTIONS)
    return [len(flow.run(each, samples, dtype=np.uint8).items) // size for each in receivers]


def test_a_strong_moving_echo_costs_no_packet(rng):
    sent = frames(rng, 40, 400)
    echo = 0.7 * np.roll(sent, 3) * np.exp(2j * np.pi * 1e-4 * np.arange(len(sent)))
    assert delivered(sent + echo + signals.noise(rng, len(sent), 0.031**2), 400)[1] == 40


@pytest.mark.parametrize("doppler", [1e-5, 1e-4, 3e-4, 1e-3])
@pytest.mark.parametrize("name", CHANNELS)
def test_it_delivers_at_least_as_many_packets_as_the_stock_receiver(name, doppler, rng):
    """The Doppler shift is in cycles a sample."""
    faded = flow.run(CHANNELS[name](doppler), frames(rng, 60, 40)).items
    power = np.var(faded)
    counts = np.array(
        [
            delivered(faded + signals.noise(rng, len(faded), power / 10 ** (snr_db / 10)), 40)
            for snr_db in (10, 18, 26, 40)
        ]
    )
    stock, ours = counts.T
    # Both meet the same fades, so only the few packets at a threshold differ by chance.
    assert np.all(ours >= stock - 2)
    assert ours.sum() > stock.sum()

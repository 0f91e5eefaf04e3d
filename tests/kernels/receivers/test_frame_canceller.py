# SPDX-License-Identifier: GPL-3.0-or-later
"""The adaptive canceller on each instruction set. tests/library/receivers has more cases."""

import numpy as np
import pytest
from gnuradio.declip import kernel

from support import frames, signals


@pytest.mark.parametrize(
    "amplifier", [frames.limiter(3), frames.rapp(4.5)], ids=["limiter", "rapp"]
)
def test_it_reaches_the_noise_without_a_model(amplifier, rng):
    layout = frames.layout(150, 256)
    link = frames.Link(rng, layout, amplifier, 60)
    output, _ = frames.cancel(layout, link.received(32) * 1.02)
    assert link.evm_db(link.received(32)) > -21
    assert link.evm_db(output, 30) < -31.3


@pytest.mark.parametrize("given", ["channel", "noise"])
def test_llrs_in_fading_are_the_exact_ones(given, rng):
    """Without distortion the exact LLRs follow from the noise's variance on each carrier."""
    layout = frames.layout(150, 256, 16, is_plain=True)
    link, channel = frames.Link(rng, layout, frames.linear, 30), signals.noise(rng, 150)
    variance = 0.02 / np.abs(channel) ** 2
    received = link.sent + link.noise * np.sqrt(variance)
    side = {"channel": 7j * channel} if given == "channel" else {"noise": variance}
    output, llrs = kernel.frame_canceller(layout).demap(received, **side)

    points, bits = layout.constellations[0], np.arange(16)[:, None] >> np.arange(3, -1, -1) & 1
    likelihoods = np.exp(-(np.abs(output[..., None] - points) ** 2) / variance[:, None]) + 1e-300
    exact = np.log(likelihoods @ bits / (likelihoods @ (1 - bits))).ravel()
    unsure = np.abs(exact) < 10
    assert np.dot(llrs[unsure], exact[unsure]) / np.sum(exact[unsure] ** 2) == pytest.approx(
        0.95, abs=0.1
    )
    assert np.corrcoef(llrs[unsure], exact[unsure])[0, 1] > 0.98

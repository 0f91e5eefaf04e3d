# SPDX-License-Identifier: GPL-3.0-or-later
"""What the engine counts, so that a user can be told why packets were lost."""

import numpy as np
import pytest

from support import signals
from support.interference import neighbour, shifted


def frame(parts, rng):
    samples = np.array(parts.example_send(rng.bytes(400), 0, None))
    return samples / samples.std()


def on_air(rng, frames):
    samples = np.concatenate([np.pad(each, 1500) for each in frames])
    return samples + signals.noise(rng, len(samples), 1e-3)


def test_noise_has_a_level_and_nothing_else(parts, rng):
    samples = signals.noise(rng, 50_001, 1e-6)
    seen = parts.example_statistics(samples, 1 << 20)
    assert seen["samples"] == len(samples)
    assert seen["mean_power"] == pytest.approx(np.mean(np.abs(samples) ** 2), rel=1e-5)
    assert seen["peak_power"] == pytest.approx(np.max(np.abs(samples) ** 2), rel=1e-5)
    assert seen["rail_share"] < 1e-4
    assert (seen["has_burst"], seen["preambles"]) == (False, 0)


def test_a_converters_rails_are_found_at_any_scale(parts, rng):
    codes = np.clip(np.round(rng.normal(0, 70, (50_000, 2))), -128, 127)
    share = np.isin(codes, [-128, 127]).any(1).mean()
    seen = parts.example_statistics(codes @ [3e-5, 3e-5j], 1 << 20)
    assert seen["rail_share"] == pytest.approx(share, rel=0.02)


@pytest.mark.parametrize("neighbour_db", [-100, 10])
def test_each_fate_of_a_frame_is_counted_once_however_the_stream_is_split(neighbour_db, parts, rng):
    """Beside a neighbour, both detectors may find a frame."""
    good, headless = frame(parts, rng), frame(parts, rng)
    headless[300:] = signals.noise(rng, len(headless) - 300)
    samples = on_air(rng, [good, headless, good.conj(), good, headless])
    rise = np.minimum(np.arange(len(samples)) / 1000, 1) ** 2
    samples += rise * neighbour(rng, len(samples), 0.45, 0.55, neighbour_db)
    seen = parts.example_statistics(samples, 1 << 20)
    assert (seen["preambles"], seen["preambles_without_header"]) == (5, 2)
    assert (seen["mirrored_frames"], seen["beyond_range"]) == (1, 0)
    assert seen["detections"] >= 5
    assert parts.example_statistics(samples, 37) == seen


def test_an_offset_beyond_the_range_is_measured(parts, rng):
    seen = parts.example_statistics(on_air(rng, [shifted(frame(parts, rng), -0.31)]), 1 << 20)
    assert (seen["has_burst"], seen["preambles"], seen["beyond_range"]) == (True, 0, 1)
    assert seen["offset_beyond_range"] == pytest.approx(-0.31 * 128, abs=0.02)

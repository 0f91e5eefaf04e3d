# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the noise level of a scenario, which each paper defines in its own way."""

from collections.abc import Collection
from typing import NamedTuple

from ...._files import fields

# The keys that state a noise level on any link.
NOISE_LEVELS = ("snr_db", "ebn0_db", "esn0_db", "tx_ebn0_db")


class NoiseLevel(NamedTuple):
    """A ratio of signal to noise.

    Attributes:
        key: The key that states the level, such as "ebn0_db", and so says which signal is meant.
        ratio: The level as a ratio of powers.
    """

    key: str
    ratio: float


def read_noise_level(channel: fields.Fields, keys: Collection[str]) -> NoiseLevel | None:
    """Return the level that a [channel] table gives under one of `keys`, or None for no noise."""
    given = [key for key in keys if key in channel]
    if len(given) > 1:
        raise ValueError(f"channel has both {given[0]} and {given[1]}; give one")
    if not given:
        return None
    return NoiseLevel(given[0], 10 ** (channel.need(given[0], fields.real_in(-100, 300)) / 10))

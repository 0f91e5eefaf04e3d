# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of link that a scenario can describe. A new kind joins by being listed."""

from .base import Link
from .coded import CodedMimoLink, CodedOfdmLink
from .mimo import MimoLink
from .oam import OamLink
from .oam_im import OamImLink
from .ofdm import OfdmLink

__all__ = ["LINKS", "Link"]

LINKS: dict[str, type[Link]] = {
    "ofdm": OfdmLink,
    "mimo": MimoLink,
    "coded-ofdm": CodedOfdmLink,
    "coded-mimo": CodedMimoLink,
    "oam": OamLink,
    "oam-im": OamImLink,
}

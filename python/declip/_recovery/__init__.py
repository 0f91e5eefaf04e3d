# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a capture through the receiver blocks, and scores the result."""

from .recover import Recovery, recover
from .scoring import Score

__all__ = ["Recovery", "Score", "recover"]

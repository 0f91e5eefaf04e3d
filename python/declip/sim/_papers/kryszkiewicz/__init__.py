# SPDX-License-Identifier: GPL-3.0-or-later
"""Kryszkiewicz and Bogucka: higher-order combining."""

from pathlib import Path

from ..figures import Paper
from . import error_rates

PAPER = Paper(
    'P. Kryszkiewicz and H. Bogucka, "Nonlinear symbols combining for Power Amplifier-distorted '
    'OFDM signal reception"',
    Path(__file__).parent,
    {"terms": error_rates.terms, "fig2": error_rates.fig2, "fig3": error_rates.fig3},
)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds out why the burst modem lost packets."""

from .findings import Finding
from .monitor import ReceptionMonitor

__all__ = ["Finding", "ReceptionMonitor"]

# SPDX-License-Identifier: GPL-3.0-or-later
"""Readers of IQ capture files: CSV, SigMF, raw complex64, .npy and .mat."""

from .capture import Capture, open_capture, read_capture

__all__ = ["Capture", "open_capture", "read_capture"]

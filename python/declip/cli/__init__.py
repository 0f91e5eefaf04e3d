# SPDX-License-Identifier: GPL-3.0-or-later
"""The `declip` command. Only its command line is an interface; scripts use the library."""

from ._main import main

__all__ = ["main"]

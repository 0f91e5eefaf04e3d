# SPDX-License-Identifier: GPL-3.0-or-later
"""Receivers that a user has written in Python.

plugin   runs one receiver, in this process or in a worker, and reports its faults
reading  finds the receivers and amplifiers in the files and dictionaries that a user gives
digest   tells whether a receiver has changed since a run began
"""

from .plugin import Plugin
from .reading import Contents, PluginSources, read_plugins

__all__ = ["Contents", "Plugin", "PluginSources", "read_plugins"]

# SPDX-License-Identifier: GPL-3.0-or-later
"""The terms of higher-order combining. Its models and blocks are in `declip` itself."""

from ._terms import term_counts, terms

__all__ = ["term_counts", "terms"]

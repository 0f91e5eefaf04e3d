# SPDX-License-Identifier: GPL-3.0-or-later
"""The terms of higher-order combining, and the full combiner that they were chosen from.

The models and blocks for a receiver are in `declip` itself.
"""

from ._full import full_combiner, train_full_combiner
from ._terms import term_counts, terms

__all__ = ["full_combiner", "term_counts", "terms", "train_full_combiner"]

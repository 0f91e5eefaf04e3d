# SPDX-License-Identifier: GPL-3.0-or-later
"""The link simulator: scenarios in, error rates out. docs/simulator.md is its manual."""

from ._folder import load_results
from ._results import Results
from ._scenario import Scenario, load_scenario
from ._simulate import simulate
from ._train import Training, train

__all__ = ["Results", "Scenario", "Training", "load_results", "load_scenario", "simulate", "train"]

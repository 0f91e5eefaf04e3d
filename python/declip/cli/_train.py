# SPDX-License-Identifier: GPL-3.0-or-later
"""Train unfolded CNC for the link in a scenario."""

import argparse
import sys
from pathlib import Path

from .._files import atomic
from ..oam._unfolded import save_unfolded
from ._common import check_outputs, picture
from ._progress import progress_bar


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", type=Path, metavar="SCENARIO.toml")
    add("--out", type=Path, required=True, metavar="MODEL.json", help="the model's file")
    add("--plot", type=picture, metavar="FILE", help="the loss (default: MODEL-loss.png)")


def run(arguments: argparse.Namespace) -> int:
    from .._plots.losses import plot_losses
    from ..sim import train

    check_outputs([arguments.out], [arguments.scenario])
    plot = arguments.plot or arguments.out.with_name(f"{arguments.out.stem}-loss.png")
    check_outputs([plot], [arguments.scenario, arguments.out])
    with progress_bar(arguments.scenario.name) as show:
        training = train(
            arguments.scenario,
            lambda done, steps, loss: show(done, steps, f"of {steps:,} steps, loss {loss:.3g}"),
        )
    description = repr(training.model).strip("<>").partition(": ")[2]
    with atomic.together():
        save_unfolded(training.model, arguments.out)
        plot_losses(plot, training.losses, training.first_batch_losses, description)
    first, *_, last = training.first_batch_losses.values()
    print(f"Trained for {description}; a batch's loss went from {first:.3g} to {last:.3g}")
    print(f"Wrote {arguments.out} and {plot}")
    for warning in training.warnings:
        print(f"declip train: warning: {warning}", file=sys.stderr)
    return 0

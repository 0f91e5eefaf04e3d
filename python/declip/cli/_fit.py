# SPDX-License-Identifier: GPL-3.0-or-later
"""Fit an amplifier model to captures of its input and output."""

import argparse
import cmath
import math
import sys
from pathlib import Path
from typing import Any

from .._amplifiers.files import save_amplifier
from .._amplifiers.fitting import MODELS, AmplifierFit, fit_amplifier
from .._captures import faults
from .._core.errors import JobFailedError
from .._core.units import common_sample_rate, to_db
from .._files import atomic
from .._native import memory_polynomial
from ._columns import add_columns, open_with_columns
from ._common import check_outputs, in_range, picture, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("sent", type=Path, metavar="SENT", help="the input: CSV, SigMF, complex64, .npy or .mat")
    add("received", type=Path, metavar="RECEIVED", help="the output, at any delay and gain")
    add("--out", type=Path, required=True, metavar="MODEL.json", help="the model to write")
    add(
        "--model",
        choices=("auto", *MODELS),
        default="auto",
        help="gmp is the generalised memory polynomial (default: the simplest that fits)",
    )
    add(
        "--memory",
        type=in_range(0, 128),
        default=24,
        help="gmp's longest lag, in samples (default: 24)",
    )
    add(
        "--max-power",
        type=in_range(0, 15),
        default=7,
        help="highest power of the envelope in a polynomial (default: 7)",
    )
    add("--max-terms", type=in_range(1, 4096), default=128, help="most terms of gmp (default: 128)")
    add(
        "--max-samples",
        type=in_range(1000, 1 << 26),
        default=1 << 19,
        help="most samples to read of each capture (default: 524288)",
    )
    add(
        "--sample-rate-hz",
        type=in_range(1e-3, 1e15),
        help="for the model file and the plot, if the captures do not state it",
    )
    add_columns(parser, "--sent-columns", "SENT")
    add_columns(parser, "--received-columns", "RECEIVED")
    add("--plot", type=picture, metavar="FILE", help="draw AM/AM, AM/PM and the spectra")
    add("--keep", action="store_true", help="write the outputs even if the model is refused")
    add("--json", action="store_true", help="print the report as JSON")


def run(arguments: argparse.Namespace) -> int:
    check_outputs([arguments.out, arguments.plot], [arguments.sent, arguments.received])
    captures = (
        open_with_columns(arguments.sent, arguments, "--sent-columns"),
        open_with_columns(arguments.received, arguments, "--received-columns"),
    )
    stated = {str(capture.path): capture.sample_rate_hz for capture in captures}
    rate_hz = common_sample_rate(stated | {"--sample-rate-hz": arguments.sample_rate_hz})
    sent, received = (capture.read(arguments.max_samples) for capture in captures)
    gaps = [gap for each in captures for gap in faults.declared(each, arguments.max_samples)]
    names = f"{arguments.sent} and {arguments.received}"
    try:
        fit = fit_amplifier(
            sent,
            received,
            arguments.model,
            memory=arguments.memory,
            max_power=arguments.max_power,
            max_terms=arguments.max_terms,
            strict=False,
        )
    except ValueError as error:
        limited = arguments.max_samples in (len(sent), len(received))
        hint = f"; read {arguments.max_samples} samples (see --max-samples)" if limited else ""
        raise ValueError("; ".join([f"{names}: {error}{hint}", *gaps])) from None

    warnings = [*gaps, *fit.warnings]
    if not fit.failure or arguments.keep:
        with atomic.together():
            save_amplifier(
                fit.amplifier,
                arguments.out,
                sample_rate_hz=rate_hz,
                calibrated_peak_db=fit.calibrated_peak_db,
            )
            if arguments.plot:
                from .._plots.amplifier_fit import plot_fit

                plot_fit(arguments.plot, fit, rate_hz)
    report = _report(fit) | {"warnings": warnings, "failure": fit.failure}
    if arguments.json:
        print_json(report)
    elif not fit.failure or arguments.keep:
        _print_report(report)
        print("Wrote", " and ".join(map(str, filter(None, (arguments.out, arguments.plot)))))
    if fit.failure:
        raise JobFailedError("; ".join([f"{names}: {fit.failure}", *warnings]))
    for warning in warnings:
        print(f"declip fit: warning: {warning}", file=sys.stderr)
    return 0


def _report(fit: AmplifierFit) -> dict[str, Any]:
    """Return the numbers of a fit under the keys of the --json report."""
    amplifier = fit.amplifier
    return {
        "model": fit.model,
        "terms": len(amplifier.terms) if isinstance(amplifier, memory_polynomial) else None,
        "delay": fit.delay,
        "removed_delay": fit.removed_delay,
        "gain_db": to_db(abs(fit.gain) ** 2),
        "phase_deg": math.degrees(cmath.phase(fit.gain)),
        "nmse_db": fit.nmse_db,
        "linear_nmse_db": fit.linear_nmse_db,
        "fitted_samples": fit.fitted_samples,
        "held_out_samples": fit.held_out_samples,
    }


def _print_report(report: dict[str, Any]) -> None:
    removed = report["removed_delay"]
    advice = f" (to recover a capture that shares it: --delay {removed:.3f})" if removed else ""
    terms = f", {report['terms']} terms" if report["terms"] else ""
    print(f"Delay  {report['delay']:.3f} samples{advice}")
    print(f"Gain   {report['gain_db']:.2f} dB at {report['phase_deg']:.1f} degrees")
    print(f"Model  {report['model']}{terms}, fitted on {report['fitted_samples']:,} samples")
    print(
        f"NMSE   {report['nmse_db']:.1f} dB on {report['held_out_samples']:,} held-out samples "
        f"({report['linear_nmse_db']:.1f} dB with the gain alone)"
    )

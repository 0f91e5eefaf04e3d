# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file or a stream from a radio, or from a SigMF recording."""

import argparse
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import IO

from .. import _receivers
from .._amplifiers.files import save_amplifier
from .._core.errors import JobFailedError
from .._core.units import common_sample_rate
from .._files import atomic
from .._links.burst import burst_link
from .._radios.delivery import delivering
from .._radios.devices import Settings, opened
from .._radios.reception import Reception
from ._columns import add_columns, open_with_columns
from ._common import check_outputs, in_range
from ._incomplete import spare_existing
from ._live_line import live_line
from ._radio_options import (
    RADIO_HELP,
    add_device_rate,
    add_link_arguments,
    read_link,
    read_radio,
    sample_rate_of,
    set_up_at_any_rate,
)
from ._receive_report import (
    print_findings,
    print_gap,
    print_json_report,
    print_report,
    why_not_whole,
    why_nothing,
)
from ._standard_streams import path_or_dash, reserved_standard_output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add(
        "recording",
        type=Path,
        nargs="?",
        metavar="REC.sigmf-meta",
        help="a SigMF recording, or any other capture",
    )
    add("--radio", metavar="ARGS", help=RADIO_HELP)
    add = parser.add_argument
    add(
        "--out",
        type=path_or_dash,
        required=True,
        metavar="FILE",
        help="where to write the data, or - for standard output; an incomplete file never replaces "
        "an existing one",
    )
    add_columns(parser, "--received-columns", "the capture")
    # Every receiver is a choice, so that the link can say why one does not suit it.
    add(
        "--method",
        choices=[kind.name for kind in _receivers.kinds()],
        metavar="NAME",
        help=f"the receiver ({', '.join(_receivers.names(has_code=True))}); overrides the link's",
    )
    add(
        "--iterations",
        type=in_range(0, 10000),
        help="cancellations per symbol; overrides the link's",
    )
    add(
        "--timeout-s",
        type=in_range(0.001, 1e7),
        default=30.0,
        metavar="S",
        help="how long a radio may go without a new packet (default: 30)",
    )
    add("--amplifier-out", type=Path, metavar="MODEL.json", help="write the model that was learned")
    add("--json", action="store_true", help="print the report as JSON")
    add_link_arguments(parser)
    add_device_rate(parser)


def run(arguments: argparse.Namespace) -> int:
    check_outputs([arguments.out, arguments.amplifier_out], [arguments.recording, arguments.link])
    link = read_link(arguments)
    changes = {key: getattr(arguments, key) for key in ("method", "iterations")}
    if changes := {key: value for key, value in changes.items() if value is not None}:
        link = link.replace(**changes)
    if arguments.amplifier_out and link.amplifier != "learn":
        raise ValueError('--amplifier-out needs amplifier = "learn" in the link\'s [receiver]')
    with nullcontext() if arguments.out else reserved_standard_output() as standard_output:
        _deliver(arguments, link, standard_output)
    return 0


def _deliver(
    arguments: argparse.Namespace, link: burst_link, standard_output: IO[bytes] | None
) -> None:
    """Receive, put the outputs in place, and report. Raise JobFailedError unless all arrived."""
    out, is_live = arguments.out, arguments.radio is not None
    # A recording's gaps are named at its end, which comes soon enough.
    on_gap = print_gap if is_live and not arguments.json else lambda gap: None
    with atomic.together():
        with (
            nullcontext(standard_output) if standard_output else atomic.replacing(out) as stream,
            delivering(stream, is_live, on_gap) as delivery,
        ):
            reception = Reception(delivery, link)
            settings = _receive(reception, arguments, link, stream.isatty())
            is_whole = delivery.finish()
            if not (content := delivery.content):
                _report(arguments, reception, settings, False, None)
                raise JobFailedError(why_nothing(reception, settings))
            model_out = arguments.amplifier_out and _save_model(reception, arguments.amplifier_out)
        diverted = {} if is_whole else spare_existing([out, model_out])
    # Printing can fail, so it waits until the files are in place.
    written = diverted.get(out, out)
    _report(arguments, reception, settings, is_whole, written or "-")
    if not is_whole:
        causes = [str(reception.radio_failure)] * bool(reception.radio_failure)
        causes += [f"{old} is unchanged; wrote {new} beside it" for old, new in diverted.items()]
        causes.append(why_not_whole(content, written or "the output"))
        raise JobFailedError("; ".join(causes))


def _receive(
    reception: Reception, arguments: argparse.Namespace, link: burst_link, is_to_terminal: bool
) -> Settings | None:
    """Read the recording, or listen to the radio and return its settings."""
    if arguments.recording:
        capture = open_with_columns(arguments.recording, arguments, "--received-columns")
        if arguments.device_rate_hz:
            sample_rate_of(arguments, link)  # It refuses a link that has no rate to resample to.
        rates = {"--device-rate-hz": arguments.device_rate_hz}
        reception.read(
            capture, common_sample_rate({str(capture.path): capture.sample_rate_hz} | rates)
        )
        return None
    radio = read_radio(arguments, link, transmits=False)
    with opened(radio, False) as (frontend,):
        radio, settings = set_up_at_any_rate(frontend, radio, arguments)
        with live_line(reception, is_to_terminal) as update:
            reception.listen(frontend, radio, arguments.timeout_s, _announce, update)
    return settings


def _announce() -> None:
    print("Listening", file=sys.stderr, flush=True)


def _save_model(reception: Reception, path: Path) -> Path | None:
    """Write the amplifier that was learned, and return its path, or None if there is none."""
    if model := reception.amplifier():
        save_amplifier(model, path)
        return path
    print("declip receive: the amplifier is linear; wrote no model", file=sys.stderr)
    return None


def _report(
    arguments: argparse.Namespace,
    reception: Reception,
    settings: Settings | None,
    is_whole: bool,
    written: Path | str | None,
) -> None:
    findings = reception.findings()
    if arguments.json:
        print_json_report(reception, settings, is_whole, written, findings)
    else:
        print_report(reception, settings)
    # With --out - the JSON goes to standard error, and after a success it is all that is there.
    if not (arguments.json and is_whole and arguments.out is None):
        print_findings(findings)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a radio, or from a SigMF recording."""

import argparse
import sys
from functools import partial
from pathlib import Path

from .._amplifier_files import save_amplifier
from .._errors import JobFailedError
from .._files import atomic
from .._radio.link import METHODS
from .._radio.reception import Reception
from .._radio.transfer import FileAssembler
from ._columns import add_columns, open_with_columns
from ._common import check_outputs, in_range, print_json
from ._radio_options import RADIO_HELP, add_link_arguments, read_link, read_radio

_MOST_GAPS_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("recording", type=Path, nargs="?", metavar="REC.sigmf-meta", help="or another capture")
    add("--radio", metavar="ARGS", help=RADIO_HELP)
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="FILE", help="missing packets are zeros in it")
    add_columns(parser, "--received-columns", "the capture")
    add("--method", choices=METHODS, help="in place of the link's")
    add("--iterations", type=in_range(0, 10000), help="in place of the link's")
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


def run(arguments: argparse.Namespace) -> int:
    check_outputs([arguments.out, arguments.amplifier_out], [arguments.recording, arguments.link])
    link = read_link(arguments)
    changes = {key: getattr(arguments, key) for key in ("method", "iterations")}
    if changes := {key: value for key, value in changes.items() if value is not None}:
        link = link.replace(**changes)
    if arguments.amplifier_out and link.amplifier != "learn":
        raise ValueError('--amplifier-out needs amplifier = "learn" in the link\'s [receiver]')

    with atomic.replacing_in_any_order(arguments.out) as stream:
        reception = Reception(file := FileAssembler(stream))
        if arguments.recording:
            capture = open_with_columns(arguments.recording, arguments, "--received-columns")
            reception.read(capture, link)
        else:
            announce = partial(print, "Listening", file=sys.stderr, flush=True)
            radio = read_radio(arguments, link, False)
            reception.listen(radio, link, arguments.timeout_s, announce)
        is_whole = file.is_complete and file.matches_its_crc()
        if not file.packets:
            _report(reception, is_whole, arguments.json)
            raise JobFailedError(_why_nothing(reception))
    if arguments.amplifier_out and reception.amplifier:
        save_amplifier(reception.amplifier, arguments.amplifier_out)
    elif arguments.amplifier_out:
        print("declip receive: the amplifier is linear; wrote no model", file=sys.stderr)
    # Printing can fail, so it waits until the files are in place.
    _report(reception, is_whole, arguments.json)
    if not is_whole:
        raise JobFailedError(_why_not_whole(file, arguments.out))
    return 0


def _report(reception: Reception, is_whole: bool, as_json: bool) -> None:
    file = reception.file
    means = {name: total / file.arrived for name, total in reception.sums.items()}
    if as_json:
        counts = {"bytes": file.size, "packets": file.packets, "received": file.arrived}
        others = {"damaged": reception.damaged, "strays": file.strays}
        missing = [[packets[0], packets[-1]] for packets, _ in file.gaps()]
        print_json({"whole": is_whole} | counts | {"missing": missing} | others | means)
    elif means:
        print(f"{file.arrived:,} of {file.packets:,} packets of a file of {file.size:,} bytes")
        print(
            "SNR {snr_db:.1f} dB; EVM {evm_before_db:.1f} dB before cancellation and "
            "{evm_after_db:.1f} dB after; offsets of {frequency_offset_carriers:.3f} carriers and "
            "{clock_offset_ppm:.1f} ppm".format(**means)
        )
        if file.strays:
            print(f"Left out {file.strays:,} packets that are not of this file")


def _why_nothing(reception: Reception) -> str:
    if reception.damaged:
        cause = f"{reception.damaged:,} were found, all damaged; check the level and the link"
    elif reception.file.strays:
        cause = f"{reception.file.strays:,} were found, but none from declip transmit"
    else:
        cause = "none was found; check the frequency and the link"
    return f"every packet is missing: {cause}. Nothing was written"


def _why_not_whole(file: FileAssembler, out: Path) -> str:
    def span(values: range) -> str:
        return f"{values[0]}-{values[-1]}" if len(values) > 1 else f"{values[0]}"

    if not (gaps := file.gaps()):
        return f"every packet arrived, but {out} fails its checksum; send it again"
    shown = [f"{span(packets)} (bytes {span(data)})" for packets, data in gaps[:_MOST_GAPS_SHOWN]]
    more = ", and more that --json lists" * (len(gaps) > len(shown))
    return (
        f"{file.packets - file.arrived:,} of {file.packets:,} packets are missing, and {out} has "
        f"zeros for them. Counted from 0: {', '.join(shown)}{more}"
    )

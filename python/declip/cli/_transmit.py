# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file over a radio, or into a SigMF recording."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from .. import kernel
from .._radio.link import file_packet_bytes
from .._radio.recording import recording_paths, write_recording
from .._radio.streaming import play
from .._radio.transfer import FilePackets
from .._types import Samples
from ._common import check_outputs, in_range, print_json
from ._radio_options import RADIO_HELP, add_link_arguments, read_link, read_radio, sample_rate_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--out", type=Path, metavar="REC.sigmf-meta", help="write a recording")
    add("--radio", metavar="ARGS", help=RADIO_HELP)
    add = parser.add_argument
    add("--repeat", type=in_range(1, 10**6), default=1, metavar="N", help="times (default: 1)")
    add("--json", action="store_true", help="print the report as JSON")
    add_link_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    link = read_link(arguments)
    rate_hz, modulator = sample_rate_of(arguments, link), kernel.burst_modulator(link)
    packets = FilePackets(arguments.file, file_packet_bytes(link))
    report = {"bytes": packets.size, "packets": 0, "samples": 0}

    def bursts() -> Iterator[Samples]:
        for _ in range(arguments.repeat):
            for packet in packets:
                burst = modulator.modulate(packet, report["packets"])
                report["packets"] += 1
                report["samples"] += len(burst)
                yield burst

    if arguments.out:
        check_outputs(recording_paths(arguments.out), [arguments.file, arguments.link])
        about = f"A file of {packets.size} bytes, in the bursts of declip transmit"
        write_recording(arguments.out, bursts(), rate_hz, about, arguments.frequency_hz)
    else:
        play(read_radio(arguments, link, transmits=True), bursts())

    seconds = report["samples"] / rate_hz
    if arguments.json:
        print_json(report | {"seconds": seconds})
    else:
        rate = 8e-6 * packets.size * arguments.repeat / seconds
        print(
            f"{packets.size:,} bytes in {report['packets']:,} packets: {report['samples']:,} "
            f"samples, {seconds:.3g} s, {rate:.3g} Mbit/s"
        )
    return 0

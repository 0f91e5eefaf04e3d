# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a radio, or from a SigMF recording."""

import argparse
import queue
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from .. import kernel
from .._amplifier_files import save_amplifier
from .._captures import Capture, open_capture
from .._errors import JobFailedError
from .._files import atomic
from .._native import amplifier as Amplifier
from .._radio.devices import Radio
from .._radio.link import METHODS, burst_link
from .._radio.streaming import listening
from .._radio.transfer import FileAssembler
from ._common import check_outputs, in_range, print_json
from ._radio_options import RADIO_HELP, add_link_arguments, read_link, read_radio

_MEASURES = (
    "snr_db",
    "evm_before_db",
    "evm_after_db",
    "frequency_offset_carriers",
    "clock_offset_ppm",
)
_MOST_GAPS_SHOWN = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("recording", type=Path, nargs="?", metavar="REC.sigmf-meta", help="or another capture")
    add("--radio", metavar="ARGS", help=RADIO_HELP)
    add = parser.add_argument
    add("--out", type=Path, required=True, metavar="FILE", help="missing packets are zeros in it")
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


class _Reception:
    """The file so far, and the sums of its packets' measurements."""

    def __init__(self, file: FileAssembler) -> None:
        self.file = file
        self.sums: Counter[str] = Counter()
        self.damaged = 0
        self.amplifier: Amplifier | None = None

    def add(self, measures: dict[str, Any], packet: bytes) -> bool:
        is_news = self.file.add(packet)
        if is_news:
            self.sums.update({name: measures[name] for name in _MEASURES})
        return is_news

    def read(self, capture: Capture, link: burst_link) -> None:
        demodulator = kernel.burst_demodulator(link)
        for chunk in capture.chunks():
            for burst in demodulator.process(chunk):
                self.damaged += not burst.crc_ok
                if burst.crc_ok:
                    self.add({name: getattr(burst, name) for name in _MEASURES}, burst.data)
            if self.file.is_complete:
                break
        self.amplifier = demodulator.amplifier()
        rates = capture.sample_rate_hz, link.sample_rate_hz
        if not self.file.packets and rates[0] and rates[1] and abs(rates[0] / rates[1] - 1) > 1e-3:
            raise ValueError(
                f"{capture.path}: holds no packet; its sample rate is {rates[0]:g} and the "
                f"link's is {rates[1]:g}, so it may need resampling"
            )

    def listen(self, radio: Radio, link: burst_link, timeout_s: float) -> None:
        """An interrupt ends it as a time-out does, so that what has arrived is kept."""
        with listening(radio, link) as (pdus, receiver):
            print("Listening", file=sys.stderr, flush=True)
            deadline = time.monotonic() + timeout_s
            with suppress(queue.Empty, KeyboardInterrupt):
                while not self.file.is_complete and (left := deadline - time.monotonic()) > 0:
                    if self.add(*pdus.get(timeout=left)):
                        deadline = time.monotonic() + timeout_s
            self.damaged, self.amplifier = receiver.packets_damaged(), receiver.amplifier()


def run(arguments: argparse.Namespace) -> int:
    check_outputs([arguments.out, arguments.amplifier_out], [arguments.recording, arguments.link])
    link = read_link(arguments)
    changes = {key: getattr(arguments, key) for key in ("method", "iterations")}
    if changes := {key: value for key, value in changes.items() if value is not None}:
        link = link.replace(**changes)
    if arguments.amplifier_out and link.amplifier != "learn":
        raise ValueError('--amplifier-out needs amplifier = "learn" in the link\'s [receiver]')

    with atomic.replacing_in_any_order(arguments.out) as stream:
        reception = _Reception(file := FileAssembler(stream))
        if arguments.recording:
            reception.read(open_capture(arguments.recording), link)
        else:
            reception.listen(read_radio(arguments, link, False), link, arguments.timeout_s)
        is_whole = file.is_complete and file.matches_its_crc()
        _report(reception, is_whole, arguments.json)
        if not file.packets:
            raise JobFailedError(_why_nothing(reception))
    if arguments.amplifier_out and reception.amplifier:
        save_amplifier(reception.amplifier, arguments.amplifier_out)
    elif arguments.amplifier_out:
        print("declip receive: the amplifier is linear; wrote no model", file=sys.stderr)
    if not is_whole:
        raise JobFailedError(_why_not_whole(file, arguments.out))
    return 0


def _report(reception: _Reception, is_whole: bool, as_json: bool) -> None:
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


def _why_nothing(reception: _Reception) -> str:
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

# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file or a stream over a radio, or into a SigMF recording."""

import argparse
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict, dataclass
from pathlib import Path

from .._core.errors import JobFailedError
from .._core.interrupts import deferring_signals
from .._links.burst import burst_link, file_packet_bytes
from .._radios.bursts import BurstMaker
from .._radios.devices import Settings, opened
from .._radios.recording import recording_paths, write_recording
from .._radios.simulated_amplifier import simulated_amplifier
from .._radios.stream_packets import StreamReader
from .._radios.stream_transmission import StreamTransmission
from .._radios.streaming import playing
from .._radios.transfer import FilePackets
from .._radios.transmission import Transmission
from ._common import check_outputs, in_range, print_json
from ._radio_options import (
    RADIO_HELP,
    add_device_rate,
    add_link_arguments,
    counted,
    read_link,
    read_radio,
    sample_rate_of,
    set_up_at_any_rate,
)
from ._standard_streams import path_or_dash, standard_input


@dataclass(frozen=True)
class _Outcome:
    """What was sent, and on a radio how that went."""

    maker: BurstMaker
    sample_rate_hz: float
    settings: Settings | None = None
    underflows: int = 0
    resent: int = 0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", type=path_or_dash, metavar="FILE", help="the file to send, or - for standard input"
    )
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--out", type=Path, metavar="REC.sigmf-meta", help="write a recording")
    add("--radio", metavar="ARGS", help=RADIO_HELP)
    add = parser.add_argument
    add(
        "--repeat",
        type=in_range(1, 10**6),
        default=1,
        metavar="N",
        help="sends each packet N times, to make up for lost ones (default: 1)",
    )
    add(
        "--simulate-amplifier",
        type=Path,
        metavar="MODEL.json",
        help="record the bursts as they would leave this amplifier",
    )
    add("--json", action="store_true", help="print the report as JSON")
    add_link_arguments(parser)
    add_device_rate(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.simulate_amplifier and not arguments.out:
        raise ValueError("--simulate-amplifier needs --out, since a radio has its own amplifier")
    link = read_link(arguments)
    sample_rate_of(arguments, link)  # It refuses a link without a rate before any input is read.
    source: FilePackets | StreamReader
    if arguments.file:
        source = FilePackets(arguments.file, file_packet_bytes(link))
    else:
        source = StreamReader(standard_input(), file_packet_bytes(link))

    # A stream cannot be read again, so an interrupt ends it in good order and keeps what was sent.
    with nullcontext(lambda: False) if arguments.file else deferring_signals() as is_interrupted:

        def transmission(maker: BurstMaker) -> Transmission | StreamTransmission:
            if isinstance(source, FilePackets):
                return Transmission(source, maker, arguments.repeat)
            return StreamTransmission(source, maker, arguments.repeat, is_interrupted)

        if arguments.out:
            what = f"A file of {source.size} bytes" if arguments.file else "A stream"
            outcome = _record(arguments, link, transmission, what)
        else:
            outcome = _send(arguments, link, transmission)
        _report(arguments, source.size, outcome)
    if isinstance(source, StreamReader) and source.error:
        raise JobFailedError(
            f"standard input failed after {source.size:,} bytes: {source.error.strerror}"
        )
    return 0


def _record(
    arguments: argparse.Namespace,
    link: burst_link,
    transmission: Callable[[BurstMaker], Transmission | StreamTransmission],
    what: str,
) -> _Outcome:
    """Write the bursts to the SigMF recording that --out names. `what` is for its description."""
    inputs = [arguments.file or Path("/dev/stdin"), arguments.link]
    check_outputs(recording_paths(arguments.out), inputs)
    description, amplifier = f"{what}, in the bursts of declip transmit", None
    if model := arguments.simulate_amplifier:
        amplifier = simulated_amplifier(link, model)
        description += f", behind the simulated amplifier {model.name}"
    rate_hz = arguments.device_rate_hz or sample_rate_of(arguments, link)
    try:
        maker = BurstMaker(link, rate_hz, amplifier)
    except ValueError as refusal:
        raise ValueError(f"{arguments.out}: {refusal}") from None
    bursts = transmission(maker).bursts()
    write_recording(arguments.out, bursts, rate_hz, description, arguments.frequency_hz)
    return _Outcome(maker, rate_hz)


def _send(
    arguments: argparse.Namespace,
    link: burst_link,
    transmission: Callable[[BurstMaker], Transmission | StreamTransmission],
) -> _Outcome:
    radio = read_radio(arguments, link, transmits=True)
    with opened(radio, True) as (frontend,):
        radio, settings = set_up_at_any_rate(frontend, radio, arguments)
        with radio.blamed_for_settings():
            maker = BurstMaker(link, radio.sample_rate_hz)
        sent = transmission(maker)
        with playing(frontend, radio) as playout:
            sent.send(playout)
    return _Outcome(maker, radio.sample_rate_hz, settings, playout.underflows, sent.resent)


def _report(arguments: argparse.Namespace, size: int, outcome: _Outcome) -> None:
    """Print what the `size` bytes took, and the radio's state."""
    maker, settings, resent = outcome.maker, outcome.settings, outcome.resent
    seconds = maker.samples / outcome.sample_rate_hz
    if arguments.json:
        counts = {"bytes": size, "packets": maker.bursts, "samples": maker.samples}
        gaps = {"underflows": outcome.underflows, "resent": resent}
        print_json(counts | {"seconds": seconds} | (asdict(settings) | gaps if settings else {}))
        return
    print(
        f"{size:,} bytes in {maker.bursts:,} packets: {maker.samples:,} samples, "
        f"{seconds:.3g} s, {8e-6 * size * arguments.repeat / seconds:.3g} Mbit/s"
    )
    if settings:
        again = f", for which {counted(resent, 'packet')} went out again" * bool(resent)
        print(f"Radio: {settings}; {counted(outcome.underflows, 'underflow')}{again}")

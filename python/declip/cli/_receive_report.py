# SPDX-License-Identifier: GPL-3.0-or-later
"""What `declip receive` prints: its report, and the messages that name what is missing."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .._radios.devices import Settings
from .._radios.diagnosis import Finding
from .._radios.reception import Reception
from .._radios.stream_assembler import MOST_ZEROS, Gap, StreamAssembler
from .._radios.transfer import FileAssembler
from ._common import print_json
from ._radio_options import counted

_MOST_GAPS_SHOWN = 20


def print_json_report(
    reception: Reception,
    settings: Settings | None,
    is_whole: bool,
    written: Path | str | None,
    findings: list[Finding],
) -> None:
    """Print the counts, each measurement's mean, the findings and the radio's state, as JSON."""
    content = reception.delivery.content
    report: dict[str, Any] = {
        "whole": is_whole,
        "bytes": content.size if content else 0,
        "packets": content.packets if content else 0,
        "received": content.arrived if content else 0,
        "missing": [[packets[0], packets[-1]] for packets, _ in content.gaps()] if content else [],
        "damaged": reception.damaged,
        "strays": reception.delivery.strays,
        **reception.means(),
        "out": written and str(written),
        "findings": [asdict(finding) for finding in findings],
    }
    if isinstance(content, StreamAssembler):
        report["ended"] = content.end is not None
    if reception.resampled_from_hz:
        report["resampled_from_hz"] = reception.resampled_from_hz
    if settings:
        report |= asdict(settings) | {"overflows": reception.overflows}
    print_json(report)


def print_report(reception: Reception, settings: Settings | None) -> None:
    """Print the same for a reader."""
    if content := reception.delivery.content:
        kind = "stream" if isinstance(content, StreamAssembler) else "file"
        print(
            f"{content.arrived:,} of {content.packets:,} packets of a {kind} of "
            f"{content.size:,} bytes"
        )
        if means := reception.means():
            print(
                "SNR {snr_db:.1f} dB; EVM {evm_before_db:.1f} dB before cancellation and "
                "{evm_after_db:.1f} dB after; offsets of {frequency_offset_carriers:.3f} carriers "
                "and {clock_offset_ppm:.1f} ppm".format(**means)
            )
        if strays := reception.delivery.strays:
            print(f"Left out {strays:,} packets that are not of this {kind}")
        if rate_hz := reception.resampled_from_hz:
            print(f"Resampled from {rate_hz / 1e6:.9g} MS/s to the link's rate")
    if settings:
        print(f"Radio: {settings}; {counted(reception.overflows, 'overflow')}")


def print_findings(findings: list[Finding]) -> None:
    """Print a line for each finding, on standard error and behind the report."""
    sys.stdout.flush()
    for finding in findings:
        print(f"declip receive: {finding}", file=sys.stderr)


def print_gap(gap: Gap) -> None:
    """Name a gap in a stream as it happens, since the stream's end may be hours away."""
    print(f"declip receive: lost packet {_described(gap, True)}", file=sys.stderr, flush=True)


def why_nothing(reception: Reception, settings: Settings | None) -> str:
    """Return the error message for a reception in which no packet of a file or stream arrived."""
    if settings and not reception.samples:
        cause = "the radio gave no samples"
    elif reception.damaged:
        cause = f"{reception.damaged:,} were found, all damaged"
    elif reception.delivery.strays:
        cause = f"{reception.delivery.strays:,} were found, but none from declip transmit"
    else:
        cause = "none was found"
    return f"every packet is missing: {cause}. Nothing was written"


def why_not_whole(content: FileAssembler | StreamAssembler, out: Path | str) -> str:
    """Return the error message for an output that has gaps, lacks its end or fails its checksum."""
    causes = []
    if is_stream := isinstance(content, StreamAssembler):
        if not content.end:
            causes.append(
                f"the stream's end did not arrive, so all after its first {content.size:,} bytes "
                "is missing"
            )
        elif content.end.ending and content.end.ending.is_broken_off:
            causes.append(f"the transmitter broke the stream off after {content.size:,} bytes")
    if gaps := content.gaps():
        shown = [_described(gap, is_stream) for gap in gaps[:_MOST_GAPS_SHOWN]]
        more = ", and more that --json lists" * (len(gaps) > len(shown))
        unless = " unless they are left out" * any(is_stream and _is_long(gap) for gap in gaps)
        causes.append(
            f"{content.packets - content.arrived:,} of {content.packets:,} packets are missing, "
            f"and {out} has zeros for them{unless}. Counted from 0: {', '.join(shown)}{more}"
        )
    return "; ".join(causes) or f"every packet arrived, but {out} fails its checksum; send it again"


def _is_long(gap: Gap) -> bool:
    return gap[1].stop - gap[1].start > MOST_ZEROS


def _described(gap: Gap, is_stream: bool) -> str:
    """Return, for example, "2-3 (bytes 11860-23719)"."""
    packets, data = (
        f"{run.start}-{run.stop - 1}" if run.stop > run.start + 1 else f"{run.start}" for run in gap
    )
    return f"{packets} (bytes {data}{', left out' * (is_stream and _is_long(gap))})"

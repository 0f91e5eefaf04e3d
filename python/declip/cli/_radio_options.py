# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that `transmit`, `receive` and `calibrate` share: the link and the radio."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from .._links.burst import burst_link
from .._links.link_file import load_link
from .._radios.devices import Frontend, Radio, Settings, configure
from ._common import in_range

RADIO_HELP = 'UHD arguments, such as "type=b200", or SoapySDR\'s, such as "driver=lime"'
_RADIO_ONLY = ("gain_db", "antenna", "lo_offset_hz", "clock_source", "bandwidth_hz")
# A device's gain counts as rounded if it differs from the request in the second decimal.
_GAIN_TOLERANCE_DB = 0.005
# An analogue filter is tuned in steps, so it may come out a little narrower than was asked. Below
# this fraction of the signal's band the user is warned. It was set by judgement and not tuned: 1
# would warn of harmless rounding, and much less would let the filter cut the outer carriers.
_MIN_FILTER_FRACTION = 0.95


def add_link_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the options that `read_link` and `read_radio` read, apart from --radio itself."""
    add = parser.add_argument
    add("--link", type=Path, required=True, metavar="LINK.toml", help="both ends' link file")
    add("--sample-rate-hz", type=in_range(1.0, 1e12), metavar="HZ", help="overrides the link's")
    add = parser.add_argument_group("radio").add_argument
    add("--frequency-hz", type=in_range(0.0, 1e12), metavar="HZ", help="the carrier; required")
    add("--gain-db", type=in_range(-200.0, 200.0), metavar="DB", help="required to transmit")
    add("--antenna", metavar="NAME", help="the antenna port, such as TX/RX")
    add(
        "--lo-offset-hz",
        type=in_range(-1e9, 1e9),
        metavar="HZ",
        help="tunes the LO this far from the carrier, to keep its leakage out of the band",
    )
    add("--clock-source", metavar="NAME", help="the frequency reference, such as external")
    add(
        "--bandwidth-hz",
        type=in_range(1.0, 1e12),
        metavar="HZ",
        help="the analogue filter's width (default: the narrowest that passes the sample rate)",
    )


def add_device_rate(parser: argparse.ArgumentParser) -> None:
    """Add the option that `set_up_at_any_rate` reads."""
    parser.add_argument(
        "--device-rate-hz",
        type=in_range(1.0, 1e12),
        metavar="HZ",
        help="the sample rate of the radio or the recording, if that is not the link's; the signal "
        "is resampled (default: what a recording states, or the nearest that a radio has)",
    )


def read_link(arguments: argparse.Namespace) -> burst_link:
    """Load the link with --sample-rate-hz applied. Refuse a radio's options without --radio."""
    link = load_link(arguments.link)
    if arguments.radio is None:
        for name in _RADIO_ONLY:
            if getattr(arguments, name) is not None:
                raise ValueError(f"--{name.replace('_', '-')} needs --radio")
    rate_hz = arguments.sample_rate_hz
    return link.replace(sample_rate_hz=rate_hz) if rate_hz else link


def sample_rate_of(arguments: argparse.Namespace, link: burst_link) -> float:
    """Return the link's sample rate in Hz, for a command that cannot work without one."""
    if link.sample_rate_hz is None:
        raise ValueError(f"{arguments.link}: has no waveform.sample_rate_hz; give --sample-rate-hz")
    return link.sample_rate_hz


def read_radio(arguments: argparse.Namespace, link: burst_link, transmits: bool) -> Radio:
    """Return the radio's settings, without opening the device.

    The frequency and the transmit gain have no defaults, so that nothing is sent by accident in
    another service's band or at a harmful power.
    """
    if arguments.frequency_hz is None or (transmits and arguments.gain_db is None):
        raise ValueError("--radio needs --frequency-hz" + " and --gain-db" * transmits)
    return Radio(
        arguments.radio,
        sample_rate_of(arguments, link),
        arguments.frequency_hz,
        arguments.gain_db,
        arguments.antenna,
        arguments.lo_offset_hz or 0.0,
        arguments.clock_source,
        arguments.bandwidth_hz,
    )


def set_up(frontend: Frontend, radio: Radio, command: str) -> Settings:
    """Configure the front end, and warn of each setting that the device has altered."""
    settings, notes = configure(frontend, radio), []
    if radio.gain_db is not None and abs(settings.gain_db - radio.gain_db) > _GAIN_TOLERANCE_DB:
        notes.append(f"rounded the gain from {radio.gain_db:g} dB to {settings.gain_db:g} dB")
    if (reached := radio.at_rate(settings.sample_rate_hz)) != radio:
        notes.append(
            f"lacks the sample rate {radio.sample_rate_hz:.9g}, and runs at "
            f"{reached.sample_rate_hz:.9g} behind a resampler"
        )
        radio = reached
    min_bandwidth_hz = _MIN_FILTER_FRACTION * radio.needed_bandwidth_hz
    if settings.bandwidth_hz and settings.bandwidth_hz < min_bandwidth_hz:
        notes.append(
            f"has its analogue filter at {settings.bandwidth_hz:.9g} Hz, which may cut the edges "
            f"of a band of {radio.needed_bandwidth_hz:.9g} Hz"
        )
    for note in notes:
        print(f"declip {command}: the radio {note}", file=sys.stderr)
    return settings


def set_up_at_any_rate(
    frontend: Frontend, radio: Radio, arguments: argparse.Namespace
) -> tuple[Radio, Settings]:
    """Like `set_up`, but at --device-rate-hz, or else as near to the link's rate as can be.

    The radio that is returned has the sample rate at which the device runs.
    """
    if arguments.device_rate_hz:
        radio = replace(radio, sample_rate_hz=arguments.device_rate_hz)
    else:
        radio = replace(radio, takes_any_rate=True)
    settings = set_up(frontend, radio, arguments.command)
    return radio.at_rate(settings.sample_rate_hz), settings


def counted(count: int, noun: str) -> str:
    """Return, for example, "1 underflow" or "0 underflows"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"

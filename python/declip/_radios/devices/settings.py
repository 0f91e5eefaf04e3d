# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets a front end up, and checks that the device took each setting."""

import time
from dataclasses import dataclass

from ..._core.errors import JobFailedError
from ..._files import fields
from .frontend import Frontend, Range
from .radio import Radio

# The error that a device may make in the frequency, as a fraction of the sample rate. The modem's
# receiver tracks an error of this size, and is tested with an offset of 2.3 carriers.
_FREQUENCY_TOLERANCE = 0.01
# A synthesiser locks in milliseconds, but locking to an external reference can take seconds.
_LOCK_SECONDS = {"ref_locked": 10.0, "lo_locked": 2.0}
_MOST_RANGES_SHOWN = 6


@dataclass(frozen=True)
class Settings:
    """What a device reports once it is set up. The bandwidth is None if it states none."""

    frequency_hz: float
    sample_rate_hz: float
    bandwidth_hz: float | None
    gain_db: float
    antenna: str

    def __str__(self) -> str:
        parts = [f"{self.frequency_hz / 1e6:.9g} MHz", f"{self.sample_rate_hz / 1e6:.6g} MS/s"]
        parts += [f"bandwidth {self.bandwidth_hz / 1e6:.6g} MHz"] if self.bandwidth_hz else []
        parts += [f"gain {self.gain_db:g} dB"] + [f"antenna {self.antenna}"] * bool(self.antenna)
        return ", ".join(parts)


def configure(frontend: Frontend, radio: Radio) -> Settings:
    """Apply the settings and wait for the LO to lock. Nothing is transmitted yet.

    The order matters: the sample rate limits the LO offset and can move the filter, and the range
    of the gain can depend on the frequency.

    Raises:
        ValueError: The device lacks a setting. A gain or a bandwidth that it rounds is accepted.
        JobFailedError: The LO or the reference does not lock.
    """
    with radio.blamed_for_settings():
        if radio.clock_source:
            _require_listed("the clock source", radio.clock_source, frontend.clock_sources())
            frontend.set_clock_source(radio.clock_source)
            if radio.clock_source != "internal":
                _wait_for_lock(frontend, "ref_locked", f"the {radio.clock_source} reference")
        rate_hz = _set_sample_rate(frontend, radio)
        radio = radio.at_rate(rate_hz)
        antenna = _choose_antenna(frontend, radio.antenna)
        frequency_hz = tune(frontend, radio)
        bandwidth_hz = _set_bandwidth(frontend, radio)
        return Settings(frequency_hz, rate_hz, bandwidth_hz, set_gain(frontend, radio), antenna)


def tune(frontend: Frontend, radio: Radio) -> float:
    """Tune, wait for the local oscillator to lock, and return the frequency that was reached."""
    _require_within("the frequency", radio.frequency_hz, frontend.frequencies())
    reached_hz = frontend.tune(radio.frequency_hz, radio.lo_offset_hz)
    if abs(reached_hz - radio.frequency_hz) > _FREQUENCY_TOLERANCE * radio.sample_rate_hz:
        nearest = f"one that it can tune to, such as {reached_hz:.9g}"
        fields.refuse("the frequency", radio.frequency_hz, nearest)
    _wait_for_lock(frontend, "lo_locked", f"{radio.frequency_hz:.9g} Hz")
    return reached_hz


def set_gain(frontend: Frontend, radio: Radio) -> float:
    """Set the gain if one is wanted, and return the gain in dB that the device then reports."""
    if radio.gain_db is not None:
        frontend.set_gain(fields.real_in(*frontend.gains())("the gain", radio.gain_db))
    return frontend.gain()


def _set_sample_rate(frontend: Frontend, radio: Radio) -> float:
    """Set the sample rate, and return the one that the device then reports.

    Where any rate will do, the next higher one is preferred, since the signal is sure to fit it.
    """
    rate_hz, ranges = radio.sample_rate_hz, frontend.sample_rates()
    if radio.takes_any_rate and ranges:
        high_enough = [max(low, rate_hz) for low, high in ranges if high >= rate_hz]
        rate_hz = min(high_enough, default=max(high for _, high in ranges))
    _require_within("the sample rate", rate_hz, ranges)
    reached_hz = frontend.set_sample_rate(rate_hz)
    if radio.at_rate(reached_hz) != radio and not (radio.takes_any_rate and reached_hz > 0):
        fields.refuse("the sample rate", rate_hz, f"one that it has, such as {reached_hz:.9g}")
    return reached_hz


def _choose_antenna(frontend: Frontend, name: str | None) -> str:
    """Select the named antenna port, and return the name of the port in use.

    Without a name the driver's choice stands, unless that leaves the radio disconnected.
    """
    choices = frontend.antennas()
    if name:
        _require_listed("the antenna", name, choices)
    else:
        ports = [choice for choice in choices if choice.upper() != "NONE"]
        if (present := frontend.antenna()) in ports or not ports:
            return present
        name = ports[0]
    frontend.set_antenna(name)
    return name


def _set_bandwidth(frontend: Frontend, radio: Radio) -> float | None:
    """Set the analogue filter, and return its width in Hz, or None if the device states none.

    Not every driver moves the filter with the sample rate, so the filter is always set: as the user
    asks, or else to the narrowest width that passes the band, or else to the widest.
    """
    ranges, needed_hz = frontend.bandwidths(), radio.needed_bandwidth_hz
    if radio.bandwidth_hz:
        wanted_hz = radio.bandwidth_hz
    elif wide_enough := [max(low, needed_hz) for low, high in ranges if high >= needed_hz]:
        wanted_hz = min(wide_enough)
    elif ranges:
        wanted_hz = max(high for _, high in ranges)
        if 2 * abs(radio.lo_offset_hz) >= wanted_hz:
            inside = f"inside the widest analogue filter, under {wanted_hz / 2:.9g}"
            fields.refuse("the LO offset", radio.lo_offset_hz, inside)
    else:
        wanted_hz = needed_hz
    return frontend.set_bandwidth(wanted_hz) or None


def _wait_for_lock(frontend: Frontend, sensor: str, target: str) -> None:
    """Poll a lock sensor, and fail after its time limit. `target` is for the message."""
    deadline = time.monotonic() + _LOCK_SECONDS[sensor]
    while True:
        is_late = time.monotonic() > deadline
        if frontend.is_locked(sensor):
            return
        if is_late:
            raise JobFailedError(
                f"did not lock to {target}: its sensor {sensor} is still false after "
                f"{_LOCK_SECONDS[sensor]:g} s"
            )
        time.sleep(0.01)


def _require_listed(name: str, value: str, choices: list[str]) -> None:
    if value not in choices:
        allowed = "one of " + ", ".join(map(repr, choices))
        fields.refuse(
            name, value, allowed if choices else "left out, since the device has no choice"
        )


def _require_within(name: str, value: float, ranges: list[Range]) -> None:
    if ranges and not any(low <= value <= high for low, high in ranges):
        nearest = sorted(ranges, key=lambda ends: min(abs(end - value) for end in ends))
        shown = [
            f"from {low:.12g} to {high:.12g}" if low < high else f"{low:.12g}"
            for low, high in sorted(nearest[:_MOST_RANGES_SHOWN])
        ]
        fields.refuse(name, value, "one that it has, such as " + " or ".join(shown))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a USRP or a SoapySDR device, through the stock blocks."""

from dataclasses import dataclass
from typing import Any

from .._files import fields


@dataclass(frozen=True)
class Radio:
    """One direction of a radio.

    Attributes:
        address: Device arguments. They go to SoapySDR if they have a `driver` and no `type`, and
            otherwise to UHD, unless "soapy:" or "uhd:" comes first.
        gain_db: None leaves the device's own.
    """

    address: str
    sample_rate_hz: float
    frequency_hz: float
    gain_db: float | None
    antenna: str | None = None
    lo_offset_hz: float = 0.0
    clock_source: str | None = None

    def open(self, transmits: bool) -> Any:
        """Return a sink or a source. It refuses a setting that the device would alter."""
        family, _, rest = self.address.partition(":")
        if family not in ("uhd", "soapy"):
            keys = {pair.partition("=")[0].strip() for pair in self.address.split(",")}
            family = "soapy" if "driver" in keys and "type" not in keys else "uhd"
            rest = self.address
        try:
            return (self._open_soapy if family == "soapy" else self._open_uhd)(rest, transmits)
        except (ImportError, RuntimeError, LookupError, ValueError) as error:
            cause = " ".join(str(error).split())
            raise ValueError(f"the radio {self.address!r}: {cause}") from None

    def _open_uhd(self, address: str, transmits: bool) -> Any:
        from gnuradio import uhd

        make = uhd.usrp_sink if transmits else uhd.usrp_source
        block = make(address, uhd.stream_args(cpu_format="fc32", channels=[0]))
        if self.clock_source:
            _require_listed("the clock source", self.clock_source, block.get_clock_sources(0))
            block.set_clock_source(self.clock_source, 0)
        if self.antenna:
            _require_listed("the antenna", self.antenna, block.get_antennas(0))
            block.set_antenna(self.antenna, 0)
        if self.gain_db is not None:
            gains = block.get_gain_range(0)
            fields.real_in(gains.start(), gains.stop())("the gain", self.gain_db)
            block.set_gain(self.gain_db, 0)
        block.set_samp_rate(self.sample_rate_hz)
        frequencies = block.get_freq_range(0)
        fields.real_in(frequencies.start(), frequencies.stop())("the frequency", self.frequency_hz)
        block.set_center_freq(uhd.tune_request(self.frequency_hz, self.lo_offset_hz), 0)
        self._require_reached(block.get_samp_rate(), block.get_center_freq(0))
        return block

    def _open_soapy(self, address: str, transmits: bool) -> Any:
        from gnuradio import soapy

        make = soapy.sink if transmits else soapy.source
        tuning = f"OFFSET={self.lo_offset_hz}" if self.lo_offset_hz else ""
        block = make(address, "fc32", 1, "", "", [tuning], [""])
        if self.clock_source:
            _require_listed("the clock source", self.clock_source, block.list_clock_sources())
            block.set_clock_source(self.clock_source)
        if self.antenna:
            _require_listed("the antenna", self.antenna, block.list_antennas(0))
            block.set_antenna(0, self.antenna)
        if self.gain_db is not None:
            gains = block.get_gain_range(0)
            fields.real_in(gains.minimum(), gains.maximum())("the gain", self.gain_db)
            if block.has_gain_mode(0):
                block.set_gain_mode(0, False)
            block.set_gain(0, self.gain_db)
        block.set_sample_rate(0, self.sample_rate_hz)
        block.set_frequency(0, self.frequency_hz)
        self._require_reached(block.get_sample_rate(0), block.get_frequency(0))
        return block

    def _require_reached(self, sample_rate_hz: float, frequency_hz: float) -> None:
        """The margins are what the receiver follows with ease."""
        if abs(sample_rate_hz / self.sample_rate_hz - 1) > 2e-5:
            nearest = f"one that it has, such as {sample_rate_hz:.9g}"
            fields.refuse("the sample rate", self.sample_rate_hz, nearest)
        if abs(frequency_hz - self.frequency_hz) > 0.01 * self.sample_rate_hz:
            nearest = f"one that it can tune to, such as {frequency_hz:.9g}"
            fields.refuse("the frequency", self.frequency_hz, nearest)


def _require_listed(name: str, value: str, choices: list[str]) -> None:
    if value not in choices:
        fields.refuse(name, value, "one of " + ", ".join(map(repr, choices)))

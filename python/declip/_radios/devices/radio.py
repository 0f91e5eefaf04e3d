# SPDX-License-Identifier: GPL-3.0-or-later
"""What the user asks of a radio, and the choice between UHD and SoapySDR."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

from ..._core.errors import JobFailedError
from .frontend import Frontend

# The error that a device may make in the sample rate: 20 ppm. The modem's receiver tracks an error
# of this size, and is tested with it.
_RATE_TOLERANCE = 2e-5


@dataclass(frozen=True)
class Radio:
    """The settings that are wanted of one direction of a radio.

    Attributes:
        address: Device arguments. They go to SoapySDR if they have a `driver` and no `type`, and
            otherwise to UHD. A prefix of "soapy:" or "uhd:" overrides that rule.
        sample_rate_hz: The rate of the baseband samples.
        frequency_hz: The radio frequency of the band's centre.
        gain_db: The overall gain. None leaves the device's own setting.
        antenna: The name of the antenna port. None leaves the device's own setting.
        lo_offset_hz: How far the local oscillator (LO) is tuned from `frequency_hz`.
        clock_source: The name of the frequency reference. None leaves the device's own setting.
        bandwidth_hz: The analogue filter's width. None takes the narrowest that passes the band.
        takes_any_rate: Whether a device that lacks `sample_rate_hz` may run at another rate.
    """

    address: str
    sample_rate_hz: float
    frequency_hz: float
    gain_db: float | None
    antenna: str | None = None
    lo_offset_hz: float = 0.0
    clock_source: str | None = None
    bandwidth_hz: float | None = None
    takes_any_rate: bool = False

    def at_rate(self, reached_hz: float) -> "Radio":
        """Return these settings with the rate that a device has reached, unless that is as good."""
        is_as_good = abs(reached_hz / self.sample_rate_hz - 1) <= _RATE_TOLERANCE
        return self if is_as_good else replace(self, sample_rate_hz=reached_hz)

    @property
    def needed_bandwidth_hz(self) -> float:
        """The width that the analogue filter must pass, since the filter is centred on the LO."""
        return self.sample_rate_hz + 2 * abs(self.lo_offset_hz)

    @contextmanager
    def blamed_for_settings(self) -> Iterator[None]:
        """Report a driver's error during set-up as bad input: a ValueError that names the radio."""
        try:
            yield
        except JobFailedError as error:
            raise JobFailedError(self._message(error)) from None
        except (ImportError, RuntimeError, LookupError, ValueError) as error:
            raise ValueError(self._message(error)) from None

    @contextmanager
    def blamed_for_stream(self, doing: str = "") -> Iterator[None]:
        """Report a driver's error as a JobFailedError, with `doing` before the driver's message."""
        try:
            yield
        except JobFailedError:
            raise
        except RuntimeError as error:
            raise JobFailedError(self._message(f"{doing}{error}")) from None

    def _message(self, cause: object) -> str:
        return f"the radio {self.address!r}: {' '.join(str(cause).split())}"


@contextmanager
def opened(radio: Radio, *transmits: bool) -> Iterator[list[Frontend]]:
    """Open the device, and give a front end for each direction: True transmits, False receives."""
    family, _, address = radio.address.partition(":")
    if family not in ("uhd", "soapy"):
        keys = {pair.partition("=")[0].strip() for pair in radio.address.split(",")}
        family = "soapy" if "driver" in keys and "type" not in keys else "uhd"
        address = radio.address

    # Each family is imported only when it is used, since a GNU Radio may be built without it.
    with ExitStack() as stack:
        frontends: list[Frontend]
        with radio.blamed_for_settings():
            if family == "soapy":
                from .soapy import SoapyFrontend
                from .soapy_api import Device

                stack.callback((device := Device(address)).close)
                frontends = [SoapyFrontend(device, way) for way in transmits]
            else:
                from .uhd import UhdFrontend

                frontends = [UhdFrontend(address, way) for way in transmits]
        yield frontends

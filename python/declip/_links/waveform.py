# SPDX-License-Identifier: GPL-3.0-or-later
# ruff: noqa: RUF009  (`declare` returns a dataclass's field, and not a shared default.)
"""The waveform, which says how the OFDM symbols of a capture are laid out, and its file."""

from dataclasses import dataclass
from pathlib import Path

from .._bound.values import WithConstellation
from .._core.carriers import signed_carriers
from .._core.types import Constellation, PathLike
from .._files import documents, fields
from .._native import carrier_grid
from . import description, keys
from .burst import burst_link
from .keys import declare
from .link_file import read_link


def all_carriers(grid: carrier_grid) -> tuple[int, int]:
    """Return the weight range that covers a whole grid."""
    return -(grid.fft_len // 2), (grid.fft_len - 1) // 2


def _read_weight_ranges(table: keys.Table) -> tuple[tuple[int, int], ...]:
    """Turn the file's `gain` into the ranges of carriers that each have an unknown gain."""
    gain = table.get("gain", fields.one_of(("common", "per-range", "fixed")), "common")
    grid = table[description.GRID]
    if gain == "per-range":
        return tuple(_signed_range(each, grid.fft_len) for each in table[description.CARRIERS])
    return (all_carriers(grid),) if gain == "common" else ()


def _signed_range(carriers: range, fft_len: int) -> tuple[int, int]:
    first, last = signed_carriers([carriers[0], carriers[-1]], fft_len).tolist()
    if last - first + 1 != len(carriers):
        raise ValueError(
            f"carriers holds [{carriers[0]}, {carriers[-1]}], which crosses half the sample "
            'rate; with gain = "per-range", write it with signed indices'
        )
    return first, last


@dataclass(frozen=True)
class Waveform(WithConstellation):
    """A continuous OFDM signal, as `recover` needs to know it. `load_waveform` reads one.

    Attributes:
        grid: The carriers and pilots. Recovered symbols list their carriers in this order.
        constellation: What the data carriers hold, such as `qam(64)`.
        cp_len: The cyclic prefix in samples, from 0 to the grid's `fft_len`.
        sample_rate_hz: The sample rate in Hz, or None or 0 if it is unknown. `recover` refuses a
            capture or an amplifier model that states another rate.
        weight_ranges: The (first, last) signed carrier indices of each range that the transmitter
            scales by an unknown gain before the amplifier. The receiver estimates each gain in
            every symbol. With no ranges, the amplifier is driven at its model's `input_power`.

    Raises:
        ValueError: `sample_rate_hz` is no sample rate. `recover` checks the other fields.

    Example:
        >>> grid = declip.carrier_grid(1024, range(-300, 300))
        >>> declip.Waveform(grid, declip.qam(64), cp_len=72).symbol_len
        1096
    """

    # Each line also makes keys of the waveform file.
    grid: carrier_grid = declare(description.GRID)
    constellation: Constellation = declare(description.CONSTELLATION)
    cp_len: int = declare(description.CP_LEN)
    sample_rate_hz: float | None = declare(description.SAMPLE_RATE_HZ)
    weight_ranges: tuple[tuple[int, int], ...] = declare(
        keys.Part(("gain",), _read_weight_ranges, ())
    )

    def __post_init__(self) -> None:
        if not self.sample_rate_hz:
            object.__setattr__(self, "sample_rate_hz", None)
        keys.check_fields(self)

    @property
    def symbol_len(self) -> int:
        """The length of an OFDM symbol with its cyclic prefix, in samples."""
        return self.grid.fft_len + self.cp_len


def load_waveform(path: PathLike) -> Waveform:
    """Read a waveform file, as `declip recover --waveform` does. docs/links.md lists its keys.

    Args:
        path: The TOML file. A link file will do too, if it lists its pilots or has
            `pilot_spacing = 0`. Its [waveform] is taken, with one unknown gain for all carriers.

    Returns:
        The waveform.

    Raises:
        OSError: The file, or a model that a link file names, cannot be opened.
        ValueError: The file describes no valid waveform. The message starts with the path.

    Example:
        >>> from pathlib import Path
        >>> _ = Path("w.toml").write_text('''
        ... fft_len = 1024
        ... carriers = [[-300, -1], [1, 300]]
        ... constellation = "64qam"
        ... ''')
        >>> len(declip.load_waveform("w.toml").grid)
        600
    """
    with documents.blaming(path):
        document = documents.read_toml(path)
        if "waveform" in document:
            return _payload_waveform(read_link(document, Path(path).parent))
        waveform = Waveform(**keys.read_fields(Waveform, keys.open_tables(Waveform, document)))
        fields.whole_in(0, waveform.grid.fft_len)("cp_len", waveform.cp_len)
        return waveform


def _payload_waveform(link: burst_link) -> Waveform:
    if link.grid.pilot_carriers != vars(link)["_given_grid"].pilot_carriers:
        raise ValueError(
            "is a link whose automatic pilots depend on a symbol's place in its burst. Decode "
            "bursts with declip receive. For a continuous signal, state its pilots with "
            "pilot_carriers and pilot_symbols, or set pilot_spacing = 0"
        )
    if link.scattered_pilots:
        raise ValueError(
            "is a link with scattered pilots, whose places depend on a symbol's place in its "
            "burst. Decode bursts with declip receive"
        )
    ranges = (all_carriers(link.grid),)
    return Waveform(link.grid, link.constellation, link.cp_len, link.sample_rate_hz, ranges)

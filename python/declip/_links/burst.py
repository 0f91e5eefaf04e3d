# SPDX-License-Identifier: GPL-3.0-or-later
# ruff: noqa: RUF009  (`declare` returns a dataclass's field, and not a shared default.)
"""The description that both ends of a burst link share."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from .. import _native, _receivers, kernel
from .._bound.values import WithConstellation
from .._core.types import Constellation
from .._core.units import common_sample_rate
from .._files import fields
from . import description
from .keys import Key, check_fields, declare

# The default size of a file's packets. Shorter packets spend more of the air time on preambles and
# headers, and longer ones lose more data to each error. Both values were set by judgement and not
# tuned. The least number of bits matters on grids with few carriers.
_FILE_PACKET_SYMBOLS = 16
_MIN_FILE_PACKET_BITS = 4096
_CRC_BYTES = 4


def _read_pilot_spacing(name: str, value: Any) -> int:
    spacing = fields.whole_in(0, 1 << 15)(name, value)
    if spacing == 1:
        fields.refuse(name, spacing, "0, or at least 2")
    return spacing


@dataclass(frozen=True)
class burst_link(WithConstellation):
    """All the settings of the burst modem, for its transmitter and its receiver alike.

    `burst_tx`, `burst_rx`, `kernel.burst_modulator` and `kernel.burst_demodulator` take a link.
    `load_link` reads one from a file whose keys are these fields. A link cannot be changed, but
    `replace` makes an altered copy. Every field after `cp_len` is a keyword.

    Attributes:
        grid: The carriers. `fft_len` must be even and from 32 to 32,768. At least 12 carriers
            must have an even index, for the preamble, and at least 12 must carry data.
        constellation: What the payload's data carriers hold, such as `qam(64)`.
        cp_len: The cyclic prefix in samples, from 4 to a quarter of `fft_len`.
        sample_rate_hz: The sample rate in Hz, or None. A radio and a recording need it, and the
            receiver uses it to report times and frequency offsets.
        window_len: The samples at the start of the prefix in which one symbol fades into the next,
            at most half of `cp_len`. The channel's delay spread must fit in the rest of the prefix.
        pilot_spacing: A grid without pilots gets one pilot in so many carriers, or none with 0.
            The link's `grid` then includes these pilots.
        scattered_pilots: Whether the pilots move from one payload symbol to the next, so that
            together they cover the band. Otherwise they stay on the grid's pilot carriers.
        model_fft_len: The samples per symbol at which the clipper and the amplifier's model run.
            None stands for the grid's `fft_len`.
        ibo_db: The clipper's input back-off in dB, from -10 to 60, or None for no clipper.
        rounds: How many times the transmitter clips and filters each symbol.
        code: The payload's LDPC code, from `nr_ldpc`, or None for an uncoded payload.
        interleaver_depth: How many of a packet's transport blocks are interleaved over the symbols
            that they fill together, from 1, for no interleaving, to 64. A ruined symbol then costs
            each block a little, and not one block much. It needs a code.
        max_packet_bytes: The longest packet in bytes, up to 1 MiB. The receiver's buffers are
            sized for a packet of this length.
        file_packet_bytes: The bytes in each packet of `declip transmit`. None stands for what
            fills about 16 OFDM symbols.
        peak: The largest magnitude of a transmitted sample, where 1 is a radio's full scale.
        headroom_db: The ratio in dB of the power at `peak` to the mean power before clipping. None
            stands for `ibo_db` + 5, and at most 12.
        lead_len: The zero samples before each frame, during which an amplifier settles.
        tail_len: The zero samples after each frame.
        method: Any receiver for one antenna, such as "none", "cnc", "dar", "ep", "hoc" or "coded".
            None stands for "coded" where the link allows it, and otherwise for "cnc".
        iterations: The cancellations per OFDM symbol, or None for the method's own default.
        amplifier: What the receiver assumes after the clipper: a model, "learn" to estimate one
            from the packets, or None for a linear amplifier.
        amplifier_rate_hz: The sample rate in Hz at which the lags of a model with memory count, or
            None. The link is refused if `sample_rate_hz` differs from it.
        hoc: A higher-order combining model from `train_hoc`, or None. The method "hoc" needs one,
            and "cnc" and "dar" take their first decisions from it.
        decoder_iterations: The most iterations of the LDPC decoder for one code word.
        repair_bits: If an uncoded packet fails its CRC, the receiver tries every change of this
            many least reliable bits, from 0 to 16.

    Raises:
        ValueError: A field is out of range, or the method does not suit the link.

    Example:
        >>> grid = declip.carrier_grid(128, [*range(-32, 0), *range(1, 33)])
        >>> link = declip.burst_link(grid, declip.qam(16), cp_len=16, ibo_db=3.0)
        >>> samples = declip.kernel.burst_modulator(link).modulate(b"Hello")
        >>> [burst.data for burst in declip.kernel.burst_demodulator(link).process(samples)]
        [b'Hello']
    """

    # Each line also makes a key of the link file, in the table that it names.
    grid: _native.carrier_grid = declare(description.GRID, "waveform")
    constellation: Constellation = declare(description.CONSTELLATION, "waveform")
    cp_len: int = declare(description.CP_LEN.required(), "waveform")
    _: KW_ONLY
    sample_rate_hz: float | None = declare(description.SAMPLE_RATE_HZ, "waveform")
    window_len: int = declare(Key("window_len", fields.whole, 0), "waveform")
    pilot_spacing: int = declare(Key("pilot_spacing", _read_pilot_spacing, 32), "waveform")
    scattered_pilots: bool = declare(Key("scattered_pilots", fields.boolean, False), "waveform")
    model_fft_len: int | None = declare(description.MODEL_FFT_LEN, "waveform")
    ibo_db: float | None = declare(description.IBO_DB, "clipping")
    rounds: int = declare(description.ROUNDS, "clipping")
    code: _native.nr_ldpc | None = declare(description.CODE, "code")
    interleaver_depth: int = declare(Key("interleaver_depth", fields.whole, 1), "code")
    max_packet_bytes: int = declare(Key("max_packet_bytes", fields.whole, 65536), "packets")
    file_packet_bytes: int | None = declare(Key("file_packet_bytes", fields.whole, None), "packets")
    peak: float = declare(Key("peak", fields.real, 0.9), "transmitter")
    headroom_db: float | None = declare(Key("headroom_db", fields.real, None), "transmitter")
    lead_len: int = declare(Key("lead_len", fields.whole, 128), "transmitter")
    tail_len: int = declare(Key("tail_len", fields.whole, 64), "transmitter")
    method: str | None = declare(description.METHOD, "receiver")
    iterations: int | None = declare(description.ITERATIONS, "receiver")
    amplifier: _native.amplifier | str | None = declare(
        Key("amplifier", fields.anything, None), "receiver"
    )
    # A link file has no key for this rate, which the amplifier's own file states.
    amplifier_rate_hz: float | None = None
    hoc: _native.hoc_polynomial | None = declare(description.HOC, "receiver")
    decoder_iterations: int = declare(description.DECODER_ITERATIONS, "receiver")
    repair_bits: int = declare(Key("repair_bits", fields.whole, 8), "receiver")

    def __post_init__(self) -> None:
        if not isinstance(self.grid, _native.carrier_grid):
            fields.refuse("grid", self.grid, "a carrier_grid")
        check_fields(self)
        object.__setattr__(self, "_given_grid", self.grid)
        if self.pilot_spacing and not len(self.grid.pilot_carriers):
            object.__setattr__(self, "grid", _with_comb_pilots(self.grid, self.pilot_spacing))
        for name in ("sample_rate_hz", "amplifier_rate_hz"):
            if getattr(self, name) is not None:
                fields.real_in(1e-3, 1e12)(name, getattr(self, name))
        model = self.amplifier
        if isinstance(model, _native.amplifier) and (model.memory or model.lookahead):
            common_sample_rate(
                {"the amplifier's model": self.amplifier_rate_hz, "the link": self.sample_rate_hz}
            )
        # The kernels hold the remaining ranges, so making both ends checks them.
        kernel.burst_modulator(self)
        kernel.burst_demodulator(self)
        if self.file_packet_bytes is not None:
            fields.whole_in(1, self.max_packet_bytes)("file_packet_bytes", self.file_packet_bytes)

    def replace(self, **changes: Any) -> "burst_link":
        """Return a copy of the link with other values in some fields.

        Pilots that `pilot_spacing` added are placed afresh. A new `amplifier` does not inherit the
        `amplifier_rate_hz` of the old one.

        Args:
            changes: The new values, as keywords of `burst_link`.

        Returns:
            The new link.

        Raises:
            ValueError: The new link is not valid.
        """
        implied = {"grid": vars(self)["_given_grid"]}
        if "amplifier" in changes:
            implied["amplifier_rate_hz"] = None
        return replace(self, **implied | changes)

    @property
    def _receiver(self) -> _receivers.ReceiverKind:
        """The receiver's line in the table, which refuses a method that does not suit the link."""
        # The coded receiver models one nonlinearity, passed once.
        is_one_curve = self.ibo_db is None or (self.rounds == 1 and self.amplifier is None)
        method = self.method or ("coded" if self.code and is_one_curve else "cnc")
        return _receivers.find(method, has_code=self.code is not None)

    @property
    def _method(self) -> str:
        """The receiver's name, with the default filled in. The bindings read this."""
        return self._receiver.name

    @property
    def _iterations(self) -> int:
        """The cancellations per symbol, with the default filled in. The bindings read this."""
        if not (receiver := self._receiver).iterates:
            return 0
        return receiver.default_iterations if self.iterations is None else self.iterations


def file_packet_bytes(link: burst_link) -> int:
    """Return the size of a file's packets, with the default filled in.

    By default a packet and its CRC fill about 16 OFDM symbols, rounded up to whole code words, and
    to a whole interleaver.
    """
    if link.file_packet_bytes:
        return link.file_packet_bytes
    symbol_bits = len(link.grid.data_positions) * link.constellation.bits_per_symbol()
    bits = max(_FILE_PACKET_SYMBOLS * symbol_bits, _MIN_FILE_PACKET_BITS)
    if link.code:
        depth = link.interleaver_depth
        bits = -(-bits // (depth * link.code.coded_bits)) * depth * link.code.info_bits
    return int(min(bits // 8 - _CRC_BYTES, link.max_packet_bytes))


def _with_comb_pilots(grid: _native.carrier_grid, spacing: int) -> _native.carrier_grid:
    """Return the grid with a BPSK pilot on one in every `spacing` carriers.

    Equal pilots would add up to a peak in time, and constant ones would be spectral lines. So the
    signs follow the Legendre sequence of length 127, whose autocorrelation is flat: +1 where n is a
    square modulo 127, which is where n^63 = 1 (Euler's criterion). Each symbol starts 29 places
    further on. Any step would visit all 127 shifts, but this one is part of the frame's format.
    """
    carriers = list(grid.carriers)
    pilots = carriers[min(spacing, len(carriers)) // 2 :: spacing]
    signs = [1.0 if pow(n, 63, 127) == 1 else -1.0 for n in range(127)]
    rows = [[signs[(p + 29 * row) % 127] for p in range(len(pilots))] for row in range(127)]
    return _native.carrier_grid(grid.fft_len, carriers, pilots, rows)

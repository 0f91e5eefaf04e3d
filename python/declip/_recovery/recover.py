# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraph: a capture, the demodulator, and a receiver with and without cancellation."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike

from .._captures import Capture
from .._files.fields import refuse
from .._native import amplifier as Amplifier
from .._native import ofdm_demodulator_cvc
from .._ofdm_link import receiver_class
from .._types import Samples
from .._units import common_sample_rate, from_db
from .._waveform import Waveform
from .endpoints import CallbackSink, ReaderSource
from .reader import SampleReader
from .scoring import Reference, Score, Tally
from .timing import cycles_per_sample, residual_delay


@dataclass(frozen=True)
class Recovery:
    """The result of `recover`.

    Attributes:
        before: With the amplifier's linear response removed, and no more.
        after: With its distortion cancelled too.
        symbols: The OFDM symbols in the capture.
        unscored_symbols: Those left out of the scores, for being silent or not finite.
        bits: The bits in the others.
        spare_samples: The samples after the last whole symbol.
        delay: The one that was given, refined on the first symbols.
    """

    before: Score
    after: Score
    symbols: int
    unscored_symbols: int
    bits: int
    spare_samples: int
    delay: float


def recover(
    received: Capture | ArrayLike,
    waveform: Waveform,
    amplifier: Amplifier,
    *,
    reference: Capture | ArrayLike | None = None,
    method: str = "cnc",
    iterations: int = 8,
    threads: int = 1,
    delay: float = 0.0,
    gain_db: float = 0.0,
    on_symbols: Callable[[Samples], object] | None = None,
) -> Recovery:
    """Cancel an amplifier's distortion in a capture of its output. Memory stays flat.

    Args:
        reference: The amplifier's input. It serves to score the result, and for nothing else.
        delay: The sample of `received`, whole or not, at which the first symbol starts. An error
            of up to half a sample is found and corrected.
        gain_db: How much stronger `received` is than the output that the model predicts.
        on_symbols: Called with each batch of recovered soft symbols, a row for each OFDM
            symbol. The array is valid only during the call.

    Raises:
        ValueError: A capture is damaged, too short or does not fit the waveform.
    """
    if not (math.isfinite(delay) and delay > -waveform.symbol_len):
        refuse("delay", delay, f"above -{waveform.symbol_len}, the length of a symbol")
    if not abs(gain_db) <= 200:
        refuse("gain_db", gain_db, "from -200 to 200")
    common_sample_rate(stated_rates(waveform, received, reference))

    samples = SampleReader(received, "received")
    whole = round(delay)
    samples.skip(whole)
    delay += residual_delay(
        samples, waveform, amplifier, _channel(waveform, delay - whole, gain_db)
    )
    sent = None if reference is None else Reference(SampleReader(reference, "reference"), waveform)
    scores = _Scores(waveform, sent, on_symbols)

    grid, ranges = waveform.grid, waveform.weight_ranges
    source = ReaderSource(samples)
    demodulator = ofdm_demodulator_cvc(grid, waveform.cp_len, 1, amplifier.input_power)
    sink = CallbackSink(3, len(grid), scores.add)
    graph = gr.top_block("recover")
    graph.connect(source, demodulator, sink)
    for port, count in enumerate((0, iterations), 1):
        receiver = receiver_class(method)(
            grid, waveform.constellation, amplifier, count, threads, weight_ranges=ranges
        )
        if delay != whole or gain_db != 0:
            receiver.set_channel(_channel(waveform, delay - whole, gain_db))
        graph.connect(demodulator, receiver, (sink, port))
    graph.run()

    if error := source.error or sink.error:
        raise error
    if not source.finished or scores.symbols < samples.position // waveform.symbol_len:
        # GNU Radio answers Ctrl-C by returning as if the stream had ended.
        raise KeyboardInterrupt
    return scores.result(samples, delay)


def stated_rates(waveform: Waveform, *signals: object) -> dict[str, float | None]:
    """Return the sample rates of the waveform and of those signals that are files, by name."""
    files = {str(one.path): one.sample_rate_hz for one in signals if isinstance(one, Capture)}
    return files | {"the waveform": waveform.sample_rate_hz}


def _channel(waveform: Waveform, delay: float, gain_db: float) -> Samples:
    turns = np.exp(-2j * np.pi * cycles_per_sample(waveform) * delay)
    return np.asarray(math.sqrt(from_db(gain_db)) * turns, np.complex64)


class _Scores:
    """Receives the demodulated, the equalised and the cancelled symbols."""

    def __init__(
        self,
        waveform: Waveform,
        reference: Reference | None,
        on_symbols: Callable[[Samples], object] | None,
    ) -> None:
        self._symbol_len = waveform.symbol_len
        self._reference = reference
        self._on_symbols = on_symbols
        self._before, self._after = Tally(waveform), Tally(waveform)
        self._unscored = 0
        self.symbols = 0

    def add(self, demodulated: Samples, before: Samples, after: Samples) -> None:
        if self._on_symbols:
            self._on_symbols(after)
        usable = demodulated.any(axis=1) & (np.isfinite(before) & np.isfinite(after)).all(axis=1)
        self.symbols += len(usable)
        self._unscored += int(np.count_nonzero(~usable))
        bits = self._reference.bits(len(usable), usable) if self._reference else None
        self._before.add(before[usable], bits)
        self._after.add(after[usable], bits)

    def result(self, samples: SampleReader, delay: float) -> Recovery:
        if self.symbols == 0:
            raise ValueError(
                f"{samples.name}: cut short: it has {samples.position} samples, and one symbol "
                f"takes {self._symbol_len}"
            )
        if self._unscored == self.symbols:
            raise ValueError(f"{samples.name}: every symbol is silent or holds NaN or infinity")
        if self._reference:
            self._reference.check()
        return Recovery(
            before=self._before.score(),
            after=self._after.score(),
            symbols=self.symbols,
            unscored_symbols=self._unscored,
            bits=self._after.bits,
            spare_samples=samples.position % self._symbol_len,
            delay=delay,
        )

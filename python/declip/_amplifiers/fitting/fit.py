# SPDX-License-Identifier: GPL-3.0-or-later
"""The steps of a fit: align the two captures, fit each kind of model, pick one and judge it."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..._captures.source import as_samples
from ..._core.errors import JobFailedError
from ..._core.types import Samples
from ..._core.units import from_db, to_db
from ..._files import fields
from ..._native import amplifier as Amplifier
from ..._native import saturating_amplifier
from . import alignment, checks, curves, polynomials
from .pair import Pair, best_gain

# From the simplest to the most general.
MODELS = ("soft-limiter", "rapp", "saleh", "polynomial", "table", "gmp")

# The shortest overlap of the captures that is fitted, besides the reach of the model's memory. Set
# by judgement: fewer samples hold few peaks, and leave little to hold out.
_LEAST_SAMPLES = 512
# An amplifier's own filters move the correlation's peak by a fraction of a sample, and that delay
# belongs in a model with memory. A fraction above this many samples is put down to the instruments,
# and removed. The limit is set by judgement.
_OWN_DELAY = 0.15
# A simpler model wins if its error is within _CLOSE_DB of the best model's, or its NMSE is below
# _EXACT_DB. Without these margins, which are set by judgement, the model with the most terms would
# always win by fitting noise or rounding errors.
_CLOSE_DB = 0.2
_EXACT_DB = -70.0


@dataclass(frozen=True)
class AmplifierFit:
    """The result of `fit_amplifier`: the model, and how well it explains the captures.

    Attributes:
        amplifier: The fitted model, on the absolute scale of the captures.
        model: The kind of model, such as "rapp" or "gmp".
        delay: How much later the signal is in the received capture than in the sent one, in
            samples. It need not be whole.
        removed_delay: The part of `delay` that was removed before fitting, in samples. The rest is
            in the model.
        gain: The complex amplitude gain that best maps `sent` to `received`. The model includes it.
        nmse_db: The normalised mean squared error: the power of the model's error over that of the
            output, in dB, on samples that were held out of the fit.
        linear_nmse_db: The same measure for the delay and the gain alone, in dB.
        fitted_samples: The number of samples that the model was fitted on.
        held_out_samples: The number of samples that the NMSE was measured on.
        sent: The input samples, cut to the part that both captures hold.
        received: The output samples of that part, with `removed_delay` taken out.
        warnings: A sentence for each oddity of the captures, such as a clipped ADC.
        failure: Why the model cannot be trusted, or None. Only `strict=False` returns a reason.
    """

    amplifier: Amplifier
    model: str
    delay: float
    removed_delay: float
    gain: complex
    nmse_db: float
    linear_nmse_db: float
    fitted_samples: int
    held_out_samples: int
    sent: Samples = field(repr=False)
    received: Samples = field(repr=False)
    warnings: tuple[str, ...] = ()
    failure: str | None = None

    @property
    def calibrated_peak_db(self) -> float | None:
        """The highest input power in the captures over a closed form's saturation power, in dB.

        It is None for a table or a polynomial, whose own parameters say how far it is known.
        """
        if not isinstance(self.amplifier, saturating_amplifier):
            return None
        ratio = float(np.abs(self.sent).max()) / self.amplifier.saturation_amplitude
        return round(to_db(ratio**2), 3)


def fit_amplifier(
    sent: ArrayLike,
    received: ArrayLike,
    model: str = "auto",
    *,
    memory: int = 24,
    max_power: int = 7,
    max_terms: int = 128,
    strict: bool = True,
) -> AmplifierFit:
    """Fit a model to captures of an amplifier's input and output.

    The delay between the captures is found from their correlation, and removed. The model is then
    fitted by least squares on up to 65,536 samples, and judged on the fifth of the capture that was
    held out. The captures may differ in length, delay and gain, but need the same sample rate and
    no frequency offset. docs/amplifiers.md gives the models' equations.

    Args:
        sent: The complex baseband samples at the amplifier's input. Their mean power, without
            pauses, becomes the model's `input_power`.
        received: The complex baseband samples at its output. The model keeps their scale.
        model: "soft-limiter", "rapp", "saleh", "polynomial", "table" or "gmp" (the generalised
            memory polynomial). "auto" takes the first of these that is within 0.2 dB of the best.
        memory: The longest lag of "gmp", in samples, from 0 to 128.
        max_power: The highest power k in the terms x |x|^k of "polynomial" and "gmp", up to 15.
        max_terms: The most terms that "gmp" may have. A receiver's time grows with their number.
        strict: If False, a model that cannot be trusted is returned with the reason in `failure`,
            and `warnings` are not also issued as Python warnings.

    Returns:
        An `AmplifierFit`, whose `amplifier` is the model.

    Raises:
        ValueError: A capture is too short, silent or not finite, or the two do not match.
        JobFailedError: The model explains little, or its error changes along the capture.

    Example:
        >>> sent = np.random.default_rng(0).normal(0, 0.5**0.5, 4000).view(complex)
        >>> received = np.append(np.zeros(5), declip.soft_limiter(3.0)(sent))
        >>> fit = declip.fit_amplifier(sent, received, "soft-limiter")
        >>> print(f"delay {fit.delay:.0f}, back-off {fit.amplifier.ibo_db:.0f} dB")
        delay 5, back-off 3 dB
    """
    model = fields.one_of(("auto", *MODELS))("model", model)
    memory = fields.whole_in(0, 128)("memory", memory)
    max_power = fields.whole_in(0, 15)("max_power", max_power)
    max_terms = fields.whole_in(1, 4096)("max_terms", max_terms)
    terms = polynomials.candidate_terms(memory, max_power)
    # The margin is at least 1, since the check for drift takes the slope between each sample's
    # neighbours.
    margin = max(polynomials.reach(terms), 1)
    least = _LEAST_SAMPLES + 2 * margin
    x, y = _checked("sent", sent, least), _checked("received", received, least)
    delay = alignment.find_delay(x, y, least)

    fitters: dict[str, Callable[[Pair], Amplifier]] = {
        "soft-limiter": curves.fit_soft_limiter,
        "rapp": curves.fit_rapp,
        "saleh": curves.fit_saleh,
        "polynomial": lambda pair: polynomials.fit_polynomial(pair, max_power),
        "table": curves.fit_table,
        "gmp": lambda pair: polynomials.fit_memory_polynomial(pair, terms, max_terms),
    }

    @cache
    def aligned(removed: float) -> Pair:
        return Pair(*alignment.remove_delay(x, y, removed), margin)

    def removed_delay(name: str) -> float:
        keeps_fraction = name == "gmp" and memory >= 2 and abs(delay - round(delay)) <= _OWN_DELAY
        return float(round(delay)) if keeps_fraction else delay

    pairs = {name: aligned(removed_delay(name)) for name in MODELS if model in (name, "auto")}
    fitted = {name: fitters[name](pair) for name, pair in pairs.items()}
    errors = {name: pair.fitted_error(fitted[name]) for name, pair in pairs.items()}
    good_enough = max(min(errors.values()) * from_db(_CLOSE_DB), from_db(_EXACT_DB))
    model = next(name for name in fitted if errors[name] <= good_enough)

    pair, exact = pairs[model], aligned(delay)
    gain = best_gain(exact.sent[exact.fitted], exact.received[exact.fitted])
    predicted = fitted[model](pair.sent)
    nmse_db = to_db(pair.error(predicted, pair.held_out))
    offset = alignment.dropped_from_received(removed_delay(model))
    failure = checks.failure(pair, predicted, nmse_db, offset)
    capture_warnings = checks.warnings(x, y, pair, predicted)
    if strict:
        if failure:
            raise JobFailedError("; ".join([failure, *capture_warnings]))
        for warning in capture_warnings:
            warnings.warn(warning, stacklevel=2)
    return AmplifierFit(
        amplifier=fitted[model],
        model=model,
        delay=delay,
        removed_delay=removed_delay(model),
        gain=gain,
        nmse_db=nmse_db,
        linear_nmse_db=to_db(exact.error(np.complex64(gain) * exact.sent, exact.held_out)),
        fitted_samples=len(pair.fitted),
        held_out_samples=len(pair.held_out),
        sent=pair.sent,
        received=pair.received,
        warnings=tuple(capture_warnings),
        failure=failure,
    )


def _checked(name: str, values: ArrayLike, least: int) -> Samples:
    """Return a capture as one row of at least `least` finite samples, at a usable level."""
    samples = as_samples(name, values).squeeze()
    if samples.ndim > 1:
        raise ValueError(f"{name} has the shape {samples.shape}; it must be one row of samples")
    if samples.size < least:
        raise ValueError(f"{name} is too short: it has {samples.size} samples and needs {least}")
    if (faults := np.flatnonzero(~np.isfinite(samples))).size:
        raise ValueError(f"sample {faults[0]} of {name} is {samples[faults[0]]}; it must be finite")
    peak = np.abs(samples).max()
    if peak == 0:
        raise ValueError(f"{name} is silent: every sample is zero")
    if not 1e-9 <= peak <= 1e9:
        fields.refuse(f"the peak of {name}", float(peak), "from 1e-9 to 1e9")
    return samples

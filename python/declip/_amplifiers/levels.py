# SPDX-License-Identifier: GPL-3.0-or-later
"""Where any model saturates, how far it is known, and how it is brought to another back-off."""

import math

from .. import _native
from .._core.units import from_db, to_db
from .._files import fields
from . import files

# A table whose last two rows agree this closely states that the amplifier has saturated.
_LEVEL_SHARE, _LEVEL_DEG = 1e-5, 1e-3


def highest_output(model: _native.amplifier) -> float | None:
    """Return the output amplitude at the peak of the AM/AM curve, or None if there is no peak."""
    if isinstance(model, _native.saturating_amplifier):
        share = model.alpha_a / 2 if isinstance(model, _native.saleh) else 1
        return share * abs(model.gain) * model.saturation_amplitude
    peak = _native.find_peak(model)
    return None if peak is None else peak.output


def back_off_db(model: _native.amplifier, key: str) -> float:
    """Return a model's input back-off, or refuse the setting `key`, which needs it.

    A table or a polynomial saturates at the input amplitude that is its highest output over its
    highest gain. For the curve of a soft limiter or of Rapp's model, that is their own amplitude A.
    """
    if isinstance(model, _native.saturating_amplifier):
        return model.ibo_db
    if (peak := _native.find_peak(model)) is None:
        raise ValueError(
            f"{key} needs a model that saturates, and this one's output has no peak; give a "
            "polynomial a max_amplitude, or set its drive with input_power"
        )
    return to_db(peak.saturation_amplitude**2 / model.input_power)


def backed_off(model: _native.amplifier, change_db: float) -> _native.amplifier:
    """Return a model whose back-off is `change_db` higher.

    A table or a polynomial keeps its curve on the scale of its captures, and gets less input power.
    """
    if isinstance(model, _native.saturating_amplifier):
        return model.with_ibo_db(model.ibo_db + change_db)
    arguments = files.describe(model) | {"input_power": model.input_power / from_db(change_db)}
    del arguments["model"]
    return type(model)(**arguments)


def at_back_off(model: _native.amplifier, ibo_db: float, key: str) -> _native.amplifier:
    """Return any model at an input back-off. `key` is the setting that asks for it."""
    fields.real_in(-60, 120)(key, ibo_db)
    return backed_off(model, ibo_db - back_off_db(model, key))


def calibrated_amplitude(model: _native.amplifier, peak_db: float | None) -> float | None:
    """Return the input amplitude up to which a model is known, or None if it holds for all.

    Args:
        model: Any model. A table and a polynomial hold their output beyond a stated amplitude.
        peak_db: For a fitted closed form, the `calibrated_peak_db` of its file.
    """
    if isinstance(model, _native.saturating_amplifier):
        return None if peak_db is None else model.saturation_amplitude * math.sqrt(from_db(peak_db))
    if isinstance(model, _native.table_amplifier):
        outputs, phases_deg = model.output_amplitudes[-2:], model.phases_deg[-2:]
        is_level = math.isclose(*outputs, rel_tol=_LEVEL_SHARE) and math.isclose(
            *phases_deg, abs_tol=_LEVEL_DEG
        )
        return None if is_level else model.input_amplitudes[-1]
    return getattr(model, "max_amplitude", None)

# SPDX-License-Identifier: GPL-3.0-or-later
"""What distorts a link's symbols, as the transmitter has it and as the receivers take it to be."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .... import _native
from ...._amplifiers import files, levels
from ...._files import fields
from ...._links import description, keys
from ..._models import CALIBRATED_PEAK_DB, LINEAR, MODEL_KEYS

_OFFSET = "ibo_offset_db"
# The tables that every link has besides its own [amplifier].
TABLES: Mapping[str, tuple[keys.Entry, ...]] = {
    "clipping": (description.IBO_DB, description.ROUNDS),
    "receiver_amplifier": (*MODEL_KEYS, _OFFSET, "bussgang_gain"),
}
_BACK_OFF_KEYS = tuple(keys.spellings([description.IBO_DB]))


@dataclass(frozen=True)
class Chain:
    """An amplifier, and perhaps a digital clipper before it.

    Attributes:
        amplifier: The last model that the signal passes. A clipper on its own counts as this one.
        clipper: The limiter before the amplifier, at the same input power, or None.
        rounds: The passes through the first of the two and the filter.
        is_linear: Whether the scenario gives neither.
        calibrated_amplitude: The input amplitude up to which the amplifier is known, or None.
    """

    amplifier: _native.amplifier
    clipper: _native.soft_limiter | None = None
    rounds: int = 1
    is_linear: bool = False
    calibrated_amplitude: float | None = None

    @property
    def first(self) -> _native.amplifier:
        """The model that a kernel takes as its `amplifier`."""
        return self.amplifier if self.clipper is None else self.clipper

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that make a kernel with `first` run the whole chain."""
        final = {} if self.clipper is None else {"final_amplifier": self.amplifier}
        return {"rounds": self.rounds} | final

    @property
    def is_one_pass(self) -> bool:
        """Whether the signal goes through a single model once."""
        return self.clipper is None and self.rounds == 1


def read_chains(tables: Mapping[str, Any], amplifier: keys.Table) -> tuple[Chain, Chain]:
    """Return the transmitter's chain and the receivers', which may be the same object.

    Args:
        tables: The point's tables.
        amplifier: The [amplifier] table among them, opened with the link's own keys.
    """
    clipping, receiver = (keys.Table(tables.get(name, {}), TABLES[name], name) for name in TABLES)
    rounds, clipping_db = amplifier[description.ROUNDS], clipping[description.IBO_DB]
    if clipping_db is not None:
        if "rounds" in amplifier:
            raise ValueError("amplifier.rounds is given with a clipper; write clipping.rounds")
        fields.real_in(-60, 120)("clipping.ibo_db", clipping_db)
        rounds = clipping[description.ROUNDS]
    elif "rounds" in clipping:
        raise ValueError("the key 'clipping.ibo_db' is missing; rounds needs it, or gamma")

    def chain_of(model: _native.amplifier | None, table: keys.Table) -> Chain:
        if model is None and clipping_db is None:
            return Chain(_native.polynomial_amplifier([1]), None, rounds, is_linear=True)
        if model is None:
            return Chain(_native.soft_limiter(clipping_db or 0), None, rounds)
        clipper = None
        if clipping_db is not None:
            clipper = _native.soft_limiter(clipping_db, model.input_power)
        calibrated = levels.calibrated_amplitude(model, table[CALIBRATED_PEAK_DB])
        return Chain(model, clipper, rounds, calibrated_amplitude=calibrated)

    sent = _read_model(amplifier)
    transmitter = chain_of(sent, amplifier)
    if not any(key in receiver for key in (*keys.spellings(MODEL_KEYS), _OFFSET)):
        return transmitter, transmitter
    return transmitter, chain_of(*_read_assumed(receiver, amplifier, sent))


def _read_model(table: keys.Table) -> _native.amplifier | None:
    """Make a table's model, or return None for a linear amplifier."""
    return None if _is_linear(table) else table[description.AMPLIFIER]


def _is_linear(table: keys.Table) -> bool:
    return str(table.get("model", fields.anything, "")).strip().lower() == LINEAR


def _model_keys(table: keys.Table) -> dict[str, Any]:
    names = keys.spellings(MODEL_KEYS)
    return {key: table.need(key, fields.anything) for key in names if key in table}


def _read_assumed(
    receiver: keys.Table, amplifier: keys.Table, sent: _native.amplifier | None
) -> tuple[_native.amplifier | None, keys.Table]:
    """Return the receivers' model, and its table with all that it takes from the transmitter's."""
    if _is_linear(receiver):
        return None, receiver
    own, offset_db = _model_keys(receiver), receiver.get(_OFFSET, fields.real_in(-60, 60), None)
    has_back_off = any(key in own for key in _BACK_OFF_KEYS)
    if has_back_off and offset_db is not None:
        raise ValueError(f"receiver_amplifier has both a back-off and {_OFFSET}; give one")

    if sent is None and (offset_db is not None or (not has_back_off and files.has_back_off(own))):
        raise ValueError(
            "receiver_amplifier needs an ibo_db of its own, since the transmitter's amplifier is "
            "linear"
        )

    if sent is not None and "model" not in own:
        inherited = _model_keys(amplifier)
        # The input power of a table or a polynomial is another way to set its back-off.
        if has_back_off or ("input_power" in own and not files.has_back_off(inherited)):
            inherited = {key: inherited[key] for key in inherited if key not in _BACK_OFF_KEYS}
        own = inherited | own
    elif (
        sent is not None and not has_back_off and (offset_db is not None or files.has_back_off(own))
    ):
        own["ibo_db"] = levels.back_off_db(sent, "a receiver_amplifier without its own ibo_db")
    table = keys.Table(own, MODEL_KEYS, receiver.name)
    model = table[description.AMPLIFIER]
    if model is not None and offset_db:
        model = levels.backed_off(model, offset_db)
    return model, table

# SPDX-License-Identifier: GPL-3.0-or-later
"""Higher-order combining in the single-antenna link."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING

from ... import kernel
from ..._files import fields
from ..._types import Samples
from ...hoc._model import hoc_model
from ...hoc._terms import frequencies_of
from ...hoc._training import require_trainable, train_hoc, train_lc_hoc, usual_symbols
from .base import Receiver

if TYPE_CHECKING:
    from .ofdm import OfdmLink, Transmission

KINDS = ("hoc", "lc-hoc")
KEYS = ("order", "training_symbols")


def model_source(
    kind: str, link: OfdmLink, table: fields.Fields
) -> Callable[[Transmission], hoc_model]:
    """Return a function that gives the model for a transmission. It takes equalised input."""
    order = table.get("order", fields.whole, 5)
    symbols = table.get("training_symbols", fields.whole_in(1, (1 << 27) // len(link.grid)), None)
    symbols = symbols or usual_symbols(link.grid, order)
    require_trainable("training_symbols", symbols, frequencies_of(link.grid), order)
    if kind == "hoc" and link.is_fading and link.symbols_per_fade == 1:
        raise ValueError(
            'a "hoc" model is trained for each fade; set channel.symbols_per_fade, or use "lc-hoc"'
        )

    @cache
    def for_amplifier() -> hoc_model:
        arguments = link.grid, link.constellation, link.amplifier, order, symbols
        return train_lc_hoc(*arguments, **link.model_options)

    def for_link(tx: Transmission) -> hoc_model:
        # Receivers that ask for the same share it, for as long as the channel holds.
        if (order, symbols) not in tx.models:
            received, sent = link.send_training(symbols, tx)
            tx.models[order, symbols] = train_hoc(received, sent, link.grid, order)
        model: hoc_model = tx.models[order, symbols]
        return model

    return for_link if kind == "hoc" else lambda tx: for_amplifier()


def combining(kind: str, link: OfdmLink, table: fields.Fields) -> Receiver[Transmission]:
    source = model_source(kind, link, table)

    def receive(tx: Transmission) -> Samples:
        return kernel.hoc_receiver(source(tx)).process(tx.received, tx.channel)[None]

    return Receiver([0], receive)

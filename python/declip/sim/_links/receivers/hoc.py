# SPDX-License-Identifier: GPL-3.0-or-later
"""Trains higher-order combining (HOC; Kryszkiewicz and Bogucka) for a simulated link.

A combiner estimates each symbol as a polynomial of the equalised carriers, fitted by least squares.
There are three kinds of training:

hoc       On the link's own noisy symbols: for each fade, if an OFDM link has fading, and else once.
lc-hoc    Once for the amplifier, without noise or a channel. This is the low-complexity variant.
full-hoc  As "hoc", but with every product of up to three carriers (eq. 14).

`train_hoc` refuses a model that recovers too little, but the trainings on a link do not. A sweep
may well reach a noise level at which training fails, and the error rate is then the result.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np

from ...._core.types import Samples
from ...._files import fields
from ...._links import description
from ...._native import index_scheme
from ....hoc._full import fit_full_combiner, full_term_count
from ....hoc._model import hoc_model
from ....hoc._terms import frequencies_of
from ....hoc._training import fit_hoc, require_trainable, train_lc_hoc, usual_symbols
from ....hoc._training_data import GOOD_SYMBOLS_A_TERM, require_enough
from ..core.link import Link, Receiver
from ..ofdm.link import OfdmLink, Transmission
from .builder import Builder, Request

_TRAININGS = ("hoc", "lc-hoc")
_TRAINING_KEYS = ("training_symbols", "trained_on")
KEYS = ("order", *_TRAINING_KEYS)
# A training set is held in memory whole, so this limits each of its arrays to 1 GiB.
_MOST_TRAINING_VALUES = 1 << 27
Model = TypeVar("Model")


def model_source(request: Request[Link]) -> Callable[[Any], hoc_model | None]:
    """Return a function that gives a receiver's combiner for a transmission, or None for none.

    The combiner is trained when it is first needed, and takes equalised carriers.
    """
    link, table = request.link, request.table
    default = request.method if request.method in _TRAININGS else "hoc"
    training = table.get(
        description.HOC.name,
        fields.one_of(["lc-hoc"] if default == "lc-hoc" else _TRAININGS),
        default if request.kind.needs_hoc else None,
    )
    if training is None:
        if stray := [key for key in KEYS if key in table]:
            # The advice uses the released spelling if the table does.
            key = "first_decisions" if table.spelling("method") == "kind" else "hoc"
            raise ValueError(f"{table.name} has {stray[0]}, which needs {key}")
        return lambda transmission: None

    order = table.get("order", fields.whole, 5)
    key, symbols, is_test_set = _read_training_set(request, usual_symbols(link.grid, order))
    require_trainable(key, symbols, frequencies_of(link.grid), order)
    if training == "hoc" or is_test_set:
        fit = partial(fit_hoc, carriers=link.grid, order=order)
        return _trained_on_link(fit, training, order, link, symbols, is_test_set)

    @cache
    def for_amplifier() -> hoc_model:
        options: dict[str, Any] = {"weights": link.weights} | link.assumed.options
        arguments = link.grid, link.alphabet, link.assumed.first, order, symbols
        return train_lc_hoc(*arguments, model_fft_len=link.model_fft_len, **options)

    return lambda transmission: for_amplifier()


def _full_combiner(request: Request[Link]) -> Receiver[Any]:
    link = request.link
    terms = full_term_count(len(link.grid))
    # The paper trains on 10,000 symbols.
    usual = max(10_000, GOOD_SYMBOLS_A_TERM * terms)
    key, symbols, is_test_set = _read_training_set(request, usual)
    require_enough(key, symbols, terms)
    combiner_for = _trained_on_link(fit_full_combiner, "full-hoc", 3, link, symbols, is_test_set)

    def receive(transmission: Any) -> Samples:
        equalised = link.observe(transmission, link.model_fft_len).equalised()
        return combiner_for(transmission).process(equalised)[None]

    return Receiver([0], receive)


FULL_COMBINER = Builder(_TRAINING_KEYS, _full_combiner)


def _read_training_set(request: Request[Link], usual_count: int) -> tuple[str, int, bool]:
    """Read which symbols a combiner is trained on.

    Returns:
        The key that sets the number of training symbols, that number, and whether the training
        symbols are the very symbols whose errors are counted.
    """
    link, table = request.link, request.table
    if isinstance(link.alphabet, index_scheme):
        raise ValueError(
            f"{table.name} asks for higher-order combining, which needs one constellation on "
            "every mode; the link has index modulation"
        )
    if table.get("trained_on", fields.one_of(("other", "same")), "other") == "other":
        count = fields.whole_in(1, _MOST_TRAINING_VALUES // len(link.grid))
        return "training_symbols", table.get("training_symbols", count, usual_count), False
    if link.HAS_CODE or not isinstance(link, OfdmLink):
        raise ValueError(
            f'{table.name} has trained_on = "same", which needs channel.symbols_per_fade; only '
            'link = "ofdm" has that key'
        )
    if "training_symbols" in table:
        raise ValueError(
            'a receiver with trained_on = "same" trains on channel.symbols_per_fade symbols; '
            "remove its training_symbols"
        )
    return "channel.symbols_per_fade", link.symbols_per_fade, True


def _trained_on_link(
    fit: Callable[[Samples, Samples], Model],
    training: str,
    order: int,
    link: Link,
    symbols: int,
    is_test_set: bool,
) -> Callable[[Any], Model]:
    """Return a function that gives the model for a transmission. `fit` takes (received, sent)."""
    if not (isinstance(link, OfdmLink) and link.is_fading):
        train_once = cache(lambda: fit(*link.send_training(_training_rng(0), symbols)))
        return lambda transmission: train_once()
    if link.symbols_per_fade == 1:
        cure = "" if link.HAS_CODE else "set channel.symbols_per_fade, or "
        raise ValueError(f'a "{training}" model is trained for each fade; {cure}use "lc-hoc"')

    def training_set(transmission: Transmission) -> tuple[Samples, Samples]:
        if not is_test_set:
            return link.send_training(_training_rng(transmission.seed), symbols, transmission)
        fade = transmission.whole or transmission
        if training == "lc-hoc":
            return link.clip_filter(link.assumed).process(fade.sent), fade.sent
        return link.observe(fade, None).equalised(), fade.sent

    def model_for(transmission: Transmission) -> Model:
        # Receivers that ask for the same model share it, for as long as the fade lasts.
        models = transmission.trained_models
        if (key := (training, order, symbols, is_test_set)) not in models:
            models[key] = fit(*training_set(transmission))
        model: Model = models[key]
        return model

    return model_for


def _training_rng(seed: int) -> np.random.Generator:
    """Return the generator of a training set, for a fade's seed or, without fading, for 0."""
    return np.random.default_rng([seed, 1])

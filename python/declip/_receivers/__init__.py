# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of receivers, from which every `method` takes its names, defaults and refusals.

The table itself is in lib/kernel/receivers/table.cc, since the packet engine reads it too. Ask it
at each use and keep no copy, so that a new line there reaches every place with no further change.
"""

from typing import Any

from .. import _native
from .._core.types import Constellation
from .._files import fields

ReceiverKind = _native.receiver_kind


def kinds() -> list[ReceiverKind]:
    """Return every line of the table."""
    return _native.receiver_kinds()


def names(
    *, has_code: bool = False, is_array: bool = False, is_circular_array: bool = False
) -> list[str]:
    """Return the names of the receivers that suit a link with these properties."""
    return _native.receiver_names(has_code, is_array, is_circular_array)


def find(
    method: object,
    *,
    has_code: bool = False,
    is_array: bool = False,
    is_circular_array: bool = False,
    key: str = "method",
) -> ReceiverKind:
    """Return the line for a receiver's name.

    Raises:
        ValueError: There is no such receiver, or it does not suit the link. The message calls the
            setting `key`, and says why.
    """
    link = has_code, is_array, is_circular_array
    if not isinstance(method, str):
        fields.refuse(key, method, " or ".join(map(repr, _native.receiver_names(*link))))
    return _native.find_receiver(method, *link, key)


class Receiver(_native.named_receiver):
    """Any receiver for a single antenna, with the `process` and `trace` of `kernel.cnc_receiver`.

    Args:
        method: The receiver's name in the table.
        grid, constellation, amplifier, threads: As for `kernel.cnc_receiver`.
        iterations: The most for one symbol, or None for the receiver's default. A receiver that
            does not iterate ignores it.
        options: Any of weights, weight_ranges, rounds, model_fft_len, hoc, noise_variance and
            final_amplifier. The table refuses one that the receiver cannot honour.
    """

    def __init__(
        self,
        method: str,
        grid: _native.carrier_grid,
        constellation: Constellation | _native.index_scheme,
        amplifier: _native.amplifier,
        iterations: int | None = None,
        threads: int = 1,
        **options: Any,
    ) -> None:
        link = grid, constellation, amplifier, iterations, threads
        super().__init__(_native.named_receiver_settings(find(method), *link, **options))


def receiver_block(
    method: str,
    grid: _native.carrier_grid,
    constellation: Constellation | _native.index_scheme,
    amplifier: _native.amplifier,
    iterations: int | None = None,
    threads: int = 1,
    *,
    channel_tag: str = "channel",
    **options: Any,
) -> _native.cancelling_block:
    """Return `Receiver` as a block with the ports, setters and commands of cnc_receiver_vcvc."""
    link = grid, constellation, amplifier, iterations, threads
    settings = _native.named_receiver_settings(find(method), *link, **options)
    return _native.make_receiver_block(settings, channel_tag)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets grids, constellations, amplifiers, codes and models be pickled, copied and printed.

Such an object never changes, and has a property for each argument of its constructor. A copy is
therefore made by calling the constructor again with the values of those properties.
"""

import inspect
from collections.abc import Callable
from types import ModuleType
from typing import Any, NoReturn

from gnuradio import digital

from .. import _native
from .._core.types import Constellation

_AMPLIFIERS: tuple[Any, ...] = (
    _native.soft_limiter,
    _native.rapp,
    _native.saleh,
    _native.table_amplifier,
    _native.memory_polynomial,
    _native.polynomial_amplifier,
)
_OTHER_VALUES: tuple[Any, ...] = (
    _native.carrier_grid,
    _native.frame_layout,
    _native.nr_ldpc,
    _native.hoc_polynomial,
    _native.index_scheme,
    _native.unfolded_layers,
)
# GNU Radio's constellations that take no arguments.
_FIXED_CONSTELLATIONS = ("bpsk", "qpsk", "dqpsk", "8psk", "8psk_natural", "16qam")


def refuse_to_pickle(module: ModuleType) -> None:
    """Make pickling any class of an extension a TypeError. pybind11 would abort the process."""

    def __reduce__(self: object) -> NoReturn:
        """Raise a TypeError: a block or a kernel cannot be pickled or copied."""
        raise TypeError(
            f"a {type(self).__name__} cannot be pickled or copied; make another from its arguments"
        )

    for kind in vars(module).values():
        if isinstance(kind, type):
            kind.__reduce__ = __reduce__  # type: ignore[method-assign, assignment]


def add_pickling_and_repr() -> None:
    """Make the classes that never change picklable, and let an amplifier print its arguments."""
    for kind in _AMPLIFIERS + _OTHER_VALUES:
        kind.__reduce__ = _reducer(kind)
    for kind in _AMPLIFIERS:
        kind.__repr__ = _describer(kind)
    qam: Any = type(_native.qam(4))
    qam.__reduce__ = lambda self: (_native.qam, (self.arity(),))


def _arguments(value: object, kind: Any) -> dict[str, Any]:
    """Return the arguments with which the constructor of `kind` makes a copy of `value`."""
    return {name: getattr(value, name) for name in inspect.signature(kind).parameters}


def _reducer(kind: type) -> Callable[[object], tuple[Any, ...]]:
    def __reduce__(self: object) -> tuple[Any, ...]:
        """Return what pickle and copy need to make the object again."""
        # A Python subclass, such as unfolded_model, has its own constructor and attributes.
        return _rebuild, (type(self), kind, _arguments(self, kind)), getattr(self, "__dict__", None)

    return __reduce__


def _rebuild(subclass: type, kind: Any, arguments: dict[str, Any]) -> Any:
    """Make an instance of `subclass` with the constructor of its compiled base, `kind`."""
    value = kind.__new__(subclass)
    kind.__init__(value, **arguments)
    return value


def _describer(kind: type) -> Callable[[object], str]:
    def __repr__(self: object) -> str:
        """Return the call that makes the amplifier, with only the length of each long list."""
        parts = [
            f"{name}=<{len(each)} values>"
            if isinstance(each, list) and len(each) > 4
            else f"{name}={each!r}"
            for name, each in _arguments(self, kind).items()
        ]
        return f"{type(self).__name__}({', '.join(parts)})"

    return __repr__


class WithConstellation:
    """Lets a dataclass be pickled and copied even if its `constellation` is one of GNU Radio's."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"constellation": _recipe_of(vars(self)["constellation"])}

    def __setstate__(self, state: dict[str, Any]) -> None:
        make, arguments = state["constellation"]
        vars(self).update(state, constellation=make(*arguments))


def _recipe_of(constellation: Constellation) -> tuple[Any, tuple[Any, ...]]:
    """Return a function and its arguments that make the same points under the same labels."""
    if isinstance(constellation, type(_native.qam(4))):
        return _native.qam, (constellation.arity(),)
    code = constellation.pre_diff_code() if constellation.apply_pre_diff_code() else []
    kind = type(constellation)
    if kind.__name__.removeprefix("constellation_") in _FIXED_CONSTELLATIONS:
        return _fixed_constellation, (kind, bool(code))
    return _any_constellation, (constellation.points(), code, constellation.rotational_symmetry())


def _fixed_constellation(kind: Any, applies_code: bool) -> Constellation:
    constellation = kind()
    constellation.set_pre_diff_code(applies_code)
    return constellation


def _any_constellation(points: list[complex], code: list[int], symmetry: int) -> Constellation:
    unscaled = digital.constellation.NO_NORMALIZATION
    return digital.constellation_calcdist(points, code, symmetry, 1, unscaled)

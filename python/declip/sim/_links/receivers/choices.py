# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a scenario's [[receivers]], and decides which receivers a link takes.

The names, the default iterations and the reasons for a refusal come from the module's table of
receivers, which is asked anew for each link. A receiver in that table that models one amplifier
works here without being mentioned: on a coded link it is followed by the decoder, and with index
modulation by the detector. `_ADDITIONS` holds everything that the simulator adds to the table.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from .... import _receivers, theory
from ...._files import fields
from ...._links import description, keys
from ...._receivers import ReceiverKind
from ..._plugins import Plugin
from ..core.link import Link, Receiver
from ..oam.index_link import OamImLink
from . import coding, hoc, mimo, oam, plugin, single_antenna
from .builder import ITERATION_KEYS, Builder, Request, read_iterations


@dataclass(frozen=True)
class _Addition:
    """What the simulator adds to a receiver of the table, or a variant of the simulator's own.

    Attributes:
        form_of: For a variant, the receiver in the table whose needs and defaults it shares.
        special: The builders for kinds of link on which the receiver has a kernel of its own.
        general: Returns the builder of soft symbols for all other kinds of link. With None, the
            receiver works only on the links in `special`.
        iterations: The default rows on an uncoded link, in place of all counts up to the table's.
        coded_iterations: The default rows on a coded link, in place of the table's count alone.
        bounds: The bounds of `theory` that are plotted with the receiver, by their labels.
    """

    form_of: str | None = None
    special: Mapping[str, Builder] = field(default_factory=dict)
    general: Callable[[ReceiverKind], Builder] | None = single_antenna.builder
    iterations: list[int] | None = None
    coded_iterations: list[int] | None = None
    bounds: Mapping[str, Callable[..., Any]] = field(default_factory=dict)


def _on_coded_links(builder: Builder) -> dict[str, Builder]:
    return {"coded-ofdm": builder, "coded-mimo": builder}


def _detector(method: str) -> _Addition:
    """Return the variant that is a detector of index modulation, behind optional CNC."""
    builder = oam.then_detector(Builder(ITERATION_KEYS, single_antenna.build), method)
    return _Addition("cnc", {"oam-im": builder}, general=None, iterations=[0])


_ADDITIONS = {
    "none": _Addition(special={"mimo": mimo.NONE} | _on_coded_links(coding.NONE)),
    "cnc": _Addition(
        special=_on_coded_links(coding.SINGLE_ANTENNA),
        coded_iterations=[3],
        bounds={"FD bound": theory.fd_bound},
    ),
    "dar": _Addition(bounds={"TD bound": theory.td_bound}),
    "ep": _Addition(special=_on_coded_links(coding.EP), iterations=[12]),
    "coded": _Addition(special={"coded-ofdm": coding.SINGLE_ANTENNA, "coded-mimo": coding.ARRAY}),
    "mcnc": _Addition(
        special={"mimo": mimo.MCNC, "coded-mimo": coding.ARRAY}, coded_iterations=[3]
    ),
    "unfolded": _Addition(special={"oam": oam.UNFOLDED}),
    # The same data, channel and noise behind a linear amplifier.
    "undistorted": _Addition(
        "none",
        {
            "ofdm": single_antenna.UNDISTORTED,
            "mimo": mimo.UNDISTORTED,
            "oam": oam.UNDISTORTED,
            "oam-im": oam.UNDISTORTED_INDEX,
        }
        | _on_coded_links(coding.UNDISTORTED),
        general=None,
    ),
    # MCNC that is told the other users' symbols.
    "joint": _Addition("mcnc", {"mimo": mimo.JOINT}, general=None),
    # The further kinds of higher-order combining, which hoc.py explains.
    "lc-hoc": _Addition("hoc"),
    "full-hoc": _Addition("hoc", general=lambda kind: hoc.FULL_COMBINER),
    "ml": _detector("ml"),
    "llr": _detector("llr"),
}
_NO_ADDITION = _Addition()
# The keys of every receiver.
_COMMON_KEYS = (description.METHOD, "name")
# All keys of a receiver that have more than one spelling.
ALIASED_KEYS = (description.METHOD, description.HOC)


def built_in_methods() -> list[str]:
    """Return every method that a scenario can name without a plug-in, on any link."""
    return [*(kind.name for kind in _receivers.kinds()), *_ADDITIONS]


def read_receivers(entries: Any, link: Link, plugins: Sequence[Plugin]) -> dict[str, Receiver[Any]]:
    """Build the receivers that a scenario's [[receivers]] describe, and return them by name."""
    choices = _Choices(link, plugins)
    receivers: dict[str, Receiver[Any]] = {}
    for index, entry in enumerate(fields.list_of(fields.anything)("receivers", entries)):
        place = f"receivers[{index}]"
        method = keys.Table(entry, choices.all_keys(), place).need("method", choices.read_method)
        builder = choices.builders[method]
        table = keys.Table(entry, (*_COMMON_KEYS, *builder.keys), place)
        name = table.get("name", fields.text, method)
        if name in receivers:
            raise ValueError(f"two receivers are named {name!r}; give {place} a name of its own")

        kind, addition = choices.kinds[method], _ADDITIONS.get(method, _NO_ADDITION)
        counts = table.get("iterations", read_iterations, _default_rows(kind, addition, link))
        receiver = builder.build(Request(method, kind, link, table, counts))
        # The bounds are for a receiver that makes its own first decisions.
        receivers[name] = replace(receiver, bounds={} if "hoc" in table else addition.bounds)
    if not receivers:
        raise ValueError("receivers is empty; add a [[receivers]] table")
    return receivers


class _Choices:
    """The receivers that one link takes.

    Attributes:
        kinds: The table's line for every method that a scenario can name, on any link.
        builders: The builder of each method that this link takes.
    """

    def __init__(self, link: Link, plugins: Sequence[Plugin]) -> None:
        self._traits: dict[str, Any] = {
            "has_code": link.HAS_CODE,
            "is_array": link.IS_ARRAY,
            "is_circular_array": link.IS_CIRCULAR_ARRAY,
        }
        table = {kind.name: kind for kind in _receivers.kinds()}
        variants = {name: table[each.form_of] for name, each in _ADDITIONS.items() if each.form_of}
        self.kinds = table | variants
        suitable = _receivers.names(**self._traits)
        self.builders = {
            method: builder
            for method, kind in self.kinds.items()
            if kind.name in suitable and (builder := _builder(method, kind, link))
        }
        for each in plugins:
            # Like "none", a plug-in suits every link and has no iterations.
            self.kinds[each.kind] = table["none"]
            self.builders[each.kind] = _completed(plugin.builder(each), link)

    def all_keys(self) -> list[keys.Entry]:
        """Return the keys that any of the link's receivers takes."""
        return [*_COMMON_KEYS, *(key for each in self.builders.values() for key in each.keys)]

    def read_method(self, key: str, value: Any) -> str:
        """Read a method that the link takes, and refuse any other with the reason."""
        try:
            method = fields.one_of(self.kinds)(key, value)
        except ValueError:
            try:
                return fields.one_of(self.builders)(key, value)
            except ValueError as error:
                raise ValueError(f"{error}, or a receiver of a plug-in that is given") from None
        if method in self.builders:
            return method
        kind = self.kinds[method]
        subject = key if method == kind.name else f'{key} is "{method}", so the receiver'
        # The table raises its own reason if the link lacks what the receiver needs.
        _receivers.find(kind.name, key=subject, **self._traits)
        links = " or ".join(f'"{name}"' for name in _ADDITIONS.get(method, _NO_ADDITION).special)
        cure = f"link must then be {links}" if links else "the simulator has no kernel for it"
        raise ValueError(f'{key} is "{method}"; {cure}')


def _builder(method: str, kind: ReceiverKind, link: Link) -> Builder | None:
    """Return how a receiver is built for a link, or None if the simulator cannot run it there."""
    addition = _ADDITIONS.get(method, _NO_ADDITION)
    # The coded kernels model a single pass, so behind a clipper the decoder follows soft symbols.
    is_plain = link.assumed.is_one_pass or not link.HAS_CODE or kind.needs_code
    if link.KIND in addition.special and (is_plain or addition.general is None):
        return addition.special[link.KIND]
    if addition.general is None or kind.needs_code or kind.needs_array or kind.needs_circular_array:
        return None
    return _completed(addition.general(kind), link)


def _completed(soft_builder: Builder, link: Link) -> Builder:
    """Follow a receiver of soft symbols by the link's decoder or detector, if it has one."""
    if link.HAS_CODE:
        return coding.then_decoder(soft_builder)
    return oam.then_detector(soft_builder) if isinstance(link, OamImLink) else soft_builder


def _default_rows(kind: ReceiverKind, addition: _Addition, link: Link) -> list[int]:
    """Return the counts of iterations for a receiver whose table gives none.

    One pass of an uncoded receiver yields every count up to the last. On a coded link each count
    takes a run of the decoder, so the default is a single count.
    """
    if link.HAS_CODE:
        return addition.coded_iterations or [kind.default_iterations]
    return addition.iterations or list(range(kind.default_iterations + 1))

# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a user's receivers and amplifiers in Python files, and receivers in dictionaries."""

import os
import uuid
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..._core.types import PathLike
from ..._core.user_code import FAULTS, describe, place_of
from ..._files import documents, fields, guard
from .._models import describe_model, require_free_name
from .digest import file_digest, function_digest
from .plugin import Function, Plugin, run_file

_Source = PathLike | Mapping[str, Function]
PluginSources = _Source | Iterable[_Source] | None


@dataclass(frozen=True)
class Contents:
    """What one file or dictionary offers.

    Attributes:
        receivers: Its receivers.
        amplifiers: The keys of each of its amplifier models, by the model's name.
        path: The file, or None for a dictionary.
    """

    receivers: list[Plugin]
    amplifiers: dict[str, dict[str, Any]] = field(default_factory=dict)
    path: str | None = None


def read_plugins(sources: PluginSources, built_in: Collection[str]) -> list[Contents]:
    """Return what each file or dictionary offers. No kind may be `built_in`, or come twice."""
    if sources is None:
        return []
    is_list = isinstance(sources, Iterable) and not isinstance(sources, str | Mapping)
    given: Any = sources if is_list else [sources]
    groups = [_read_source(source) for source in given]
    taken = dict.fromkeys(built_in, "a built-in receiver")
    for plugin in (plugin for group in groups for plugin in group.receivers):
        if other := next(filter(plugin.is_named, taken), None):
            raise ValueError(
                f"{plugin.path or 'plugins'}: the kind {plugin.kind!r} is the name of "
                f"{taken[other]}; choose another name"
            )
        taken[plugin.kind] = f"a receiver in {plugin.path or 'plugins'}"
    return groups


def _read_source(source: Any) -> Contents:
    if isinstance(source, Mapping):
        _check_receivers("plugins", source)
        return Contents(
            [
                Plugin(kind, function_digest(function), _module_name(), None, b"", function)
                for kind, function in source.items()
            ]
        )
    if not isinstance(source, str | os.PathLike):
        fields.refuse("plugins", source, "a file, a dictionary of functions, or a list of either")
    path, name = os.fspath(source), _module_name()
    guard.note_input(path)
    content = Path(path).read_bytes()
    try:
        module = run_file(name, path, content)
    except FAULTS as error:
        place = place_of(error, path) or path
        raise ValueError(f"{place}: the plug-in cannot be loaded: {describe(error)}") from error
    with documents.blaming(path):
        receivers, functions = (vars(module).get(key, {}) for key in ("RECEIVERS", "AMPLIFIERS"))
        if not isinstance(receivers, Mapping) or not (receivers or functions):
            raise ValueError('defines no receivers; add RECEIVERS = {"my-kind": my_function}')
        _check_receivers("RECEIVERS", receivers)
        amplifiers = _read_amplifiers(functions)
    digest = file_digest(content, module)
    plugins = [Plugin(kind, digest, name, path, content, each) for kind, each in receivers.items()]
    return Contents(plugins, amplifiers, path)


def _read_amplifiers(functions: Any) -> dict[str, dict[str, Any]]:
    """Return the keys of each model in a file's AMPLIFIERS, which holds functions or models."""
    if not isinstance(functions, Mapping):
        fields.refuse("AMPLIFIERS", functions, 'a dictionary such as {"my-model": my_function}')
    models = {}
    for name, function in functions.items():
        place = f"AMPLIFIERS[{name!r}]"
        require_free_name(place, fields.text("a key of AMPLIFIERS", name))
        with documents.blaming(place):
            models[name] = describe_model(function)
    return models


def _check_receivers(name: str, receivers: Mapping[Any, Any]) -> None:
    for kind, function in receivers.items():
        if not (isinstance(kind, str) and kind and kind.isprintable() and kind == kind.strip()):
            fields.refuse(f"a key of {name}", kind, 'a name such as "my-cnc"')
        if not callable(function):
            fields.refuse(f"{name}[{kind!r}]", function, "a function(received, link)")


def _module_name() -> str:
    return f"_declip_plugin_{uuid.uuid4().hex}"

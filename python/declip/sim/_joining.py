# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins a user's plug-ins to a scenario, so that none that was given is silently left out."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from .._files import guard
from ._links import built_in_methods, with_documented_names
from ._models import MODEL_TABLES, names_any
from ._plugins import Contents, Plugin, PluginSources, read_plugins


def load_plugins(sources: PluginSources) -> tuple[list[Contents], set[Path]]:
    """Return what each plug-in offers, and the files that were read for them."""
    with guard.protecting_inputs() as job:
        return read_plugins(sources, built_in_methods()), job.inputs


def join_receivers(
    link_kind: str, document: dict[str, Any], plugins: list[Contents]
) -> tuple[Plugin, ...]:
    """Return the user's receivers that a scenario runs.

    A plug-in that was given is never left out: if the scenario names none of its kinds, all of them
    are added to the receivers in `document`.
    """
    entries = with_documented_names(link_kind, document).get("receivers", [])
    if not isinstance(entries, list):
        return ()
    methods = [entry.get("method") for entry in entries if isinstance(entry, dict)]
    joined: list[Plugin] = []
    for group in (contents.receivers for contents in plugins if contents.receivers):
        named = [plugin for plugin in group if any(map(plugin.is_named, methods))]
        if not named:
            document.setdefault("receivers", []).extend({"method": each.kind} for each in group)
        joined += named or group
    return tuple(joined)


def require_used(plugins: list[Contents], points: Iterable[Mapping[str, Any]]) -> None:
    """Refuse a plug-in of amplifiers alone unless the tables of some point name one of them."""
    if not (files := [contents for contents in plugins if not contents.receivers]):
        return
    used = {str(tables[name].get("model")) for tables in points for name in MODEL_TABLES}
    for contents in files:
        if contents.amplifiers and not names_any(used, contents.amplifiers):
            raise ValueError(
                f"no amplifier of {contents.path} is used; write "
                f'model = "{next(iter(contents.amplifiers))}" in [amplifier]'
            )

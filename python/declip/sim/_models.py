# SPDX-License-Identifier: GPL-3.0-or-later
"""Spells out the amplifier models that a scenario gives as files, as objects or by name.

A worker then needs neither files nor a user's code, and a changed model makes another scenario.
"""

import json
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._amplifiers import files
from .._amplifiers.fitting import AmplifierFit
from .._amplifiers.sampling import function_amplifier
from .._files import fields
from .._links import description, keys
from .._native import amplifier

CALIBRATED_PEAK_DB = keys.Key[float | None]("calibrated_peak_db", files.read_peak_db, None)
# The keys that describe one model.
MODEL_KEYS = (description.AMPLIFIER, CALIBRATED_PEAK_DB)
# The value of `model` for an amplifier that does not distort.
LINEAR = "linear"
# The tables that describe a model.
MODEL_TABLES = ("amplifier", "receiver_amplifier")
_BUILT_IN = (*files.NAMES, LINEAR)


def describe_model(value: Any) -> dict[str, Any]:
    """Return the keys of a model, of a fit, or of a function for `function_amplifier`."""
    if isinstance(value, AmplifierFit):
        peak_db = value.calibrated_peak_db
        return files.describe(value.amplifier) | files.calibration_keys(peak_db)
    return files.describe(value if isinstance(value, amplifier) else function_amplifier(value))


def resolve_model_files(document: dict[str, Any], folder: Path) -> None:
    """Replace each `file` of a model by its content, and check the [models] table."""
    for name in MODEL_TABLES:
        if name in document:
            document[name] = _without_file(name, document[name], folder)
    models = document.get("models", {})
    if not isinstance(models, dict):
        fields.refuse("models", models, "a table with a table for each model")
    for name, table in models.items():
        require_free_name(f"models.{name}", name)
        keys.Table(table, (*MODEL_KEYS, "file"), f"models.{name}")
        models[name] = {"model": "soft-limiter"} | _without_file(f"models.{name}", table, folder)


def require_free_name(place: str, name: str) -> None:
    """Refuse a model's name that would be read as one of the built-in models."""
    if names_any([name], _BUILT_IN):
        raise ValueError(f"{place} has the name of a built-in model; choose another name")


def names_any(words: Iterable[str], names: Collection[str]) -> bool:
    """Tell whether any of the words would be read as one of the names."""
    for word in words:
        with suppress(ValueError):
            return bool(fields.one_of(names)("model", word))
    return False


def add_models(document: dict[str, Any], models: Mapping[str, dict[str, Any]]) -> None:
    """Add the plug-ins' models to a scenario's [models], which may hold the same ones already."""
    for name, table in json.loads(json.dumps(models, default=lambda z: [z.real, z.imag])).items():
        known = document.setdefault("models", {})
        if isinstance(known, dict) and known.setdefault(name, table) != table:
            raise ValueError(f"models.{name} is also a plug-in's amplifier; rename one of them")


def spell_out(name: str, table: dict[str, Any], models: Mapping[str, Any]) -> dict[str, Any]:
    """Return one of `MODEL_TABLES` with the keys of the model that its `model` names or holds."""
    model = table.get("model")
    if isinstance(model, str):
        try:
            model = models.get(fields.one_of([*_BUILT_IN, *models])(f"{name}.model", model))
        except ValueError as error:
            raise ValueError(f"{error}, or a name in [models] or in a plug-in") from None
    if not isinstance(model, dict):
        return table
    return override(model, {key: value for key, value in table.items() if key != "model"})


def _without_file(name: str, table: Any, folder: Path) -> Any:
    if not isinstance(table, dict) or "file" not in table:
        return table
    path = folder / fields.text(f"{name}.file", table["file"])
    return override(files.load_keys(path), {key: table[key] for key in table if key != "file"})


def override(table: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Return a table with changes. Any way to give a back-off replaces the table's own."""
    back_offs = {"ibo_db", "gamma", "ibo_offset_db"}
    replaced = back_offs if back_offs & changes.keys() else set()
    return {key: table[key] for key in table if key not in replaced} | dict(changes)

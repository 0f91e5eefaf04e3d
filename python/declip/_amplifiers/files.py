# SPDX-License-Identifier: GPL-3.0-or-later
"""Amplifier models as versioned JSON. docs/amplifiers.md describes the format."""

from dataclasses import dataclass
from typing import Any

from .. import _native
from .._core.types import PathLike
from .._files import documents, fields

_FORMAT = "gr-declip-amplifier"
_VERSION = 1


@dataclass(frozen=True)
class _Model:
    """An amplifier class, and the keys of its file.

    Each key is both an argument of the constructor and a property of the class. Every class also
    takes `input_power`.
    """

    make: type[_native.amplifier]
    required: tuple[str, ...]
    optional: tuple[str, ...]


_SALEH = ("alpha_a", "beta_a", "alpha_phi", "beta_phi")
_MODELS = {
    "soft-limiter": _Model(_native.soft_limiter, ("ibo_db",), ("gain",)),
    "rapp": _Model(_native.rapp, ("ibo_db", "smoothness"), ("gain",)),
    "saleh": _Model(_native.saleh, ("ibo_db",), ("gain", *_SALEH)),
    "polynomial": _Model(_native.polynomial_amplifier, ("coefficients",), ("max_amplitude",)),
    "table": _Model(
        _native.table_amplifier, ("input_amplitudes", "output_amplitudes"), ("phases_deg",)
    ),
    "gmp": _Model(_native.memory_polynomial, ("terms", "coefficients"), ("max_amplitude",)),
}
NAMES = tuple(_MODELS)
# Every key that `build` may take.
KEYS = (
    "model",
    "input_power",
    *dict.fromkeys(key for model in _MODELS.values() for key in model.required + model.optional),
)
# How each parameter is read. One that is not listed is a real number.
_READERS: dict[str, fields.Reader[Any]] = {
    "gain": fields.complex_number,
    "coefficients": fields.list_of(fields.complex_number),
    "terms": fields.list_of(fields.list_of(fields.whole, 3)),
    "input_amplitudes": fields.list_of(fields.real),
    "output_amplitudes": fields.list_of(fields.real),
    "phases_deg": fields.list_of(fields.real),
}
read_peak_db = fields.real_in(-200, 200)


def save_amplifier(
    amplifier: _native.amplifier,
    path: PathLike,
    *,
    sample_rate_hz: float | None = None,
    calibrated_peak_db: float | None = None,
) -> None:
    """Write an amplifier model to a JSON file, whole or not at all.

    Args:
        amplifier: One of the module's models, such as `rapp` or `AmplifierFit.amplifier`.
        path: The file to create or replace.
        sample_rate_hz: The sample rate at which a model with memory counts its lags, in Hz, if
            known. The commands then refuse to run that model at another rate.
        calibrated_peak_db: `AmplifierFit.calibrated_peak_db`, if the model was fitted. The
            simulator then reports a drive beyond the captures.

    Raises:
        OSError: The file cannot be written.

    Example:
        >>> declip.save_amplifier(declip.rapp(ibo_db=3.0, smoothness=2.0), "rapp.json")
        >>> declip.load_amplifier("rapp.json").smoothness
        2.0
    """
    document = {"format": _FORMAT, "version": _VERSION, **describe(amplifier)}
    document |= calibration_keys(calibrated_peak_db)
    if sample_rate_hz is not None:
        document["sample_rate_hz"] = fields.positive("sample_rate_hz", float(sample_rate_hz))
    documents.write_json(path, document)


def load_amplifier(path: PathLike) -> _native.amplifier:
    """Read an amplifier model from a file.

    Args:
        path: A JSON file that `save_amplifier` or `declip fit` wrote.

    Returns:
        The model, as an instance of the class that was saved.

    Raises:
        OSError: The file cannot be opened.
        ValueError: The file holds no valid model. The message starts with the path.

    Example:
        >>> declip.save_amplifier(declip.soft_limiter(ibo_db=3.0), "limiter.json")
        >>> declip.load_amplifier("limiter.json").ibo_db
        3.0
    """
    return load_with_sample_rate(path)[0]


def load_with_sample_rate(path: PathLike) -> tuple[_native.amplifier, float | None]:
    """Read a model and the sample rate that its file states."""
    return _load(path)[:2]


def load_keys(path: PathLike) -> dict[str, Any]:
    """Read a model as `describe` gives it, with the calibration that its file states."""
    model, _, calibration = _load(path)
    return describe(model) | calibration


def _load(path: PathLike) -> tuple[_native.amplifier, float | None, dict[str, float]]:
    with documents.blaming(path):
        document = documents.read_json(path)
        documents.require_format(document, _FORMAT, _VERSION, "an amplifier model")
        del document["format"], document["version"]
        rate = document.pop("sample_rate_hz", None)
        calibration = calibration_keys(document.pop("calibrated_peak_db", None))
        rate_hz = None if rate is None else fields.positive("sample_rate_hz", rate)
        return build(document), rate_hz, calibration


def calibration_keys(peak_db: Any) -> dict[str, float]:
    """Return the entry that states a closed form's calibration, or no entry for None."""
    key = "calibrated_peak_db"
    return {} if peak_db is None else {key: read_peak_db(key, peak_db)}


def has_back_off(table: dict[str, Any]) -> bool:
    """Tell whether a table's model, by default a soft limiter, has `ibo_db` as a parameter."""
    name = fields.one_of(_MODELS)("model", table.get("model", "soft-limiter"))
    return "ibo_db" in _MODELS[name].required


def describe(amplifier: _native.amplifier) -> dict[str, Any]:
    """Return a model as a table: its kind under the key "model", and its parameters."""
    names = {model.make: name for name, model in _MODELS.items()}
    if type(amplifier) not in names:
        fields.refuse("amplifier", amplifier, "one of the module's amplifier models")
    name = names[type(amplifier)]
    keys = ("input_power", *_MODELS[name].required, *_MODELS[name].optional)
    return {"model": name} | {key: getattr(amplifier, key) for key in keys}


def build(table: dict[str, Any], name: str = "") -> _native.amplifier:
    """Make the model that a table describes. `name` is the table's own key, for the messages."""
    model = _MODELS[fields.one_of(_MODELS)("model", table.get("model"))]
    optional = ("input_power", *model.optional)
    given = fields.Fields(table, ("model", *model.required, *optional), name)
    keys = [*model.required, *(key for key in optional if key in given)]
    return model.make(**{key: given.need(key, _READERS.get(key, fields.real)) for key in keys})

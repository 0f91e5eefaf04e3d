# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a user's receiver, in this process or in a worker, and reports its faults by line."""

import pickle
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from types import ModuleType
from typing import Any

import numpy as np

from ..._core.errors import JobFailedError
from ..._core.types import Samples
from ..._core.user_code import FAULTS, code_of, definition, describe, place_of
from ..._files import fields

Function = Callable[[Samples, Any], Any]
# The threads of a Dask worker must not run a plug-in's file at the same time.
_loading = threading.Lock()


@dataclass(frozen=True)
class Plugin:
    """One of a user's receivers.

    Attributes:
        kind: The name by which a scenario asks for the receiver.
        digest: Changes when the receiver's code does. It is None if that cannot be told.
        module: A name for the receiver's code in `sys.modules`, which no other run uses.
        path: The file that defines the receiver, or None if it was given as a function.
        content: The bytes of that file or, on the way to a worker, the pickled function.
        function: The receiver, or None in a worker, which makes the function from `content`.
    """

    kind: str
    digest: str | None
    module: str
    path: str | None
    content: bytes
    function: Function | None

    def is_named(self, word: Any) -> bool:
        """Tell whether a scenario's `method` means this receiver, in any of its spellings."""
        with suppress(ValueError):
            return bool(fields.one_of([self.kind])("method", word))
        return False

    def for_workers(self) -> "Plugin":
        """Return a copy that can be pickled, for a worker that may not see the user's files."""
        content = self.content if self.path else self._pickled()
        return replace(self, content=content, function=None)

    def receive(self, received: Samples, link: Any) -> Samples:
        """Call the receiver and return its soft symbols, or raise a JobFailedError."""
        function = self._load() if self.function is None else self.function
        code = code_of(function)
        shape = received.shape
        try:
            result = function(received, link)
        except FAULTS as error:
            fault = error
        else:
            try:
                return _as_soft_symbols(result, shape)
            except ValueError as error:
                raise self._failure(definition(code), str(error)) from None
        place = place_of(fault, self.path or (code and code.co_filename)) or definition(code)
        # A worker's exception stays behind, since the main process may not know its class.
        cause = None if self.function is None else fault
        raise self._failure(place, f"raised {describe(fault)}") from cause

    def _load(self) -> Function:
        """Make the function in a worker, once for each run."""
        try:
            with _loading:
                module = sys.modules.get(self.module)
                if module is None and self.path:
                    module = run_file(self.module, self.path, self.content)
                elif module is None:
                    module = ModuleType(self.module)
                    vars(module)["RECEIVERS"] = {self.kind: pickle.loads(self.content)}
                    sys.modules[self.module] = module
                function: Function = module.RECEIVERS[self.kind]
                return function
        except FAULTS as error:
            place, cause = place_of(error, self.path) or self.path, describe(error)
        raise self._failure(place, f"cannot be loaded in a worker: {cause}")

    def _pickled(self) -> bytes:
        """Pickle the function. cloudpickle, which comes with Dask, can also send a lambda."""
        with suppress(Exception):
            import cloudpickle

            return bytes(cloudpickle.dumps(self.function))
        try:
            return pickle.dumps(self.function)
        except Exception as error:
            raise ValueError(
                f"the plug-in {self.kind!r} cannot be sent to workers ({describe(error)}); "
                "give it as a file"
            ) from None

    def _failure(self, place: str | None, fault: str) -> JobFailedError:
        return JobFailedError(f"{f'{place}: ' if place else ''}the plug-in {self.kind!r} {fault}")


def run_file(name: str, path: str, source: bytes) -> ModuleType:
    """Run the source of a plug-in's file as the module `name`, without reading the file."""
    # Dataclasses look their module up while they are being defined.
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = path
    try:
        exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except BaseException:
        del sys.modules[name]
        raise
    return module


def _as_soft_symbols(result: Any, shape: tuple[int, ...]) -> Samples:
    """Return a receiver's result as a new complex array, or raise a ValueError that says why not.

    NaN is refused. A decision on NaN would be right by chance, so the error rate would be neither
    the receiver's nor plainly wrong, and one NaN would spoil the EVM of the whole point.
    """
    try:
        values = np.asarray(result)
    except Exception:
        values = np.array(None)
    if values.dtype.kind not in "iufc":
        what = "None" if result is None else f"a {type(result).__name__}"
        if isinstance(result, np.ndarray):
            what = f"an array of {values.dtype}"
        raise ValueError(f"returned {what}; it must return an array of numbers")
    if values.shape != shape:
        raise ValueError(f"returned the shape {values.shape}; it must be {shape}, as `received` is")
    with np.errstate(over="ignore"):
        soft = values.astype(np.complex64, order="C")
    if count := np.count_nonzero(~np.isfinite(soft)):
        raise ValueError(
            f"returned NaN or infinity in {count:,} of {soft.size:,} soft symbols, which cannot be "
            "decided; return 0 for a symbol that is unknown"
        )
    return soft

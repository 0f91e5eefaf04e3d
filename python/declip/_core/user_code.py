# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells a user where a function of their own went wrong."""

import inspect
import traceback
from types import CodeType
from typing import Any

# A call of sys.exit in a user's function must not pass for the end of a successful run.
FAULTS = (Exception, SystemExit)


def place_of(error: BaseException, path: str | None) -> str | None:
    """Return "FILE, line N" for the last line of the file that led to an exception, if any did."""
    frames = traceback.walk_tb(error.__traceback__)
    lines = [line for frame, line in frames if frame.f_code.co_filename == path]
    if isinstance(error, SyntaxError) and error.filename == path and error.lineno:
        lines.append(error.lineno)
    return f"{path}, line {lines[-1]}" if lines else None


def describe(error: BaseException) -> str:
    """Return an exception's class and message, on one line."""
    message = error.msg if isinstance(error, SyntaxError) else error
    return f"{type(error).__name__}: {' '.join(str(message).split())}".removesuffix(": ")


def code_of(function: Any) -> CodeType | None:
    """Return the Python code behind a function, a `functools.partial` or a callable object.

    A `numpy.vectorize` keeps its function as `pyfunc`.
    """
    function = inspect.unwrap(getattr(function, "func", getattr(function, "pyfunc", function)))
    return getattr(function, "__code__", None) or getattr(function.__call__, "__code__", None)


def definition(code: CodeType | None) -> str | None:
    """Return "FILE, line N" for the first line of some code."""
    return None if code is None else f"{code.co_filename}, line {code.co_firstlineno}"

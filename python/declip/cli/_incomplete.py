# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps what `declip receive` got only in part from replacing an existing file."""

import itertools
import os
from pathlib import Path

from .._files import atomic


def spare_existing(outputs: list[Path | None]) -> dict[Path, Path]:
    """Divert each output that would replace a file to a free name, such as a.incomplete-2.jpg.

    Returns:
        The new path of each output that was diverted.
    """
    diverted: dict[Path, Path] = {}
    for path in filter(Path.is_file, filter(None, outputs)):
        real = path.resolve() if path.is_symlink() else path
        # A name may have 255 bytes, and a character up to 4, so a long name is shortened.
        stem, suffix = real.stem[:48], real.suffix[:10]
        for count in itertools.count(1):
            other = real.with_name(f"{stem}.incomplete{f'-{count}' * (count > 1)}{suffix}")
            taken = [name.resolve() for name in (*outputs, *diverted.values()) if name]
            if not os.path.lexists(other) and other.resolve() not in taken:
                break
        atomic.divert(path, other)
        diverted[path] = other
    return diverted

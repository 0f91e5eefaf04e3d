# SPDX-License-Identifier: GPL-3.0-or-later
"""Print the folder for Python packages under an install prefix, relative to that prefix."""

import site
import sys
from pathlib import Path


def site_folder(prefix: Path) -> Path:
    """Prefer a folder that this interpreter searches; distributions patch where those are."""
    for searched in map(Path, [*site.getsitepackages(), site.getusersitepackages()]):
        if prefix in searched.parents and searched.relative_to(prefix).parts[0].startswith("lib"):
            return searched.relative_to(prefix)
    return Path("lib", f"python{sys.version_info.major}.{sys.version_info.minor}", "site-packages")


if __name__ == "__main__":
    print(site_folder(Path(sys.argv[1])))

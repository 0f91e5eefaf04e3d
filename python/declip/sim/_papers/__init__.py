# SPDX-License-Identifier: GPL-3.0-or-later
"""The papers' figures, as scenarios and the values to expect. A paper joins by being listed."""

from . import basar, kamiya, kryszkiewicz, sun_ochiai, wachowiak
from .figures import Paper

PAPERS: dict[str, Paper] = {
    "sun-ochiai": sun_ochiai.PAPER,
    "wachowiak": wachowiak.PAPER,
    "kamiya": kamiya.PAPER,
    "basar": basar.PAPER,
    "kryszkiewicz": kryszkiewicz.PAPER,
}

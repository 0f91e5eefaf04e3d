# SPDX-License-Identifier: GPL-3.0-or-later
import csv

from .paths import shared


def reference_rows(name):
    """The rows of a table of expected values, with numbers converted."""

    def convert(text):
        try:
            return float(text)
        except ValueError:
            return text

    with shared(f"reference/{name}").open() as table:
        return [{key: convert(text) for key, text in row.items()} for row in csv.DictReader(table)]

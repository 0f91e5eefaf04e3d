# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings that waveform files, link files, scenarios and keywords have in common.

Each is declared here once, with its documented name, its aliases, its reader and its default.
docs/links.md is the manual's page on them. A setting that one reader alone takes is declared in
that reader, and moves here when a second one needs it.

A reader lists the settings that it honours for each table, and then looks them up:

    waveform = Table(document["waveform"], (GRID, CONSTELLATION, "modes"), "waveform")
    grid, constellation = waveform[GRID], waveform[CONSTELLATION]
    modes = waveform.need("modes", fields.whole)

Where a key holds another type in one kind of file, as a scenario's `iterations` is a list, that
file's reader lists the key all the same and brings its own function. The aliases still apply:

    receiver = Table(entry, (METHOD, ITERATIONS, HOC, "name"), "receivers[0]")
    method = receiver.need(METHOD.name, fields.one_of(simulated_methods))

`keys.spellings(entries)` gives the names and aliases in a list of settings, to look up a swept key
or to compare two files that differ only in spelling. `table.spelling(name)` is for messages.
"""

import re
from typing import Any

import numpy as np
from gnuradio import digital

from .. import _native, _receivers
from .._amplifiers import files as amplifier_files
from .._amplifiers import levels
from .._core.types import Constellation
from .._files import fields
from .keys import Key, Part, Table

# A bound on the memory that a mistyped length can claim, far above any OFDM system's length.
_MAX_FFT_LEN = 1 << 22

# The waveform


def _read_carriers(name: str, value: Any) -> list[range]:
    """Read a list of carriers and ranges, or a count that stands for so many carriers about DC."""
    if isinstance(value, list):
        return fields.list_of(_read_carrier_range)(name, value)
    count = fields.whole_in(1, _MAX_FFT_LEN)(name, value)
    return [range(-(count // 2), (count + 1) // 2)]


def _read_carrier_range(name: str, value: Any) -> range:
    if not isinstance(value, list):
        value = [value, value]
    first, last = fields.list_of(fields.whole, 2)(name, value)
    if first > last:
        fields.refuse(name, value, "[first, last] with first no higher than last")
    return range(first, last + 1)


def _read_grid(table: Table) -> _native.carrier_grid:
    ranges = table[CARRIERS]
    count = sum(map(len, ranges))
    if "oversampling" not in table:
        fft_len = table.need("fft_len", fields.whole_in(1, _MAX_FFT_LEN))
    elif "fft_len" in table:
        raise ValueError("fft_len and oversampling are both given; give one")
    else:
        max_oversampling = _MAX_FFT_LEN / max(count, 1)
        fft_len = round(count * table.need("oversampling", fields.real_in(1, max_oversampling)))
    if count > fft_len:
        raise ValueError(f"carriers lists {count} carriers; fft_len has room for {fft_len}")
    pilot_symbols = table.get("pilot_symbols", fields.list_of(fields.complex_number), None)
    return _native.carrier_grid(
        fft_len,
        [carrier for carriers in ranges for carrier in carriers],
        table.get("pilot_carriers", fields.list_of(fields.whole), None) or [],
        [pilot_symbols] if pilot_symbols else [],
    )


def read_constellation(name: str, value: Any) -> Constellation:
    """Make a constellation of unit power and Gray labels from a name such as "64qam"."""
    word = re.sub(r"[-_ ]", "", str(value).lower())
    if word == "bpsk":
        return digital.constellation_bpsk()
    if word == "8psk":
        return digital.psk_constellation(8, digital.mod_codes.GRAY_CODE, False)
    orders = {"qpsk": 4}
    for order in (1 << bits for bits in range(2, 13)):
        orders |= {f"{order}qam": order, f"qam{order}": order}
    if word not in orders:
        fields.refuse(name, value, '"bpsk", "qpsk", "8psk", or "4qam", "8qam" ... "4096qam"')
    return _native.qam(orders[word])


CARRIERS = Key("carriers", _read_carriers)
GRID = Part(("fft_len", "oversampling", CARRIERS, "pilot_carriers", "pilot_symbols"), _read_grid)
CONSTELLATION: Part[Constellation] = Part(
    ("constellation",), lambda table: table.need("constellation", read_constellation)
)
CP_LEN = Key("cp_len", fields.whole, 0)
SAMPLE_RATE_HZ = Key[float | None](
    "sample_rate_hz", fields.positive, None, aliases=("sample_rate",)
)

# The clipper and the amplifier


def _read_back_off(table: Table) -> float | None:
    """Return the input back-off in dB, which a table may give as the clipping ratio `gamma`."""
    if "gamma" not in table:
        return table.get("ibo_db", fields.real, None)
    if "ibo_db" in table:
        raise ValueError(f"{table.name} has both gamma and ibo_db; give one")
    return float(20 * np.log10(table.need("gamma", fields.positive)))


def _read_amplifier(table: Table) -> _native.amplifier | None:
    """Make the model, by default a soft limiter. A table without any of its keys gives None."""
    given = {key: table.need(key, fields.anything) for key in amplifier_files.KEYS if key in table}
    ibo_db = table[IBO_DB]
    if ibo_db is not None and not amplifier_files.has_back_off(given):
        given.pop("ibo_db", None)
        model = amplifier_files.build(given, table.name)
        return levels.at_back_off(model, ibo_db, f"{table.name}.ibo_db")
    if ibo_db is not None:
        given["ibo_db"] = ibo_db
    return amplifier_files.build({"model": "soft-limiter"} | given, table.name) if given else None


IBO_DB = Part(("ibo_db", "gamma"), _read_back_off, None)
AMPLIFIER = Part((*amplifier_files.KEYS, IBO_DB), _read_amplifier, None)
ROUNDS = Key("rounds", fields.whole, 1)
MODEL_FFT_LEN = Key[int | None]("model_fft_len", fields.whole, None)

# The code


def read_code(table: Table) -> _native.nr_ldpc:
    """Make the code. `table[CODE]` is the same, but typed for a link that may have none."""
    return _native.nr_ldpc(
        table.need("info_bits", fields.whole),
        table.need("coded_bits", fields.whole),
        base_graph=table.get("base_graph", fields.whole, None),
        redundancy_version=table.get("redundancy_version", fields.whole, 0),
    )


CODE = Part[_native.nr_ldpc | None](
    ("info_bits", "coded_bits", "base_graph", "redundancy_version"), read_code, None
)

# The receiver


def _read_method(name: str, value: Any) -> str:
    """Read the name of any receiver in the table. `_receivers.find` says if it suits a link."""
    return fields.one_of([kind.name for kind in _receivers.kinds()])(name, value)


METHOD = Key[str | None]("method", _read_method, None, aliases=("kind",))
ITERATIONS = Key[int | None]("iterations", fields.whole, None)
DECODER_ITERATIONS = Key("decoder_iterations", fields.whole, 50)
# The higher-order combining model, which is a receiver itself or makes the first decisions of
# another. A keyword gives the model, a link file its path, and a scenario the kind to train.
HOC = Key[Any]("hoc", fields.anything, None, aliases=("first_decisions",))

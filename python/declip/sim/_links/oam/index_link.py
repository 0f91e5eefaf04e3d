# SPDX-License-Identifier: GPL-3.0-or-later
"""The OAM link with index modulation, which includes plain mode multiplexing as a special case."""

import json
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .... import kernel, oam
from ...._core.types import Samples
from ...._files import fields
from ...._links import description
from ....oam._index_design import oam_im_scheme
from ..._models import MODEL_KEYS
from ..core import chain
from ..core.link import BIT_ERRORS, ERROR_ENERGY, PAM_ERRORS, SYMBOL_ERRORS
from ..core.points import is_qam
from .rings import VECTORS, RingLink


class OamImLink(RingLink):
    """OAM with index modulation (Basar), in which the choice of active modes carries bits too.

    The receivers return bits. In the results a whole vector counts as one symbol, and the EVM is
    that of the vectors that the decided bits map to.

    Attributes:
        scheme: The combinations of active modes, and their constellations.
    """

    KIND = "oam-im"
    TABLES: ClassVar = {
        "waveform": (*RingLink.WAVEFORM_KEYS, "active", "index_bits", "combinations", "angles_rad"),
        "amplifier": MODEL_KEYS,
        "channel": RingLink.CHANNEL_KEYS,
        **chain.TABLES,
    }

    def __init__(self, tables: Mapping[str, Any]) -> None:
        self.alphabet = self.scheme = _read_scheme(
            self.read_modes(tables), self.table(tables, "waveform")
        )
        super().__init__(tables, self.scheme, self.scheme.bits)
        self.symbols = VECTORS

    def draw_vectors(
        self, rng: np.random.Generator, count: int
    ) -> tuple[Samples, NDArray[np.uint8]]:
        total = count * self.scheme.bits
        bits = np.unpackbits(
            rng.bit_generator.random_raw(-(-total // 64)).view(np.uint8), count=total
        )
        return kernel.oam_im_map(self.scheme, bits), bits.reshape(count, -1)

    def count(self, found: NDArray[Any], truth: NDArray[Any]) -> NDArray[np.float64]:
        counts = np.zeros((len(found), len(truth) // VECTORS, 4))
        for bits, rows in zip(found.reshape(-1, *truth.shape), counts, strict=True):
            # Errors are rare, so only the vectors with a wrong bit are mapped and compared.
            wrong = np.unique(np.flatnonzero(bits != truth) // self.scheme.bits)
            errors = kernel.oam_im_map(self.scheme, bits[wrong]) - kernel.oam_im_map(
                self.scheme, truth[wrong]
            )
            per_vector = {
                BIT_ERRORS: np.sum(bits[wrong] != truth[wrong], 1),
                SYMBOL_ERRORS: np.full(len(wrong), 1),
                PAM_ERRORS: np.full(len(wrong), 2),
                ERROR_ENERGY: np.mean(np.abs(errors) ** 2, 1),
            }
            for kind, values in per_vector.items():
                rows[:, kind] = np.bincount(wrong // VECTORS, values, len(rows))
        return counts

    def theory(self, metric: str) -> dict[str, float]:
        """Return the union bound on the BER, which holds if all modes have the same SNR.

        The bound sums over pairs of vectors, so it is left out for large schemes.
        """
        is_small = self.scheme.index_bits <= 5 and self.scheme.order <= 64
        if (
            metric != "ber"
            or self.level is None
            or not is_small
            or np.ptp(self.mode_snrs_db()) > 1e-6
        ):
            return {}
        return {
            "Union bound, aligned": float(oam.im_union_bound(self.scheme, self.mode_snrs_db()[0]))
        }


def _read_scheme(modes: int, table: fields.Fields) -> oam_im_scheme:
    """Make the scheme of a [waveform] table. With the constellation "none", only the index has
    bits.
    """
    points = [1.0]
    if table.need("constellation", fields.text).lower() != "none":
        points = table.need("constellation", description.read_constellation).points()
    arguments = {
        "modes": modes,
        "active": table.get("active", fields.whole, modes),
        "order": len(points),
        "psk": not is_qam(np.array(points)),
        "index_bits": table.get("index_bits", fields.whole, None),
        "combinations": table.get(
            "combinations", fields.list_of(fields.list_of(fields.whole)), None
        ),
        "angles_rad": table.get("angles_rad", _read_angles, None),
    }
    return _designed(json.dumps(arguments))


def _read_angles(name: str, value: Any) -> Any:
    return (
        fields.list_of(fields.real)(name, value)
        if isinstance(value, list)
        else fields.real(name, value)
    )


@lru_cache(32)
def _designed(arguments: str) -> oam_im_scheme:
    """Design a scheme from its arguments in JSON. The points of a sweep share the result."""
    return oam_im_scheme(**json.loads(arguments))

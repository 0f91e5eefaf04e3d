# SPDX-License-Identifier: GPL-3.0-or-later
"""5G NR's LDPC encoding by the py3gpp package."""

import numpy as np
import py3gpp
from py3gpp.nrDLSCHInfo import getZarray, nrDLSCHInfo
from py3gpp.nrLDPCEncode import _encode_thangaraj, _load_basegraph

MODULATIONS = {1: "BPSK", 2: "QPSK", 4: "16QAM", 6: "64QAM", 8: "256QAM"}


def parameters(info_bits, coded_bits):
    return nrDLSCHInfo(info_bits, info_bits / coded_bits)


def encode(bits, coded_bits, bits_per_symbol=1, redundancy_version=0, base_graph=None):
    info = parameters(len(bits), coded_bits)
    graph = base_graph or info["BGN"]
    blocks = py3gpp.nrCodeBlockSegmentLDPC(py3gpp.nrCRCEncode(bits.astype(int), info["CRC"]), graph)
    size = len(blocks) // (22 if graph == 1 else 10)
    # nrLDPCEncode picks the wrong set of shifts for base graph 2 below 640 bits.
    shifts = _load_basegraph(next(k for k, sizes in enumerate(getZarray()) if size in sizes), graph)
    # Its encoder also mishandles a shift just above the size.
    shifts = np.where(shifts < 0, shifts, shifts % size)
    words = np.array([_encode_thangaraj(shifts, size, block.clip(0)) for block in blocks.T]).T
    words[: len(blocks)][blocks < 0] = -1
    return py3gpp.nrRateMatchLDPC(
        words[2 * size :].astype(int),
        coded_bits,
        redundancy_version,
        MODULATIONS[bits_per_symbol],
        1,
    )

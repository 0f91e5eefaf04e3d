# SPDX-License-Identifier: GPL-3.0-or-later
"""A short scenario for each kind of link, with the receivers that model its amplifier."""


def _receivers(*methods):
    return {"receivers": [{"method": method, "iterations": [0, 3]} for method in methods]}


OFDM = {
    "waveform": {"fft_len": 128, "carriers": 64, "constellation": "16qam"},
    "amplifier": {"ibo_db": 1},
    "channel": {"snr_db": 19},
    "stop": {"bits": 20_000},
} | _receivers("cnc")
_ARRAY = {"array": {"antennas": 4}}
_CODE = {"code": {"info_bits": 456, "coded_bits": 512}, "channel": {"snr_db": 16}}
_RING = {"modes": 8, "constellation": "16qam"}

LINKS = {
    "ofdm": OFDM | _receivers("cnc", "dar", "ep"),
    "mimo": OFDM | _ARRAY | {"link": "mimo"} | _receivers("cnc", "mcnc"),
    "coded-ofdm": OFDM | _CODE | {"link": "coded-ofdm"} | _receivers("cnc", "ep", "coded"),
    "coded-mimo": OFDM | _ARRAY | _CODE | {"link": "coded-mimo"} | _receivers("mcnc", "coded"),
    "oam": OFDM
    | {"link": "oam", "waveform": _RING, "channel": {"esn0_db": 22}}
    | _receivers("cnc", "ep"),
    "oam-im": OFDM
    | {"link": "oam-im", "waveform": _RING | {"active": 6}, "channel": {"esn0_db": 22}}
    | _receivers("llr"),
}

# SPDX-License-Identifier: GPL-3.0-or-later
"""Small valid waveform, link and scenario files that between them use every key and word.

A sample maps "table.key", or a key outside any table, to its value. The table "receivers" stands
for a scenario's one [[receivers]] entry. Add samples for new keys, and leave the others in place.
"""

import hashlib
import json
import shutil
from dataclasses import dataclass, field

import numpy as np
from gnuradio import declip
from scipy import io

from .paths import ROOT

# No key of any file takes this value.
NONSENSE = [[["?"]]]


@dataclass
class Samples:
    """The samples of one kind of file: `base`, with each of `changes` in turn. None removes."""

    read: object
    base: dict
    changes: list = field(default_factory=list)

    def __iter__(self):
        for change in [{}, *self.changes]:
            yield {key: value for key, value in (self.base | change).items() if value is not None}


def _in(table, *changes):
    return [{f"{table}.{key}": value for key, value in change.items()} for change in changes]


def _each(key, words):
    return [{key: word} for word in words.split()]


def _receivers(kinds, **keys):
    return _in("receivers", *({"kind": kind} | keys for kind in kinds.split()))


_ORDERS = [1 << bits for bits in range(2, 13)]
_CONSTELLATIONS = _each("constellation", "bpsk qpsk 8psk qam64 64-QAM")
_CONSTELLATIONS += [{"constellation": f"{order}qam"} for order in _ORDERS]
_GRID = {"fft_len": 64, "carriers": [[-16, -1], [1, 16]], "constellation": "16qam"}
_GRIDS = [
    {"fft_len": None, "oversampling": 2, "carriers": 32},
    {"pilot_carriers": [-7, 7], "pilot_symbols": [1, [0, -1]]},
]
_MODELS = [
    {"model": "soft-limiter", "ibo_db": 3, "gain": [0, 2], "input_power": 2},
    {"model": "rapp", "ibo_db": 3, "smoothness": 2},
    {"model": "saleh", "ibo_db": 9, "alpha_a": 2, "beta_a": 1, "alpha_phi": 4, "beta_phi": 9},
    {"model": "polynomial", "coefficients": [1, 0, [-0.05, 0.01]], "max_amplitude": 2},
    {"model": "table", "input_amplitudes": [1, 2], "output_amplitudes": [1, 1.5]}
    | {"phases_deg": [0, 5]},
    {"model": "gmp", "terms": [[0, 0, 0], [1, 1, 2]], "coefficients": [1, -0.01]},
]

_WAVEFORM = Samples(
    declip.load_waveform,
    _GRID,
    [
        *_GRIDS,
        *_CONSTELLATIONS,
        {"cp_len": 8, "sample_rate": 1e6},
        *_each("gain", "common per-range fixed"),
    ],
)

_CODE = {"code.info_bits": 200, "code.coded_bits": 360}
_LINK = Samples(
    declip.load_link,
    _in("waveform", _GRID | {"cp_len": 8})[0],
    [
        {"version": 1},
        *_in("waveform", *_GRIDS, *_CONSTELLATIONS),
        *_in("waveform", {"sample_rate": 1e6, "window_len": 2, "pilot_spacing": 8}),
        {"waveform.model_fft_len": 128, "clipping.ibo_db": 3, "clipping.rounds": 2},
        *_in("packets", {"max_packet_bytes": 500, "file_packet_bytes": 100}),
        *_in("transmitter", {"peak": 0.8, "headroom_db": 9, "lead_len": 5, "tail_len": 6}),
        *_in("receiver", {"iterations": 5, "decoder_iterations": 30, "repair_bits": 4}),
        *_each("receiver.method", "none cnc ep"),
        {"receiver.method": "dar", "clipping.ibo_db": 3},
        {"receiver.method": "coded"} | _CODE,
        *({"receiver.method": method, "receiver.hoc": "hoc.json"} for method in ("hoc", "cnc")),
        *_each("receiver.amplifier", "learn linear amplifier.json"),
        *_in("receiver.amplifier", *_MODELS),
        {"waveform.scattered_pilots": True},
        {"code.interleaver_depth": 4} | _CODE,
    ],
)

_SCENARIO = [
    {"version": 1, "title": "A title", "seed": 3},
    *_in("amplifier", *_MODELS, {"gamma": 1.5}, {"file": "amplifier.json"}),
    *_in("stop", {"bits": 1000, "errors": 10, "bursts": 3}),
    *_each("plot.metric", "ber ser pam_ser evm_db"),
    {"plot.x": "iterations", "plot.floor": 1e-5},
    {"sweep": {"ibo_db": [2, 3], "amplifier.input_power": {"start": 1, "stop": 2, "step": 1}}}
    | {"amplifier.ibo_db": 2, "plot.x": "ibo_db", "plot.panels": ["amplifier.input_power"]},
    {"cases": [{"name": "clipped", "gamma": 1.5}]},
    *_receivers("undistorted", name="linear"),
]
_CARRIERS = [
    *_SCENARIO,
    *_in("waveform", *_GRIDS),
    *_in("channel", {"snr_db": 20}, {"ebn0_db": 12}),
    {"amplifier.ibo_db": 3, "amplifier.model_fft_len": 128},
]
_FADING = _in(
    "channel",
    {"fading": "none"},
    {"fading": "rayleigh", "paths": 2, "powers_db": [0, -3], "delays": [0, 2]},
)
_LOOP = {"iterations": 2, "model_fft_len": 128}
_TRAINING = {"order": 3, "training_symbols": 5000}
_OFDM = Samples(
    declip.sim.load_scenario,
    _in("waveform", _GRID)[0] | {"receivers.kind": "none"},
    [
        *_CARRIERS,
        *_FADING,
        *_in("waveform", *_CONSTELLATIONS),
        {"link": "ofdm", "amplifier.ibo_db": 3, "amplifier.rounds": 2},
        {"amplifier.ibo_db": 3, "amplifier.calibrated_peak_db": 6},
        {"models": {"mine": {"ibo_db": 3}}, "amplifier.model": "mine"},
        {"clipping": {"ibo_db": 2, "rounds": 2}},
        {"amplifier.ibo_db": 3, "receiver_amplifier.ibo_offset_db": 1},
        *_each("receiver_amplifier.bussgang_gain", "known modelled"),
        *_in("channel", {"fading": "rayleigh", "symbols_per_fade": 4}),
        *(change | {"amplifier.ibo_db": 3} for change in _receivers("cnc dar ep", **_LOOP)),
        *_receivers("ep", noise="known"),
        *_receivers("ep", noise="estimated"),
        *_receivers("hoc lc-hoc", **_TRAINING),
        *_receivers("cnc", first_decisions="hoc", **_TRAINING),
        *_receivers("cnc", first_decisions="lc-hoc", **_TRAINING),
    ],
)

_ARRAY = [
    *_CARRIERS,
    *_in("waveform", {"centre_hz": 2e9, "spacing_hz": 30e3}),
    *_in("array", {"geometry": "rectangular", "rows": 2}),
    *_in("array", {"spacing_wavelengths": 0.4, "array_height_m": 20}),
    *_each("array.geometry", "linear circular"),
    *_each("array.precoder", "mrt zero-forcing phase-only"),
    *_each("channel.propagation", "los two-path rayleigh uma-los uma-nlos"),
    *_in("channel", {"distance_m": 100, "azimuth_deg": 10, "user": 1, "csi_error": 0.1}),
    *_in("channel", {"user_height_m": 2, "wander_m": 5}, {"file": "channel.mat", "variable": "h"}),
    *_in("channel", {"file": "channel.npy", "sha256": "DIGEST"}),
]
_MIMO = Samples(
    declip.sim.load_scenario,
    _OFDM.base | {"link": "mimo", "array.antennas": 4},
    [
        *_ARRAY,
        *_receivers("cnc", **_LOOP),
        *_receivers("mcnc", **_LOOP, exact=False, model_error_db=-30),
        _receivers("joint", **_LOOP)[0] | {"channel.azimuth_deg": [10, 40]},
    ],
)

_DECODING = [
    {"code.base_graph": 2, "code.redundancy_version": 0},
    *_receivers("none undistorted", decoder_iterations=20),
    *_receivers("cnc coded", **_LOOP, decoder_iterations=20),
]
_CODED_OFDM = Samples(
    declip.sim.load_scenario,
    _OFDM.base | _CODE | {"link": "coded-ofdm"},
    [*_CARRIERS, *_FADING, *_DECODING, *_receivers("ep", **_LOOP, decoder_iterations=20)],
)
_CODED_MIMO = Samples(
    declip.sim.load_scenario,
    _MIMO.base | _CODE | {"link": "coded-mimo"},
    [*_ARRAY, *_DECODING, *_receivers("mcnc coded", **_LOOP, decoder_iterations=20, exact=True)],
)

_RING = {"distance_m": 40, "radius_m": 0.265, "frequency_hz": 84.5e9}
_POSE = {"tilt_deg": 0.1, "tilt_azimuth_deg": 10, "offset_m": 0.01, "offset_azimuth_deg": 20}
_RINGS = [
    *_SCENARIO,
    *_in("waveform", {"oversampling": 4, "power_allocation": False}),
    *_in("channel", {"esn0_db": 20}, _RING | {"tx_ebn0_db": 90, "rician_k_db": 10}),
    *_in("channel", _RING | _POSE | {"rotation_deg": 3}, _RING | {"sir_db": 20}),
    *_in("channel", _RING | {"frequency_hz": None, "wavelength_m": 0.0035, "rx_radius_m": 0.3}),
    *_in("channel", {"knowledge": "pilots", "pilot_repeats": 2}),
    *_each("channel.knowledge", "exact aligned"),
    *_each("channel.equalizer", "zf mmse"),
]
_UNFOLDED = {"receivers.kind": "unfolded", "amplifier.gamma": 1.5}
_OAM = Samples(
    declip.sim.load_scenario,
    {"link": "oam", "waveform.modes": 8, "waveform.constellation": "256qam"}
    | {"receivers.kind": "none"},
    [
        *_RINGS,
        *_in("waveform", *_CONSTELLATIONS),
        *_receivers("cnc", iterations=[1, 2]),
        _UNFOLDED
        | {"receivers.model": "shipped", "receivers.layers": [2], "receivers.search": True},
        _UNFOLDED | {"receivers.model": "uca8-256qam-g1.5-l2"},
        *_in("training", {"layers": 2, "steps": 5, "batch": 64, "learning_rate": 0.01}),
        *_in("training", {"tie_beta": True, "esn0_range_db": [20, 30]}),
        *_each("training.tie_thresholds", "free symmetric shared"),
    ],
)
_OAM_IM = Samples(
    declip.sim.load_scenario,
    {"link": "oam-im", "waveform.modes": 4, "waveform.active": 1, "waveform.constellation": "qpsk"}
    | {"receivers.kind": "ml"},
    [
        # Its detectors take no amplifier with memory.
        *({"receivers.kind": "undistorted"} | change for change in _RINGS),
        *_each("waveform.constellation", "none bpsk 8psk 16qam"),
        *_in("waveform", {"index_bits": 1}, {"combinations": [[0], [2]], "angles_rad": [0.5]}),
        *_receivers("ml", iterations=2),
        *_receivers("llr", iterations=2, exact=True),
    ],
)

SAMPLES = {
    "waveform": _WAVEFORM,
    "link": _LINK,
    "scenario ofdm": _OFDM,
    "scenario mimo": _MIMO,
    "scenario coded-ofdm": _CODED_OFDM,
    "scenario coded-mimo": _CODED_MIMO,
    "scenario oam": _OAM,
    "scenario oam-im": _OAM_IM,
}


def place_of(key, sample):
    """A key's name in a release's record, where a receiver's key has the receiver's kind too."""
    table, _, name = key.partition(".")
    is_shared = table != "receivers" or name in ("kind", "name")
    return key if is_shared else f"receivers[{sample['receivers.kind']}].{name}"


def _toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {_toml(item)}' for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return json.dumps(value)


class SampleFolder:
    """A folder that holds the models and channels that the samples name."""

    def __init__(self, path):
        self._path = path
        shutil.copy(ROOT / "tests/formats/amplifier-1/rapp.json", path / "amplifier.json")
        carriers = [*range(-16, 0), *range(1, 17)]
        ones = [[1] * len(terms) for terms in declip.hoc.terms(carriers, 3)]
        declip.save_hoc(declip.hoc_model(carriers, 3, [1] * 32, ones), path / "hoc.json")
        channel = np.exp(1j * np.arange(4 * 32).reshape(4, 32))
        np.save(path / "channel.npy", channel)
        io.savemat(path / "channel.mat", {"h": channel, "g": channel.conj()})
        self._digest = hashlib.sha256((path / "channel.npy").read_bytes()).hexdigest()

    def write(self, sample):
        """Return the path of a TOML file that holds the sample."""
        lines = [
            f"{key} = {_toml(value)}"
            for key, value in sample.items()
            if not key.startswith("receivers.")
        ]
        if receiver := [key for key in sample if key.startswith("receivers.")]:
            lines.append("[[receivers]]")
            lines += [f"{key.partition('.')[2]} = {_toml(sample[key])}" for key in receiver]
        (self._path / "sample.toml").write_text("\n".join(lines).replace("DIGEST", self._digest))
        return self._path / "sample.toml"

    def refusal(self, kind, sample):
        """The message with which the kind's reader refuses a sample, or None if it reads it."""
        try:
            SAMPLES[kind].read(self.write(sample))
        except (ValueError, OSError) as error:
            return str(error)
        return None

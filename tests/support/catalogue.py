# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block, with what tests/blocks/test_contract.py needs to know. List a new block here."""

from dataclasses import dataclass, field

import numpy as np
from gnuradio import declip, digital

from . import signals

GRID = declip.carrier_grid(64, range(-24, 24), [-21, 7], [[1, -1]])
QAM = declip.qam(16)
LIMITER = declip.soft_limiter(2.0)
BITS = 4 * 46
SAMPLES = 80
WEIGHTS = np.linspace(0.7, 1.2, 48).astype(np.complex64)


@dataclass
class Port:
    """How one symbol looks on a stream: `items` items of `length` values."""

    items: int
    length: int = 1
    dtype: type = np.complex64

    def random(self, rng, symbols):
        shape = (symbols * self.items, self.length) if self.length > 1 else symbols * self.items
        if self.dtype is np.uint8:
            return rng.integers(0, 2, shape, np.uint8)
        return signals.noise(rng, shape)


@dataclass
class Entry:
    name: str
    arguments: dict
    input: Port
    output: Port
    # For each argument a value that is refused. The error must quote it, or its length.
    refused: dict
    # For each argument that has a setter and a `cmd` key, a value that changes the output.
    changes: dict = field(default_factory=dict)

    # The second input, for a block that needs one.
    reference: Port | None = None
    # The key of a tag that the block adds.
    own_tag: str | None = None
    # Whether its output depends on what it has learned from earlier symbols.
    learns: bool = False

    def references(self, items):
        """The other inputs for these items of the first. They are the same on every call."""
        symbols = len(items) // self.input.items
        return [self.reference.random(np.random.default_rng(9), symbols)] if self.reference else []

    def make(self, **changed):
        return getattr(declip, self.name)(**(self.arguments | changed))


_CARRIERS, _SAMPLES, _BITS = Port(1, 48), Port(SAMPLES), Port(BITS, dtype=np.uint8)
_MAPPING = {"grid": GRID, "constellation": QAM}
_LINK = _MAPPING | {"amplifier": LIMITER}
_MODEL_REFUSED = {"amplifier": None, "rounds": -3, "weights": [1, 2, 3], "model_fft_len": 47}
_MODEL_CHANGES = {"amplifier": declip.rapp(1.0, 3.0), "rounds": 2, "weights": WEIGHTS}
_RECEIVER_REFUSED = _MODEL_REFUSED | {"constellation": None, "iterations": -1, "threads": -2}
_RECEIVER_CHANGES = _MODEL_CHANGES | {"iterations": 0}
_MODEM_REFUSED = {"cp_len": 65, "oversampling": -4, "signal_power": -0.5}
_OTHER_QAM = {"constellation": digital.constellation_16qam()}

_CHANNELS = signals.noise(np.random.default_rng(3), (2, 4, 48))
# The first two antennas form a group.
_CHANNELS[0, 1] = 1j * _CHANNELS[0, 0] * np.linspace(0.95, 1.05, 48)
_ONE_ANTENNA = {"precoder": WEIGHTS[None]}
_ARRAY_REFUSED = {"amplifier": None, "model_fft_len": 47}
_ARRAY_CHANGES = {"amplifier": declip.rapp(1.0, 3.0), "precoder": WEIGHTS[None, ::-1].copy()}
_READING = Port(1, dtype=np.float32)

_MODES = Port(1, 8)
_RING = declip.oam.los_channel(8, 40, 0.265, 84.5e9, tilt_deg=0.1)
_MODE_GAINS = declip.oam.mode_matrix(_RING)
_SCHEME, _SCHEME_BITS = declip.oam_im_scheme(8, 2, 4), Port(8, dtype=np.uint8)
_OTHER_SCHEME = {"scheme": declip.oam_im_scheme(8, 2, 4, angles_rad=0.7)}
# The contract's tests have one stream at each end. test_oam_link.py has eight.
_ONE_MODE = {"modes": 1, "constellation": QAM, "amplifier": LIMITER, "samples_per_symbol": 1}
_ONE_MODE_REFUSED = {"modes": -8, "oversampling": 0.5, "samples_per_symbol": -1, "roll_off": 1.5}

_CODE = declip.nr_ldpc(200, 360)
_BLOCK_BITS, _BLOCK = Port(200, dtype=np.uint8), Port(2, 48)
_FEW, _FEW_GRID = Port(1, 4), declip.carrier_grid(16, range(-2, 2))
_HOC3, _HOC5 = (declip.train_lc_hoc(_FEW_GRID, QAM, LIMITER, order, 500) for order in (3, 5))
_PREAMBLE = signals.noise(np.random.default_rng(4), (14, 2))


class _PreambleFrames(Port):
    """Each frame starts with the preamble and a little noise, since nothing else trains."""

    def random(self, rng, symbols):
        frames = super().random(rng, symbols).reshape(symbols, self.items, self.length)
        frames[:, : len(_PREAMBLE)] = _PREAMBLE + 0.01 * frames[:, : len(_PREAMBLE)]
        return frames.reshape(-1, self.length)


class _ClippedSymbols(Port):
    """Equalised 16-QAM behind the limiter, since noise alone would be passed on unchanged."""

    def random(self, rng, symbols):
        sent = rng.choice(QAM.points(), (symbols, self.length))
        sent[:, GRID.pilot_positions] = GRID.pilot_symbols[0]
        clipped = declip.kernel.clip_filter(GRID, LIMITER).process(sent) / LIMITER.bussgang_gain()
        return (clipped + 0.02 * super().random(rng, symbols)).astype(np.complex64)


def _meter(name, arguments, refused, port=_SAMPLES, reading=_READING, reference=None):
    arguments, refused = arguments | {"window": port.items}, refused | {"window": -7}
    return Entry(name, arguments, port, reading, refused, {"cumulative": True}, reference)


BLOCKS = [
    Entry(
        "amplifier_cc",
        {"amplifier": LIMITER},
        _SAMPLES,
        _SAMPLES,
        {"amplifier": None},
        {"amplifier": signals.AMPLIFIERS["saleh"]},
    ),
    Entry(
        "canceller_vcvc",
        {"layout": declip.comb_layout(GRID, QAM)},
        _ClippedSymbols(1, 48),
        _CARRIERS,
        {
            "layout": None,
            "amplifier": "guess",
            "method": "fast",
            "iterations": -1,
            "model_fft_len": 47,
            "second_input": "taps",
            "llr_len": 183,
            "report_interval": -5,
        },
        {
            "iterations": 0,
            "amplifier": LIMITER,
            "method": "none",
            "layout": declip.comb_layout(GRID, declip.qam(4)),
        },
        learns=True,
    ),
    Entry(
        "clip_filter_vcvc",
        {"grid": GRID, "amplifier": LIMITER},
        _CARRIERS,
        _CARRIERS,
        _MODEL_REFUSED,
        _MODEL_CHANGES,
    ),
    *(
        Entry(
            name,
            _LINK | {"threads": threads},
            _CARRIERS,
            _CARRIERS,
            _RECEIVER_REFUSED,
            _RECEIVER_CHANGES | _OTHER_QAM,
        )
        for name, threads in (("cnc_receiver_vcvc", 2), ("dar_receiver_vcvc", 1))
    ),
    Entry(
        "ep_receiver_vcvc",
        _LINK | {"threads": 2},
        _CARRIERS,
        _CARRIERS,
        {key: value for key, value in _RECEIVER_REFUSED.items() if key != "rounds"}
        | {"noise_variance": -0.5},
        {key: value for key, value in _RECEIVER_CHANGES.items() if key != "rounds"}
        | {"noise_variance": 0.3}
        | _OTHER_QAM,
    ),
    Entry("hoc_receiver_vcvc", {"model": _HOC3}, _FEW, _FEW, {"model": None}, {"model": _HOC5}),
    Entry(
        "hoc_preamble_receiver_vcvc",
        {"preamble": _PREAMBLE, "carriers": [0, 1], "order": 3, "frame_len": 1},
        _PreambleFrames(15, 2),
        Port(1, 2),
        {"order": 4, "frame_len": -1, "preamble": [1, 2, 3]},
        {"order": 5},
    ),
    Entry(
        "coded_mapper_bvc",
        _MAPPING | {"code": _CODE},
        _BLOCK_BITS,
        _BLOCK,
        {"constellation": None},
        _OTHER_QAM,
    ),
    Entry(
        "coded_receiver_vcb",
        _LINK | {"code": _CODE, "noise_variance": 0.05, "iterations": 3, "threads": 2},
        _BLOCK,
        _BLOCK_BITS,
        _ARRAY_REFUSED
        | {
            "constellation": None,
            "noise_variance": -0.5,
            "iterations": -1,
            "decoder_iterations": -3,
            "threads": -2,
            "antennas": -1,
            "channel": [1, 2],
        },
        {
            "amplifier": declip.rapp(1.0, 3.0),
            "noise_variance": 0.5,
            "iterations": 0,
            "decoder_iterations": 1,
            "in_loop": False,
            "channel": WEIGHTS,
            "precoder": WEIGHTS,
        }
        | _OTHER_QAM,
        own_tag="crc_ok",
    ),
    Entry(
        "soft_demapper_vcf",
        _MAPPING | {"noise_variance": 0.1},
        _CARRIERS,
        Port(BITS, dtype=np.float32),
        {"constellation": None, "noise_variance": -0.5},
        _OTHER_QAM | {"noise_variance": 0.5},
    ),
    *(
        Entry(name, {"grid": GRID, "cp_len": 16}, *ports, _MODEM_REFUSED, {"signal_power": 0.25})
        for name, ports in (
            ("ofdm_modulator_vcc", (_CARRIERS, _SAMPLES)),
            ("ofdm_demodulator_cvc", (_SAMPLES, _CARRIERS)),
        )
    ),
    Entry("symbol_mapper_bvc", _MAPPING, _BITS, _CARRIERS, {"constellation": None}, _OTHER_QAM),
    Entry("symbol_demapper_vcb", _MAPPING, _CARRIERS, _BITS, {"constellation": None}, _OTHER_QAM),
    Entry(
        "clipped_ofdm_tx_bc",
        _LINK | {"cp_len": 16},
        _BITS,
        _SAMPLES,
        _MODEL_REFUSED | _MODEM_REFUSED,
        _MODEL_CHANGES,
    ),
    Entry(
        "cancelling_ofdm_rx_cb",
        _LINK | {"cp_len": 16},
        _SAMPLES,
        _BITS,
        _RECEIVER_REFUSED | _MODEM_REFUSED | {"method": "guess"},
        _RECEIVER_CHANGES,
    ),
    Entry(
        "multipath_channel_vcvc",
        {"grid": GRID, "noise_power": 0.01, "symbols_per_fade": 3},
        _CARRIERS,
        _CARRIERS,
        {
            "paths": -1,
            "noise_power": -0.5,
            "symbols_per_fade": -2,
            "delays": [0, 1],
            "powers_db": [0],
        },
        {"noise_power": 0.5, "symbols_per_fade": 2},
    ),
    Entry(
        "array_clip_filter_vcvc",
        {"grid": GRID, "amplifier": LIMITER} | _ONE_ANTENNA,
        _CARRIERS,
        _CARRIERS,
        _ARRAY_REFUSED,
        _ARRAY_CHANGES,
    ),
    Entry(
        "array_ofdm_tx_bc",
        _LINK | _ONE_ANTENNA | {"cp_len": 16},
        _BITS,
        _SAMPLES,
        _ARRAY_REFUSED | _MODEM_REFUSED,
        _ARRAY_CHANGES,
    ),
    Entry(
        "mcnc_receiver_vcvc",
        _LINK | {"antennas": 4, "threads": 2, "channel": _CHANNELS[0]},
        _CARRIERS,
        _CARRIERS,
        _ARRAY_REFUSED
        | {
            "antennas": -1,
            "users": -2,
            "iterations": -1,
            "threads": -2,
            "model_error_db": 3,
            "channel": [1, 2],
            "precoder": [1],
        },
        {
            "amplifier": declip.rapp(1.0, 3.0),
            "iterations": 0,
            "model_error_db": -50.0,
            "channel": _CHANNELS[1],
            "precoder": _CHANNELS[1] / 2,
        }
        | _OTHER_QAM,
    ),
    *(
        Entry(
            name,
            {"modes": 8},
            _MODES,
            _MODES,
            {"modes": -8, "weights": [1, 2, 3]},
            {"weights": WEIGHTS[:8]},
        )
        for name in ("oam_beamformer_vcvc", "oam_demultiplexer_vcvc")
    ),
    Entry(
        "oam_channel_vcvc",
        {"matrix": _RING, "noise_power": 0.01, "rician_k_db": 10.0, "symbols_per_fade": 3},
        _MODES,
        _MODES,
        {"matrix": [1, 2, 3], "noise_power": -0.5, "symbols_per_fade": -2},
        {"matrix": _RING.T * 1j, "noise_power": 0.5, "rician_k_db": 3.0},
    ),
    Entry(
        "oam_pilot_inserter_vcvc",
        {"modes": 2, "frame_len": 1, "pilot_repeats": 2},
        Port(1, 2),
        Port(5, 2),
        {"modes": -8, "frame_len": -1, "pilot_repeats": 1, "pilot_power": -0.5},
        {"pilot_power": 2.0},
    ),
    Entry(
        "oam_equalizer_vcvc",
        {"modes": 8, "channel": _MODE_GAINS, "method": "mmse", "noise_variance": 1.0},
        _MODES,
        _MODES,
        {"modes": -8, "channel": [1, 2, 3], "method": "guess", "noise_variance": -0.5},
        {"channel": WEIGHTS[:8], "method": "zf", "noise_variance": 0.1},
    ),
    Entry(
        "unfolded_cnc_vcvc",
        {
            "model": declip.load_unfolded("uca8-256qam-g1.5-l4"),
            "noise_variance": 1e-4,
            "search": True,
        },
        _MODES,
        _MODES,
        {"model": None, "mode_gains": [1, 2, 3], "noise_variance": -0.5},
        {
            "model": declip.load_unfolded("uca8-64qam-g1.26-l8"),
            "mode_gains": _MODE_GAINS,
            "noise_variance": 10.0,
            "search": False,
        },
    ),
    Entry(
        "oam_im_mapper_bvc",
        {"scheme": _SCHEME},
        _SCHEME_BITS,
        _MODES,
        {"scheme": None},
        _OTHER_SCHEME,
    ),
    Entry(
        "oam_im_detector_vcb",
        {"scheme": _SCHEME, "noise_variance": 0.1},
        _MODES,
        _SCHEME_BITS,
        {"scheme": None, "noise_variance": -0.5, "method": "guess"},
        _OTHER_SCHEME,
    ),
    Entry(
        "oam_tx_bc",
        _ONE_MODE,
        Port(4, dtype=np.uint8),
        Port(1),
        _ONE_MODE_REFUSED | {"signal_power": -0.5},
        {"amplifier": declip.rapp(1.0, 3.0), "weights": WEIGHTS[:1]},
    ),
    Entry(
        "oam_rx_cb",
        _ONE_MODE,
        Port(1),
        Port(4, dtype=np.uint8),
        _ONE_MODE_REFUSED | {"iterations": -1, "equalizer": "guess", "search": True},
        {"amplifier": declip.rapp(-9.0, 3.0)},
    ),
    _meter("papr_meter_cf", {}, {}),
    _meter(
        "ccdf_meter_cvf",
        {"levels_db": [-3, 0, 3]},
        {"levels_db": []},
        reading=Port(1, 3, np.float32),
    ),
    _meter("evm_meter_cf", {"constellation": QAM, "vlen": 48}, {"vlen": -1}, Port(2, 48)),
    _meter("sdr_meter_cf", {}, {"vlen": -1}, reference=_SAMPLES),
    _meter(
        "aclr_meter_cf",
        {"sample_rate_hz": 4.0, "bandwidth_hz": 1.0, "fft_len": 32},
        {"bandwidth_hz": 2.5, "spacing_hz": 0.5, "fft_len": 3},
    ),
    _meter("ber_meter_bf", {}, {}, _BITS, reference=_BITS),
]

# These work on whole packets, so tests/blocks/formats/ holds them to the other promises.
_BURSTS = {"link": declip.burst_link(GRID, QAM, 16)}
PACKET_BLOCKS = {
    name: Entry(name, arguments, _SAMPLES, _SAMPLES, {}, changes)
    for name, arguments, changes in (
        ("burst_tx", _BURSTS, _BURSTS),
        ("burst_rx", _BURSTS, _BURSTS),
        ("ofdm_rx", {}, {"amplifier": LIMITER, "iterations": 0}),
    )
}

# That one trains in Python, and so allocates.
NATIVE_BLOCKS = [entry for entry in BLOCKS if entry.name != "hoc_preamble_receiver_vcvc"]

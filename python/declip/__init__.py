# SPDX-License-Identifier: GPL-3.0-or-later
"""Let an OFDM or OAM transmitter clip, and cancel the distortion in the receiver.

Clipping, or driving an amplifier into saturation, saves power and distorts the symbols. The
distortion is a known function of the data, so a receiver can compute it from its own decisions and
subtract it. A link is described by a `carrier_grid`, a constellation such as `qam(64)`, and an
amplifier model such as `soft_limiter`, `rapp` or the result of `fit_amplifier`.

Names that end in a type suffix, such as `cnc_receiver_vcvc`, are GNU Radio blocks.
`canceller_vcvc` goes behind the equaliser of any OFDM receiver, `recover` decodes a recorded
capture, and `burst_tx` and `burst_rx` are a complete packet modem. The subpackages are:

    kernel   the blocks' signal processing, on NumPy arrays
    meters   PAPR, CCDF, EVM, SDR, ACLR and BER
    theory   closed forms for a clipped Gaussian signal
    hoc      the terms of higher-order combining
    mimo     antenna arrays, their channels and precoders
    oam      links between circular arrays
    sim      the link simulator

Example:
    >>> grid, qam = declip.carrier_grid(1024, range(-256, 256)), declip.qam(16)
    >>> limiter = declip.soft_limiter(ibo_db=2.0)
    >>> sent = np.random.default_rng(0).choice(qam.points(), (4, 512))
    >>> clipped = declip.kernel.clip_filter(grid, limiter).process(sent)
    >>> soft = declip.kernel.cnc_receiver(grid, qam, limiter).process(clipped)
    >>> print(declip.meters.evm_db(soft, sent) < -60 < declip.meters.evm_db(clipped, sent))
    True
"""

import atexit
import importlib
from types import ModuleType

# Importing _bound wraps the C++ functions in argument checks. It comes first, so that every other
# module imports the wrapped functions.
from . import _bound  # noqa: F401

# isort: split
from . import hoc, kernel, meters, mimo, oam
from ._amplifiers.files import load_amplifier, save_amplifier
from ._amplifiers.fitting import AmplifierFit, fit_amplifier
from ._amplifiers.sampling import function_amplifier
from ._captures import Capture, open_capture, read_capture
from ._core.errors import JobFailedError
from ._core.qt_teardown import keep_qt_sinks as _keep_qt_sinks
from ._formats.burst import burst_rx, burst_tx
from ._formats.stock_ofdm import ofdm_rx
from ._links.burst import burst_link
from ._links.layout_file import load_layout, save_layout
from ._links.layouts import comb_layout, scattered_layout
from ._links.link_file import load_link
from ._links.waveform import Waveform, load_waveform
from ._native import (
    __version__,
    aclr_meter_cf,
    amplifier,
    amplifier_cc,
    array_clip_filter_vcvc,
    ber_meter_bf,
    canceller_vcvc,
    carrier_grid,
    ccdf_meter_cvf,
    clip_filter_vcvc,
    cnc_receiver_vcvc,
    coded_mapper_bvc,
    coded_receiver_vcb,
    dar_receiver_vcvc,
    ep_receiver_vcvc,
    evm_meter_cf,
    frame_layout,
    hoc_receiver_vcvc,
    mcnc_receiver_vcvc,
    memory_polynomial,
    multipath_channel_vcvc,
    nr_ldpc,
    nr_ldpc_decoder,
    nr_ldpc_encoder,
    oam_beamformer_vcvc,
    oam_channel_vcvc,
    oam_demultiplexer_vcvc,
    oam_equalizer_vcvc,
    oam_im_detector_vcb,
    oam_im_mapper_bvc,
    oam_pilot_inserter_vcvc,
    ofdm_demodulator_cvc,
    ofdm_modulator_vcc,
    papr_meter_cf,
    polynomial_amplifier,
    qam,
    rapp,
    saleh,
    sdr_meter_cf,
    set_simd_target,
    simd_target,
    simd_targets,
    soft_demapper_vcf,
    soft_limiter,
    symbol_demapper_vcb,
    symbol_mapper_bvc,
    table_amplifier,
    unfolded_cnc_vcvc,
)
from ._ofdm.link_ends import cancelling_ofdm_rx_cb, clipped_ofdm_tx_bc
from ._radios.diagnosis import Finding, ReceptionMonitor
from ._radios.soapy_blocks import soapy_sink, soapy_source
from ._recovery import Recovery, Score, recover
from .hoc._model import hoc_model, load_hoc, save_hoc
from .hoc._preamble import hoc_preamble_receiver_vcvc
from .hoc._training import train_hoc, train_lc_hoc
from .mimo._transmitter import array_ofdm_tx_bc
from .oam._index_design import oam_im_scheme
from .oam._transceivers import oam_rx_cb, oam_tx_bc
from .oam._unfolded import load_unfolded, save_unfolded, unfolded_model

__all__ = [
    "AmplifierFit",
    "Capture",
    "Finding",
    "JobFailedError",
    "ReceptionMonitor",
    "Recovery",
    "Score",
    "Waveform",
    "__version__",
    "aclr_meter_cf",
    "amplifier",
    "amplifier_cc",
    "array_clip_filter_vcvc",
    "array_ofdm_tx_bc",
    "ber_meter_bf",
    "burst_link",
    "burst_rx",
    "burst_tx",
    "canceller_vcvc",
    "cancelling_ofdm_rx_cb",
    "carrier_grid",
    "ccdf_meter_cvf",
    "clip_filter_vcvc",
    "clipped_ofdm_tx_bc",
    "cnc_receiver_vcvc",
    "coded_mapper_bvc",
    "coded_receiver_vcb",
    "comb_layout",
    "dar_receiver_vcvc",
    "ep_receiver_vcvc",
    "evm_meter_cf",
    "fit_amplifier",
    "frame_layout",
    "function_amplifier",
    "hoc",
    "hoc_model",
    "hoc_preamble_receiver_vcvc",
    "hoc_receiver_vcvc",
    "kernel",
    "load_amplifier",
    "load_hoc",
    "load_layout",
    "load_link",
    "load_unfolded",
    "load_waveform",
    "mcnc_receiver_vcvc",
    "memory_polynomial",
    "meters",
    "mimo",
    "multipath_channel_vcvc",
    "nr_ldpc",
    "nr_ldpc_decoder",
    "nr_ldpc_encoder",
    "oam",
    "oam_beamformer_vcvc",
    "oam_channel_vcvc",
    "oam_demultiplexer_vcvc",
    "oam_equalizer_vcvc",
    "oam_im_detector_vcb",
    "oam_im_mapper_bvc",
    "oam_im_scheme",
    "oam_pilot_inserter_vcvc",
    "oam_rx_cb",
    "oam_tx_bc",
    "ofdm_demodulator_cvc",
    "ofdm_modulator_vcc",
    "ofdm_rx",
    "open_capture",
    "papr_meter_cf",
    "polynomial_amplifier",
    "qam",
    "rapp",
    "read_capture",
    "recover",
    "saleh",
    "save_amplifier",
    "save_hoc",
    "save_layout",
    "save_unfolded",
    "scattered_layout",
    "sdr_meter_cf",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "soapy_sink",
    "soapy_source",
    "soft_demapper_vcf",
    "soft_limiter",
    "symbol_demapper_vcb",
    "symbol_mapper_bvc",
    "table_amplifier",
    "train_hoc",
    "train_lc_hoc",
    "unfolded_cnc_vcvc",
    "unfolded_model",
]

atexit.register(_keep_qt_sinks)


def __getattr__(name: str) -> ModuleType:
    """Load `declip.theory` and `declip.sim`, which need SciPy, when they are first used."""
    if name in ("sim", "theory"):
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

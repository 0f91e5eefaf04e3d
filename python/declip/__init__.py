# SPDX-License-Identifier: GPL-3.0-or-later
"""Let a transmitter clip, and remove the distortion in the receiver."""

from . import kernel
from ._amplifier_files import load_amplifier, save_amplifier
from ._captures import Capture, open_capture, read_capture
from ._fitting import AmplifierFit, fit_amplifier
from ._native import (
    __version__,
    amplifier,
    amplifier_cc,
    carrier_grid,
    clip_filter_vcvc,
    cnc_receiver_vcvc,
    dar_receiver_vcvc,
    memory_polynomial,
    ofdm_demodulator_cvc,
    ofdm_modulator_vcc,
    polynomial_amplifier,
    qam,
    rapp,
    saleh,
    set_simd_target,
    simd_target,
    simd_targets,
    soft_limiter,
    symbol_demapper_vcb,
    symbol_mapper_bvc,
    table_amplifier,
)
from ._ofdm_link import cancelling_ofdm_rx_cb, clipped_ofdm_tx_bc
from ._recovery import Recovery, Score, recover
from ._waveform import Waveform, load_waveform

__all__ = [
    "AmplifierFit",
    "Capture",
    "Recovery",
    "Score",
    "Waveform",
    "__version__",
    "amplifier",
    "amplifier_cc",
    "cancelling_ofdm_rx_cb",
    "carrier_grid",
    "clip_filter_vcvc",
    "clipped_ofdm_tx_bc",
    "cnc_receiver_vcvc",
    "dar_receiver_vcvc",
    "fit_amplifier",
    "kernel",
    "load_amplifier",
    "load_waveform",
    "memory_polynomial",
    "ofdm_demodulator_cvc",
    "ofdm_modulator_vcc",
    "open_capture",
    "polynomial_amplifier",
    "qam",
    "rapp",
    "read_capture",
    "recover",
    "saleh",
    "save_amplifier",
    "set_simd_target",
    "simd_target",
    "simd_targets",
    "soft_limiter",
    "symbol_demapper_vcb",
    "symbol_mapper_bvc",
    "table_amplifier",
]

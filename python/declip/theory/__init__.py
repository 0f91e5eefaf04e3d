# SPDX-License-Identifier: GPL-3.0-or-later
"""Closed forms for a clipped Gaussian signal, after Sun and Ochiai (2021).

Arguments in decibels may be arrays, and broadcast. docs/theory.md gives the definitions.
"""

from ._efficiency import efficiency, power_saved
from ._error_rates import caf_bound, caf_bound_holds, fd_bound, pam_ser, qam_ber, qam_ser, td_bound
from ._limiter import bussgang_gain, distortion_power, output_power, series_coefficients
from ._spectrum import (
    cancellation_loss_db,
    carrier_sdr_db,
    distortion_psd,
    in_band_fractions,
    in_band_power,
    local_sndr_db,
    output_psd,
    sdr_db,
    sndr_db,
)

__all__ = [
    "bussgang_gain",
    "caf_bound",
    "caf_bound_holds",
    "cancellation_loss_db",
    "carrier_sdr_db",
    "distortion_power",
    "distortion_psd",
    "efficiency",
    "fd_bound",
    "in_band_fractions",
    "in_band_power",
    "local_sndr_db",
    "output_power",
    "output_psd",
    "pam_ser",
    "power_saved",
    "qam_ber",
    "qam_ser",
    "sdr_db",
    "series_coefficients",
    "sndr_db",
    "td_bound",
]

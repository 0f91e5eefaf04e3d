# SPDX-License-Identifier: GPL-3.0-or-later
"""A digital clipper before an amplifier with memory."""

import numpy as np
import pytest
from gnuradio import declip
from gnuradio.declip import kernel

from support import reference
from support.signals import AMPLIFIERS, centred_grid, error_db, random_symbols

CLIPPER, GMP, QAM = declip.soft_limiter(3.0), AMPLIFIERS["gmp"], declip.qam(16)


def distort(grid, symbols, amplifier=GMP, rounds=1):
    clipped = reference.Link(grid, CLIPPER, rounds=rounds).distort(symbols)
    return reference.Link(grid, amplifier).distort(clipped)


# The lengths are those of one symbol a lane, of the scrambled transform and of FFTW.
@pytest.mark.parametrize(("fft_len", "rounds"), [(32, 1), (512, 3), (300, 1)])
def test_the_chain_is_that_of_the_reference_and_cnc_cancels_it(fft_len, rounds, rng):
    grid = centred_grid(fft_len, fft_len // 2)
    sent = random_symbols(rng, grid, QAM, 20)
    expected, options = distort(grid, sent, rounds=rounds), {"final_amplifier": GMP}
    found = kernel.clip_filter(grid, CLIPPER, rounds, **options).process(sent)
    assert error_db(found, expected) < -110
    soft = kernel.cnc_receiver(grid, QAM, CLIPPER, rounds=rounds, **options).process(expected)
    assert np.median([error_db(*pair) for pair in zip(soft, sent, strict=True)]) < -100


def test_without_iterations_each_carrier_is_divided_by_its_own_bussgang_gain(rng):
    grid = centred_grid(256, 128)
    sent = random_symbols(rng, grid, QAM, 1000)
    received = distort(grid, sent)
    gains = np.sum(received * sent.conj(), 0) / np.sum(abs(sent) ** 2, 0)
    assert error_db(gains, np.full(128, gains.mean())) > -25
    soft = kernel.cnc_receiver(grid, QAM, CLIPPER, 0, final_amplifier=GMP).process(received)
    assert error_db(soft, received / gains) < -42


def test_the_drive_is_found_behind_a_delay_whose_gains_sum_to_zero(rng):
    grid, late = (
        centred_grid(1024, 512),
        declip.memory_polynomial([(2, 2, 0), (2, 2, 2)], [1, -0.03]),
    )
    sent = random_symbols(rng, grid, QAM, 4)
    options = {"final_amplifier": late, "weight_ranges": [(-256, 255)]}
    cnc = kernel.cnc_receiver(grid, QAM, CLIPPER, 20, **options)
    assert error_db(cnc.process(distort(grid, 0.7 * sent, late)), sent) < -70


def test_what_the_chain_cannot_be_is_refused():
    grid = centred_grid(16, 4)
    with pytest.raises(ValueError, match="before a final_amplifier it must have none"):
        kernel.clip_filter(grid, GMP, final_amplifier=CLIPPER)
    with pytest.raises(ValueError, match="final_amplifier has another input_power, 50"):
        declip.clip_filter_vcvc(grid, CLIPPER, final_amplifier=AMPLIFIERS["odd-rapp"])
    with pytest.raises(ValueError, match="final_amplifier is given"):
        declip.dar_receiver_vcvc(grid, QAM, CLIPPER, final_amplifier=GMP)
    scheme = declip.oam_im_scheme(4, 2, 4)
    with pytest.raises(ValueError, match="after the clipper has memory"):
        kernel.cnc_receiver(grid, scheme, CLIPPER, final_amplifier=GMP)

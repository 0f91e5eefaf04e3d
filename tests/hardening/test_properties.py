# SPDX-License-Identifier: GPL-3.0-or-later
"""Facts that must hold for any link. The examples are the same in every run."""

import numpy as np
from gnuradio import declip
from gnuradio.declip import kernel
from hypothesis import given
from hypothesis import strategies as st

from support import air, flow, reference, signals

seeds = st.integers(0, 2**32 - 1).map(np.random.default_rng)


@st.composite
def grids(draw, least=48):
    fft_len = draw(st.sampled_from([128, 200, 256, 360, 512, 1024]))
    count = draw(st.integers(least, fft_len * 3 // 4))
    first = draw(st.integers(-fft_len // 2, fft_len // 2 - count))
    return declip.carrier_grid(fft_len, range(first, first + count))


mild_amplifiers = st.one_of(
    st.builds(declip.soft_limiter, st.floats(5, 9), st.floats(1e-3, 1e3)),
    st.builds(declip.rapp, st.floats(6, 9), st.floats(2, 10), st.floats(1e-3, 1e3)),
)


@given(grids(), mild_amplifiers, st.sampled_from([4, 8, 16]), seeds)
def test_without_noise_every_receiver_returns_the_data(grid, amplifier, order, rng):
    link = grid, declip.qam(order), amplifier
    sent = signals.random_symbols(rng, grid, link[1], 4)
    received, demap = (
        reference.Link(grid, amplifier).distort(sent),
        kernel.symbol_mapper(*link[:2]).demap,
    )
    for make in (kernel.cnc_receiver, kernel.dar_receiver, kernel.ep_receiver):
        np.testing.assert_array_equal(demap(make(*link).process(received)), demap(sent))

    code = declip.nr_ldpc(500, 720)
    bits = rng.integers(0, 2, (2, 500), np.uint8)
    received = reference.Link(grid, amplifier).distort(
        kernel.coded_mapper(*link[:2], code).map(bits)
    )
    np.testing.assert_array_equal(kernel.coded_receiver(*link, code, 0).process(received)[0], bits)


@given(grids(), st.integers(0, 32), st.integers(1, 5000), seeds)
def test_any_split_of_a_stream_gives_the_same(grid, cp_len, max_items, rng):
    samples = signals.noise(rng, 9 * (grid.fft_len + cp_len))
    link = grid, declip.qam(16), declip.soft_limiter(1)

    def bits(**options):
        demodulator = declip.ofdm_demodulator_cvc(grid, cp_len)
        rows = flow.run(demodulator, samples, **options).items
        return flow.run(declip.cnc_receiver_vcvc(*link), rows, **options).items

    np.testing.assert_array_equal(bits(max_items=max_items), bits())


@given(
    grids(), st.integers(4, 32), st.floats(-7, 7), st.integers(1, 3000), st.integers(0, 999), seeds
)
def test_any_burst_link_delivers_in_any_pieces(grid, cp_len, spacings, size, delay, rng):
    link = declip.burst_link(grid, declip.qam(16), cp_len, ibo_db=4.0, tail_len=0)
    sent = [rng.bytes(size), rng.bytes(7)]
    samples = air.through_air(rng, link, air.bursts(link, sent), 35, spacings=spacings, delay=delay)
    receiver, cuts = kernel.burst_demodulator(link), np.sort(rng.integers(0, len(samples), 30))
    found = [burst for piece in np.split(samples, cuts) for burst in receiver.process(piece)]
    assert [burst.data for burst in found] == sent

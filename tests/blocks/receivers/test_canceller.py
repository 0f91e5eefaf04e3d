# SPDX-License-Identifier: GPL-3.0-or-later
"""canceller_vcvc's tags, messages and optional ports."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, declip, gr
from gnuradio.declip import kernel

from support import flow, frames, signals
from support.frames import Link, limiter

LAYOUT = frames.layout(150, 256)


def starts(first_row, symbols):
    return [flow.tag(offset, "frame_start") for offset in range(-first_row % 14, symbols, 14)]


@pytest.mark.parametrize("amplifier", [limiter(3), frames.rapp(4.5)], ids=["limiter", "rapp"])
@pytest.mark.parametrize(("first_row", "oversampling"), [(5, 4), (1, 1), (9, 2)])
def test_joined_in_mid_frame_it_reaches_the_noise_in_40_symbols(
    amplifier, first_row, oversampling, rng
):
    layout = frames.layout()
    link = Link(rng, layout, amplifier, 70, first_row, oversampling)
    received = link.received(32) * 10 ** (0.2 / 20)
    output = flow.run(declip.canceller_vcvc(layout), received, tags=starts(first_row, 70)).items
    assert link.evm_db(output, 40) < -31.5 < -21 < link.evm_db(received)
    assert link.evm_db(output, 0, 14) < link.evm_db(received, 0, 14) + 0.2


def test_a_tag_may_cut_a_frame_short_at_any_time(rng):
    links = [Link(rng, LAYOUT, limiter(3), symbols) for symbols in (33, 5, 20)]
    received = np.concatenate([link.received(32) for link in links])
    tags = [flow.tag(offset, "sof") for offset in (33, 38)]
    output = flow.run(declip.canceller_vcvc(LAYOUT, frame_tag="sof"), received, tags=tags).items
    assert links[2].evm_db(output[38:]) < -30.5


def half_loaded():
    """Another constellation on half the carriers, behind the same amplifier."""
    kinds = np.where(np.arange(150) < 75, 0, -1)
    return declip.frame_layout(LAYOUT.grid, [declip.qam(256)], [kinds] * 3)


def two_allocations(rng):
    other = half_loaded()
    first = Link(rng, LAYOUT, limiter(2), 42)
    second = Link(rng, other, limiter(2), 12, drive=other.mean_power / LAYOUT.mean_power)
    # The equaliser keeps the gain that it had.
    gain = np.vdot(first.sent, first.amplified) / np.vdot(first.sent, first.sent)
    return (
        other,
        second,
        np.vstack([first.received(40), second.amplified / gain + second.noise / 100]),
    )


def test_a_tag_replaces_the_layout_and_the_amplifier_is_kept(rng):
    other, second, received = two_allocations(rng)
    block = declip.canceller_vcvc(LAYOUT)
    output = flow.run(block, received, tags=[flow.tag(42, "layout", other.as_pmt())]).items
    assert second.evm_db(output[42:], 2) < -37 < -25 < second.evm_db(received[42:])
    assert block.layout().bits == other.bits
    assert block.report()["ibo_db"] == pytest.approx(2 + 10 * np.log10(2.13), abs=0.5)


@pytest.mark.parametrize("way", ["setter", "cmd", "layout"])
def test_a_layout_from_a_message_waits_for_the_next_frame(way, rng):
    other, _, received = two_allocations(rng)
    canceller = kernel.frame_canceller(LAYOUT)
    first = canceller.process(received[:42])
    canceller.set_layout(other)
    expected = np.vstack([first, canceller.process(received[42:])])
    block = declip.canceller_vcvc(LAYOUT)
    change = {
        "setter": {"action": lambda: block.set_layout(other)},
        "cmd": {"message": flow.command("layout", other)},
        "layout": {"message": other.as_pmt(), "port": "layout"},
    }[way]
    output = flow.run_with_pause(block, received.astype(np.complex64), (31, 31), **change).items
    np.testing.assert_array_equal(output, expected)


@pytest.mark.parametrize(
    ("name", "value"),
    [("amplifier", declip.rapp(1, 9)), ("method", "ep"), ("iterations", 1), ("reset", True)],
)
def test_a_command_starts_afresh_at_the_same_row(name, value, rng):
    received = Link(rng, LAYOUT, limiter(3), 40).received(32).astype(np.complex64)
    block = declip.canceller_vcvc(LAYOUT)
    output = flow.run_with_pause(block, received, (19, 19), message=flow.command(name, value)).items
    rolled = (np.roll(values, -5, 0) for values in (LAYOUT.kinds, LAYOUT.known))
    fresh = kernel.frame_canceller(
        declip.frame_layout(LAYOUT.grid, LAYOUT.constellations, *rolled),
        **({} if name == "reset" else {name: value}),
    )
    np.testing.assert_allclose(output[19:], fresh.process(received[19:]), atol=1e-4)


def test_a_layout_on_other_carriers_is_refused_and_the_stream_goes_on(rng, capfd):
    received, other = Link(rng, LAYOUT, limiter(3), 20).received(32), frames.layout(150, 512)
    with pytest.raises(ValueError, match="layout has another grid"):
        declip.canceller_vcvc(LAYOUT).set_layout(other)
    tags = [flow.tag(3, "layout", other.as_pmt()), flow.tag(5, "layout")]
    output = flow.run(declip.canceller_vcvc(LAYOUT), received, tags=tags).items
    np.testing.assert_array_equal(output, kernel.frame_canceller(LAYOUT).process(received))
    assert "".join(capfd.readouterr()).count("ignored a tag") == 2


@pytest.mark.parametrize("way", ["channel", "noise", "tag"])
def test_the_fading_and_the_llrs_are_the_kernel_s(way, rng):
    link, channel = Link(rng, LAYOUT, limiter(3), 28), signals.noise(rng, 150)
    received, noise = link.distorted + link.noise * 0.02 / channel, 4e-4 / np.abs(channel) ** 2
    side = {"noise": noise} if way == "noise" else {"channel": channel}
    symbols, llrs = kernel.frame_canceller(LAYOUT).demap(received, **side)

    block = declip.canceller_vcvc(
        LAYOUT, second_input="noise" if way == "noise" else "channel", llr_len=900
    )
    graph, outputs = gr.top_block(), (flow.Collector(block), flow.Collector(block, np.float32, 1))
    tags = [flow.tag(0, "channel", pmt.to_pmt(channel))] if way == "tag" else []
    graph.connect(flow.source_of(received, [*tags, flow.tag(3, "mark")]), block, outputs[0].sink)
    graph.connect((block, 1), outputs[1].sink)
    if way != "tag":
        graph.connect(flow.source_of(np.tile(*side.values(), (28, 1))), (block, 1))
    graph.run()
    np.testing.assert_array_equal(outputs[0].output().items, symbols)
    rows, is_bit = outputs[1].output(), np.arange(900) < np.tile(LAYOUT.bits, 2)[:, None]
    np.testing.assert_array_equal(rows.items[is_bit], llrs)
    assert not rows.items[~is_bit].any()
    assert (3, "mark") in rows.tags


def test_a_layout_with_more_bits_than_the_llr_port_holds_is_refused():
    block, graph = declip.canceller_vcvc(half_loaded()), gr.top_block()
    graph.connect(flow.source_of(np.ones((1, 150), complex)), block, blocks.null_sink(8 * 150))
    graph.connect((block, 1), blocks.null_sink(4 * 600))
    graph.run()
    with pytest.raises(ValueError, match="at most llr_len, which is 600"):
        block.set_layout(LAYOUT)


def test_reports_and_the_model_are_published(rng):
    received = Link(rng, LAYOUT, limiter(3), 60).received(32)
    block, graph = declip.canceller_vcvc(LAYOUT, report_interval=20), gr.top_block()
    stores = {port: blocks.message_debug() for port in ("report", "amplifier")}
    graph.connect(flow.source_of(received), block, blocks.null_sink(8 * 150))
    for port, store in stores.items():
        graph.msg_connect(block, port, store, "store")
    graph.start()
    flow.wait_until(lambda: all(store.num_messages() == 3 for store in stores.values()))
    graph.stop()
    graph.wait()
    last = pmt.to_python(stores["report"].get_message(2))
    assert last == pytest.approx(block.report(), nan_ok=True)
    assert (last["cancelling"], last["ibo_db"]) == (True, pytest.approx(3, abs=0.4))

    # The model is a command that another block takes.
    samples = signals.noise(rng, 10)
    other, command = declip.amplifier_cc(declip.rapp(9, 2)), stores["amplifier"].get_message(2)
    output = flow.run_with_pause(other, samples, (1, 1), message=command).items
    np.testing.assert_array_equal(output[1:], block.amplifier()(samples[1:]))


@pytest.mark.parametrize("value", [np.nan, np.inf, -3e38, 1e9, 30, 0, 1e-42])
@pytest.mark.parametrize("extent", [7, slice(None)], ids=["one value", "whole symbol"])
def test_an_odd_value_spoils_no_other_symbol(value, extent, rng):
    link = Link(rng, LAYOUT, limiter(3), 56)
    received = link.received(32).astype(np.complex64)
    received[[3, 30], extent] = complex(value, value)
    output = flow.run(declip.canceller_vcvc(LAYOUT), received).items
    assert np.isfinite(np.delete(output, [3, 30], 0)).all()
    assert link.evm_db(output, 31) < -31


def test_a_symbol_with_nothing_but_a_tone_in_its_guard_band_spoils_no_other(rng):
    layout = half_loaded()
    link, block = Link(rng, layout, limiter(5), 90), declip.canceller_vcvc(half_loaded())
    received = link.received(42)
    received[20] = 100 * (np.arange(150) == 120)
    assert link.evm_db(flow.run(block, received).items, 40) < -40
    assert block.report()["cancelling"]

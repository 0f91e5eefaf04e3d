# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's queue of PDUs: its bound, and the frames that packets share.

`transmit` posts all the PDUs before the flowgraph starts, so they are all waiting together.
"""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, declip, gr

from support import flow
from support.air import bursts, delivered, example_link, rough_air
from support.packets import contents, pdu, post, receive, stored, transmit

LINK = example_link()
# A short packet takes two symbols of preamble, one of header and one of payload.
SHORTEST_S = (128 + 4 * 1088 + 8 + 64) / 2e6


def numbered(count, size=64):
    return [number.to_bytes(2, "big") * (size // 2) for number in range(count)]


@pytest.mark.parametrize(("drop", "kept"), [("oldest", slice(-10, None)), ("newest", slice(10))])
def test_a_full_queue_drops_as_it_was_told(drop, kept, capfd):
    sent, transmitter = numbered(50), declip.burst_tx(LINK, 10.5 * SHORTEST_S, drop)
    samples, _ = transmit(transmitter, map(pdu, sent))
    assert delivered(LINK, samples) == sent[kept]
    assert (transmitter.packets_sent(), transmitter.packets_dropped()) == (10, 40)
    assert "".join(capfd.readouterr()).count("the full queue drops") == 1


@pytest.mark.parametrize("drop", ["oldest", "newest"])
def test_the_bound_counts_shared_frames_at_their_true_air_time(drop):
    sent, transmitter = numbered(2000), declip.burst_tx(LINK, 0.05, drop, 3000)
    samples, _ = transmit(transmitter, map(pdu, sent))
    arrived = delivered(LINK, samples)
    assert 0.05 - 0.007 < len(samples) / 2e6 <= 0.05
    assert arrived == (sent[-len(arrived) :] if drop == "oldest" else sent[: len(arrived)])
    assert transmitter.packets_dropped() == len(sent) - len(arrived)


def test_a_packet_longer_than_the_bound_is_still_sent():
    samples, _ = transmit(declip.burst_tx(LINK, 0.0), [pdu(bytes(5000))])
    assert delivered(LINK, samples) == [bytes(5000)]


def test_the_queue_stays_bounded_while_the_radio_takes_nothing():
    graph, transmitter = gr.top_block(), declip.burst_tx(LINK, 10.5 * SHORTEST_S)
    graph.connect(transmitter, blocks.throttle(8, 1e4), blocks.null_sink(8))
    graph.start()
    try:
        for data in numbered(500):
            post(transmitter, "pdus", pdu(data))
        # Beyond the queue, the output buffer holds about 15 bursts.
        flow.wait_until(lambda: transmitter.packets_dropped() > 450, 10)
    finally:
        graph.stop()
        graph.wait()


def test_shared_packets_come_out_as_they_went_in(rng):
    sent = [rng.bytes(size) for size in (*rng.integers(1, 700, 60), 3000, 2998, 1, 256, 257)]
    transmitter, receiver = declip.burst_tx(LINK, shared_frame_bytes=3000), declip.burst_rx(LINK)
    samples, tags = transmit(transmitter, map(pdu, sent))
    found = receive(receiver, rough_air(rng, LINK, samples, ppm=0))
    assert contents(found) == sent
    assert [about["packet_num"] for about, _ in found] == list(range(len(sent)))
    assert transmitter.packets_sent() == receiver.packets_received() == len(sent)

    starts = [offset for offset, key, _ in tags if key == "tx_sob"]
    firsts = [about for about, _ in found if about["index_in_frame"] == 0]
    assert len(firsts) == len(starts) == len(receive(LINK, samples, port="after")) < 15
    assert sum(about["packets_in_frame"] for about in firsts) == len(sent)
    assert {about["sample_offset"] - 1234 - LINK.lead_len for about, _ in found} == set(starts)
    assert min(about["snr_db"] for about, _ in found) > 30


def test_sharing_multiplies_the_rate_of_small_packets():
    """docs/live-data.md quotes these rates."""

    def rate_mbps(size, shared_frame_bytes):
        sent = numbered(900 if size == 64 else 10, size)
        transmitter = declip.burst_tx(LINK, shared_frame_bytes=shared_frame_bytes)
        samples, _ = transmit(transmitter, map(pdu, sent))
        assert delivered(LINK, samples) == sent
        return 8 * size * len(sent) / len(samples) * 2

    assert rate_mbps(64, 0) == pytest.approx(0.22, abs=0.01)
    assert rate_mbps(64, 5948) == pytest.approx(4.42, abs=0.01)
    assert rate_mbps(5948, 0) == pytest.approx(4.56, abs=0.01)


def test_a_timed_pdu_has_a_frame_of_its_own_and_other_metadata_still_become_tags():
    when = pmt.make_tuple(pmt.from_uint64(5), pmt.from_double(0.25))
    timed = pmt.cons(pmt.dict_add(pmt.make_dict(), pmt.intern("tx_time"), when), pmt.cdr(pdu(b"c")))
    messages = [pdu(b"a"), pdu(b"b", colour=3), timed, pdu(b"d"), pdu(b"e")]
    samples, tags = transmit(declip.burst_tx(LINK, shared_frame_bytes=1000), messages)
    found = receive(LINK, samples)
    assert contents(found) == [b"a", b"b", b"c", b"d", b"e"]
    assert [about["packets_in_frame"] for about, _ in found] == [2, 2, 1, 2, 2]
    assert {(0, "colour", 3), (len(samples) // 3, "tx_time", (5, 0.25))} <= set(tags)


def test_a_lone_pdu_goes_at_once_in_the_frame_that_every_release_receives():
    graph, sink, store = gr.top_block(), blocks.vector_sink_c(), blocks.message_debug()
    transmitter, receiver = declip.burst_tx(LINK, shared_frame_bytes=5000), declip.burst_rx(LINK)
    graph.connect(transmitter, receiver)
    graph.connect(transmitter, sink)
    graph.msg_connect(receiver, "pdus", store, "store")
    expected = bursts(LINK, [b"alone"])
    graph.start()
    try:
        post(transmitter, "pdus", pdu(b"alone"))
        flow.wait_until(lambda: store.num_messages() and sink.nitems_read(0) == len(expected))
    finally:
        graph.stop()
        graph.wait()
    assert contents(stored(store)) == [b"alone"]
    np.testing.assert_array_equal(np.complex64(sink.data()), expected)


def test_no_shared_frame_is_longer_than_the_receiver_takes():
    link, sent = LINK.replace(max_packet_bytes=200), numbered(10)
    samples, _ = transmit(declip.burst_tx(link, shared_frame_bytes=5000), map(pdu, sent))
    assert delivered(link, samples) == sent


def test_the_queue_takes_commands():
    transmitter = declip.burst_tx(LINK)
    for key, value in {"max_queue_s": 0.003, "drop": "newest", "shared_frame_bytes": 140}.items():
        post(transmitter, "cmd", flow.command(key, value))
    # Two ports have no order between them, so the commands get a run of their own.
    transmit(transmitter, [])
    post(transmitter, "system", pmt.cons(pmt.intern("done"), pmt.from_long(0)))
    samples, _ = transmit(transmitter, map(pdu, numbered(5)))
    assert delivered(LINK, samples) == numbered(2)


@pytest.mark.parametrize(
    ("link", "options", "message"),
    [
        (LINK, {"max_queue_s": -1}, "max_queue_s is -1; it must be from 0"),
        (LINK.replace(sample_rate_hz=None), {"max_queue_s": 1}, "needs a link with a sample_rate"),
        (LINK, {"drop": "all"}, "drop is 'all'; it must be one of 'oldest', 'newest'"),
        (LINK, {"shared_frame_bytes": 70000}, "shared_frame_bytes is 70000; it must be from 0"),
    ],
)
def test_a_bad_setting_is_refused(link, options, message):
    with pytest.raises(ValueError, match=message):
        declip.burst_tx(link, **options)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Putting a stream together from packets that are late, lost, repeated or foreign."""

import io

import pytest
from gnuradio.declip._radios.delivery import delivering
from hypothesis import given
from hypothesis import strategies as st

from support.streams import head, stream_packets

PIECES = [b"zero ", b"one ", b"two ", b"three ", b"four"]


def deliver(packets, is_live=True):
    """The output after each packet, the last output, the verdict, and the gaps' packet numbers."""
    out, outputs, gaps = io.BytesIO(), [], []
    with delivering(out, is_live, lambda gap: gaps.append(list(gap[0]))) as delivery:
        for packet in packets:
            delivery.add(packet)
            outputs.append(out.getvalue())
        is_whole = delivery.finish()
    return outputs, out.getvalue(), is_whole, gaps


def test_a_late_packet_is_awaited_while_it_may_be_sent_again():
    packets = stream_packets(PIECES, may_resend=2)
    outputs, out, is_whole, _ = deliver([packets[i] for i in (0, 2, 3, 1, 4, 5)])
    assert outputs[:4] == [b"zero "] * 3 + [b"zero one two three "]
    assert (out, is_whole) == (b"".join(PIECES), True)


def test_a_lost_packet_holds_the_output_up_no_longer_than_that():
    packets = stream_packets(PIECES, may_resend=2)
    outputs, out, is_whole, gaps = deliver([packets[i] for i in (0, 2, 3, 4, 1, 5)])
    assert outputs[2:4] == [b"zero ", b"zero \0\0\0\0two three four"]
    assert (out, is_whole, gaps) == (outputs[3], False, [[1]])


def test_a_sign_of_life_shows_that_the_last_packet_was_lost():
    outputs, _, _, gaps = deliver([stream_packets(PIECES)[0], head(b"S1", 2, 9)])
    assert (outputs[1], gaps) == (b"zero \0\0\0\0", [[1]])


def test_a_receiver_that_starts_late_writes_no_flood_of_zeros():
    _, out, is_whole, _ = deliver([head(b"S1", 3, 1 << 63) + b"late"])
    assert (out, is_whole) == (b"late", False)


def test_the_packets_behind_a_gap_take_bounded_memory():
    pieces = [bytes([number]) * (1 << 20) for number in range(1, 21)]
    out = io.BytesIO()
    with delivering(out, False, lambda gap: None) as delivery:
        for packet in stream_packets(pieces)[1:18]:
            delivery.add(packet)
        assert out.getvalue() == bytes(1 << 20) + b"".join(pieces[1:18])


def test_another_stream_is_left_out():
    ours, other = stream_packets(PIECES), stream_packets([b"xxxxx", b"yyyy"], stream=8)
    assert deliver([ours[0], *other, *ours[1:]])[1:3] == (b"".join(PIECES), True)


@pytest.mark.parametrize("is_live", [False, True])
@given(order=st.lists(st.integers(0, 5), max_size=20))
def test_whatever_comes_no_byte_is_misplaced_and_no_loss_is_hidden(is_live, order):
    packets, data = stream_packets(PIECES, may_resend=2), b"".join(PIECES)
    _, out, is_whole, _ = deliver([packets[i] for i in order], is_live)
    assert all(got in (0, sent) for got, sent in zip(out, data, strict=False))
    assert is_whole == (out == data and 5 in order)
    assert is_live or is_whole == (len(set(order)) == 6)


@given(st.integers(0, 5), st.integers(0, 30), st.binary(min_size=1, max_size=4))
def test_a_damaged_packet_never_makes_a_whole_stream_of_other_bytes(which, place, other):
    packets = stream_packets(PIECES)
    packets[which] = packets[which][:place] + other + packets[which][place + len(other) :]
    out = io.BytesIO()
    with delivering(out, True, lambda gap: None) as delivery:
        for packet in packets:
            delivery.add(packet)
        assert not delivery.finish() or out.getvalue() == b"".join(PIECES)

# SPDX-License-Identifier: GPL-3.0-or-later
"""Hierarchical blocks for the two ends of a burst link."""

from gnuradio import gr

from .. import _native, kernel
from .._core.messages import forward_ports
from .._core.refusals import match_choice
from .._links.burst import burst_link

_NONE = gr.io_signature(0, 0, 0)
_SAMPLES = gr.io_signature(1, 1, gr.sizeof_gr_complex)


class _End(gr.hier_block2):
    """The setters that both ends share."""

    _block: _native.burst_source | _native.burst_sink

    def set_link(self, link: burst_link) -> None:
        """Replace the whole description of the link.

        Args:
            link: The new one. The other end must be given it too.
        """
        self._block.set_link(link)

    def set_ibo_db(self, ibo_db: float) -> None:
        """Change the clipper's level.

        Args:
            ibo_db: The clipping power over the signal's mean power, in dB.
        """
        self._block.set_ibo_db(ibo_db)


class burst_tx(_End):
    """Turns packets into bursts of OFDM samples for a radio.

    PDUs of bytes come in on the message port `pdus`, and complex samples go out. A burst has the
    tags `tx_sob` and `packet_len` on its first sample and `tx_eob` on its last. A PDU's metadata,
    such as `tx_time`, become tags on the first sample too. A PDU that is empty or too long is
    logged and left out. The `cmd` port takes the keys ibo_db and peak, which hold from the next
    burst on, and max_queue_s, drop and shared_frame_bytes, which hold from the next PDU on.

    Args:
        link: The description that both ends share.
        max_queue_s: The most air time that may wait in the queue of PDUs, in seconds, or None for
            no limit. It needs the link's `sample_rate_hz`. An empty queue takes any PDU.
        drop: What a full queue gives up: the "oldest" frames, or the "newest" PDU.
        shared_frame_bytes: PDUs that are waiting together share a frame of up to this many bytes,
            in which each takes 2 bytes more than its length. It is from 0, for no sharing, to
            65,536. No PDU waits for others, and one with `tx_time` has a frame of its own.

    Example:
        >>> grid = declip.carrier_grid(256, range(-64, 64))
        >>> transmitter = declip.burst_tx(declip.burst_link(grid, declip.qam(16), 16, ibo_db=3.0))
        >>> transmitter.packets_sent()
        0
    """

    _block: _native.burst_source

    def __init__(
        self,
        link: burst_link,
        max_queue_s: float | None = None,
        drop: str = "oldest",
        shared_frame_bytes: int = 0,
    ) -> None:
        super().__init__("burst_tx", _NONE, _SAMPLES)
        self._block = _native.burst_source(link)
        self.set_max_queue_s(max_queue_s)
        self.set_drop(drop)
        self.set_shared_frame_bytes(shared_frame_bytes)
        self.connect(self._block, self)
        forward_ports(self, self._block, ("pdus", "cmd"))

    def set_peak(self, peak: float) -> None:
        """Change the level of the bursts.

        Args:
            peak: The magnitude that no sample exceeds, where 1 is a radio's full scale.
        """
        self._block.set_peak(peak)

    def set_max_queue_s(self, max_queue_s: float | None) -> None:
        """Change the bound on the queue of PDUs.

        Args:
            max_queue_s: The most air time that may wait, in seconds, or None for no limit.
        """
        self._block.set_max_queue_s(max_queue_s)

    def set_drop(self, drop: str) -> None:
        """Change what a full queue gives up.

        Args:
            drop: "oldest" for the frames that have waited longest, or "newest" for the new PDU.
        """
        self._block.set_drops_oldest(match_choice("drop", drop, ("oldest", "newest")) == "oldest")

    def set_shared_frame_bytes(self, shared_frame_bytes: int) -> None:
        """Change the size of the frames that waiting PDUs share.

        Args:
            shared_frame_bytes: The most bytes in such a frame, or 0 for a frame for each PDU.
        """
        self._block.set_shared_frame_bytes(shared_frame_bytes)

    def packets_sent(self) -> int:
        """Return how many packets have been written out whole."""
        return self._block.packets_sent()

    def packets_dropped(self) -> int:
        """Return how many PDUs were dropped because the queue was full."""
        return self._block.packets_dropped()

    def packets_refused(self) -> int:
        """Return how many PDUs were left out because they were empty, too long or not bytes."""
        return self._block.packets_refused()


class burst_rx(_End):
    """Finds bursts in a radio's samples, cancels their distortion and gives out their packets.

    Complex samples come in, at any level and with unknown timing, frequency offset and channel.
    Each packet with a good CRC goes out as a PDU of bytes on the message port `pdus`, with the SNR,
    the EVM and the offsets as its metadata. The ports `before` and `after` give each frame's first
    points without and with cancellation, for a constellation sink. The `cmd` port takes the keys
    ibo_db and iterations. A change costs the packet that is under way, and what was learned of the
    amplifier.

    Args:
        link: The description that both ends share. Its `method` chooses the receiver.

    Example:
        >>> grid = declip.carrier_grid(256, range(-64, 64))
        >>> link = declip.burst_link(grid, declip.qam(16), 16, amplifier="learn")
        >>> declip.burst_rx(link).amplifier() is None  # Nothing has been learned yet.
        True
    """

    _block: _native.burst_sink

    def __init__(self, link: burst_link) -> None:
        super().__init__("burst_rx", _SAMPLES, _NONE)
        self._block = _native.burst_sink(link)
        self.connect(self, self._block)
        forward_ports(self, self._block, ("cmd",), ("pdus", "before", "after"))

    def set_iterations(self, iterations: int) -> None:
        """Change the receiver's effort.

        Args:
            iterations: The most cancellations for each OFDM symbol.
        """
        self._block.set_iterations(iterations)

    def amplifier(self) -> _native.amplifier | None:
        """Return the amplifier's model as it was given or has been learned, or None if linear."""
        return self._block.amplifier()

    def packets_received(self) -> int:
        """Return how many packets came in frames with a good CRC."""
        return self._block.packets_received()

    def packets_damaged(self) -> int:
        """Return how many frames had a good header, and then a bad CRC or an early end."""
        return self._block.packets_damaged()

    def statistics(self) -> kernel.burst_statistics:
        """Return the levels, and the counts of preambles and headers, since the block was made.

        Any thread may ask while the flowgraph runs. The figures carry on through every setter, but
        the rails are then looked for afresh.
        """
        seen: kernel.burst_statistics = self._block.statistics()
        return seen

# SPDX-License-Identifier: GPL-3.0-or-later
"""Weighs what a receiver saw, and names the causes of its losses.

The questions follow a frame's way: whether there was a signal, a preamble, a header, and then what
spoiled the payload. One fault shows in several measurements, as a clipping ADC also lowers the SNR
and makes the model misfit, so a cause that explains a measurement rules the others out.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median

from ... import kernel
from ..._links.burst import burst_link, file_packet_bytes
from .findings import Finding, finding
from .frames import Damage, FrameTally
from .levels import Levels, clipping_sdr_db, dbfs
from .sensitivity import needed_snr_db

# This is below one step of a converter of 16 bits.
_SILENCE_DBFS = -100
# The spectrum of white noise spans about 2 dB in `Levels`, and a radio's filter adds some ripple.
_SIGNAL_CONTRAST_DB = 5
# The SNR that a link needs is known to about 1 dB. Up to 3 dB above it, losses are rare.
_NEEDED_ERROR_DB, _RARE_LOSS_DB = 1, 3
# Distortion comes in peaks, so it costs packets even when its mean is this far below the noise that
# the link can bear.
_DISTORTION_MARGIN_DB = 8
# A model that leaves less distortion than there is noise is not blamed.
_LEAST_MISFIT_DB = 3
# A fall-back is named after this many frames, or half of all.
_FALLBACK_FRAMES = 8
# Between two bursts of a transmission there are fewer symbols than this, with the next header.
_GAP_SYMBOLS = 8


@dataclass(frozen=True)
class Evidence:
    """All that is known of a reception. The counts are those of `ReceptionMonitor.findings`."""

    link: burst_link
    seen: kernel.burst_statistics
    levels: Levels
    frames: FrameTally
    missing: int
    missing_at_end: int
    overflows: int

    @property
    def reported(self) -> int:
        """The frames that have ended."""
        return self.frames.whole + self.frames.damaged

    @property
    def unread(self) -> int:
        """The preambles without a header."""
        return self.seen.preambles - self.seen.headers


def causes_of(evidence: Evidence) -> list[Finding]:
    """Return the causes of the losses, the weightiest first, and then what cost no packet."""
    seen, found = evidence.seen, []
    if evidence.missing:
        found = list(_of_losses(evidence) if seen.headers else _without_headers(evidence))
        if evidence.overflows:
            # An overflow costs a packet or two, and so leads only if that is most of the loss.
            is_chief = seen.headers and 4 * evidence.overflows >= evidence.frames.damaged
            overflows = finding("overflows", overflows=evidence.overflows)
            found.insert(0 if is_chief else len(found), overflows)
    is_explained = any(item.cause in ("stale_model", "clipped_adc", "long_echo") for item in found)
    if _has_fallen_back(evidence) and not is_explained:
        found.append(_stale_model(evidence, median(evidence.frames.fallback_misfits_db)))
    if seen.mirrored_frames:
        found.append(finding("mirrored_spectrum", mirrored_frames=seen.mirrored_frames))
    return found


def _without_headers(evidence: Evidence) -> Iterator[Finding]:
    seen, levels = evidence.seen, evidence.levels
    level_dbfs = dbfs(levels.highest_power if levels.is_measured else seen.mean_power)
    if seen.out_of_range_preambles > seen.preambles / 2:
        yield _out_of_range(evidence)
    elif seen.preambles:
        yield finding("no_headers", unread=evidence.unread, preambles=seen.preambles)
    elif level_dbfs < _SILENCE_DBFS:
        yield finding("no_signal", level_dbfs=level_dbfs)
    elif not levels.is_measured:
        yield finding("cut_short", samples=seen.samples)
    else:
        stands_out = levels.contrast_db() > _SIGNAL_CONTRAST_DB
        yield finding("unknown_signal" if stands_out else "noise_only", level_dbfs=level_dbfs)
    # A preamble and a header bear even hard clipping, so this is seldom the first cause.
    if rail_share := levels.rail_share():
        yield finding("clipped_adc", rail_share=rail_share)


def _of_losses(evidence: Evidence) -> list[Finding]:
    """Name the causes where some headers were read, in the order of the packets that they cost."""
    seen, frames = evidence.seen, evidence.frames
    costs: list[tuple[int, Finding]] = []
    if frames.damaged > evidence.overflows and (damage := frames.typical_damage()):
        costs += [(frames.damaged, item) for item in _of_payloads(evidence, damage)]
    # What damages payloads also takes some headers and preambles, as an overflow does.
    is_explained = evidence.overflows or any(item.cause != "disturbed_frames" for _, item in costs)
    rest = evidence.missing - frames.damaged
    if _is_cut_short(evidence):
        costs.append((evidence.missing_at_end, finding("cut_short", samples=seen.samples)))
        rest -= max(evidence.missing_at_end, 1)
    if rest > 0 and seen.out_of_range_preambles:
        costs.append((seen.out_of_range_preambles, _out_of_range(evidence)))
        rest -= seen.out_of_range_preambles
    if rest > 0 and not is_explained:
        if unread := evidence.unread:
            item = finding("no_headers", unread=unread, preambles=seen.preambles)
            costs.append((min(unread, rest), item))
        if rest > unread:
            costs.append((rest - unread, finding("frames_not_seen", unseen=rest - unread)))
    return [item for _, item in sorted(costs, key=lambda cost: -cost[0])]


def _is_cut_short(evidence: Evidence) -> bool:
    """Tell whether the samples end in or just behind a frame, with packets still to come."""
    link, frames = evidence.link, evidence.frames
    if frames.last_end is None:
        return True
    if evidence.missing_at_end <= evidence.reported - frames.last_whole:
        return False
    gap = evidence.seen.samples - frames.last_end
    is_in_frame = evidence.seen.headers > evidence.reported
    return is_in_frame or gap < _GAP_SYMBOLS * (link.grid.fft_len + link.cp_len)


def _of_payloads(evidence: Evidence, damage: Damage) -> Iterator[Finding]:
    """Name what spoiled the payloads of frames whose headers were read."""
    link, frames = evidence.link, evidence.frames
    size = frames.longest_bytes or file_packet_bytes(link)
    has_fallen_back = _has_fallen_back(evidence)
    needed_db = needed_snr_db(link, size, has_amplifier=not has_fallen_back)
    if needed_db is None:
        yield finding("undecodable_link", packet_bytes=size)
        return
    bearable_db = needed_db + _DISTORTION_MARGIN_DB
    needed_db += damage.echo_loss_db

    rail_share = evidence.levels.rail_share()
    is_clipped = rail_share > 0 and clipping_sdr_db(rail_share) < bearable_db
    # Where losses are rare, noise is to blame only if it is all that the payloads show.
    loses_few = frames.whole > 0 and damage.payload_snr_db > damage.snr_db - _RARE_LOSS_DB
    is_noisy = damage.snr_db < needed_db + (_RARE_LOSS_DB if loses_few else _NEEDED_ERROR_DB)
    # A late path takes its excess delay out of each symbol, and puts as much of the last one in.
    excess = max(damage.late_echo_samples - link.cp_len, 1) / link.grid.fft_len
    echo_sir_db = -damage.late_echo_db - dbfs(2 * excess)
    has_long_echo = echo_sir_db < bearable_db and not is_clipped
    if is_clipped or has_long_echo:
        # Either puts some of its error on the preamble's empty carriers.
        ceiling_db = clipping_sdr_db(rail_share) if is_clipped else echo_sir_db
        is_noisy &= damage.snr_db < ceiling_db - _RARE_LOSS_DB
    is_distorted = (
        damage.misfit_db > _LEAST_MISFIT_DB and damage.snr_db - damage.misfit_db < bearable_db
    )

    if is_noisy:
        snr_db, loss_db = damage.snr_db, damage.echo_loss_db
        yield finding("low_snr", snr_db=snr_db, needed_snr_db=needed_db, echo_loss_db=loss_db)
    if is_clipped:
        yield finding("clipped_adc", rail_share=rail_share)
    elif has_long_echo:
        yield finding(
            "long_echo", echo_db=damage.late_echo_db, delay_samples=damage.late_echo_samples
        )
    elif is_distorted and (has_fallen_back or link.amplifier not in (None, "learn")):
        yield _stale_model(evidence, damage.misfit_db)
    elif is_distorted:
        yield finding("unmodelled_distortion", misfit_db=damage.misfit_db)
    elif not is_noisy and not frames.whole:
        yield finding("link_mismatch", damaged=frames.damaged, snr_db=damage.snr_db)
    elif not is_noisy and not evidence.overflows:
        counts = {"damaged": frames.damaged, "frames": evidence.reported}
        yield finding("disturbed_frames", **counts, snr_db=damage.snr_db)


def _has_fallen_back(evidence: Evidence) -> bool:
    """A learned model is given up as a matter of course while the amplifier is linear."""
    least = max(min(_FALLBACK_FRAMES, evidence.reported / 2), 1)
    return evidence.link.amplifier != "learn" and evidence.frames.fallen_back >= least


def _stale_model(evidence: Evidence, misfit_db: float) -> Finding:
    counts = {"fallen_back": evidence.frames.fallen_back, "frames": evidence.reported}
    return finding("stale_model", misfit_db=misfit_db, **counts)


def _out_of_range(evidence: Evidence) -> Finding:
    link, carriers = evidence.link, evidence.seen.out_of_range_offset_carriers
    rate_hz = link.sample_rate_hz
    in_hz = {"offset_hz": carriers * rate_hz / link.grid.fft_len} if rate_hz else {}
    return finding("offset_out_of_range", offset_carriers=carriers, **in_hz)

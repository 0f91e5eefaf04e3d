# SPDX-License-Identifier: GPL-3.0-or-later
"""The causes that a diagnosis can name, each with its words. docs/radios.md lists them."""

from dataclasses import dataclass

# For each cause, what was seen, with its measurements by name, and what to do.
_WORDS = {
    "no_signal": (
        "no signal: the level never rose above {level_dbfs:.0f} dBFS",
        "Check that the source gives samples, and raise the receiver's gain",
    ),
    "noise_only": (
        "only noise: the level stayed at {level_dbfs:.0f} dBFS, with an even spectrum",
        "Check that the transmitter is on, both ends' frequency, the antennas and the gains",
    ),
    "unknown_signal": (
        "a signal at {level_dbfs:.0f} dBFS has no preamble of this link",
        "Check the frequency, and that both ends have the same sample rate, fft_len and carriers",
    ),
    "offset_out_of_range": (
        "the frequency offset of {offset_carriers:+.0f} carriers is beyond the receiver's range",
        "Tune the receiver closer to the transmitter",
    ),
    "no_headers": (
        "no header could be read behind {unread} of {preambles} preambles",
        "Give both ends the same cp_len, carriers and pilots. If they have them, look for "
        "interference or an SNR near 0 dB",
    ),
    "clipped_adc": (
        "the receiver's ADC clips: {rail_share:.1%} of the I and Q values are at its rails",
        "Lower the receiver's gain, or add attenuation",
    ),
    "low_snr": (
        "the SNR of {snr_db:.1f} dB is low: on this channel the link needs about "
        "{needed_snr_db:.1f} dB to deliver nine packets in ten",
        "Raise the gains, or use a smaller constellation or a stronger code. If more gain does not "
        "help, the noise is interference or phase noise",
    ),
    "long_echo": (
        "an echo of {echo_db:.0f} dB comes {delay_samples:.0f} samples late, beyond the prefix",
        "Raise cp_len at both ends",
    ),
    "undecodable_link": (
        "this link loses packets of {packet_bytes} bytes even without noise",
        "Raise ibo_db, or use a smaller constellation, a code or a stronger receiver",
    ),
    "stale_model": (
        "the link's model of the transmitter does not fit: it leaves an error {misfit_db:.1f} dB "
        "above the noise, and the receiver gave it up for {fallen_back} of {frames} frames",
        'Check ibo_db, and fit the amplifier again at this gain or set amplifier = "learn"',
    ),
    "unmodelled_distortion": (
        "the signal has distortion that the link does not model, {misfit_db:.1f} dB above the "
        "noise",
        "Lower the transmitter's gain, give both ends the same ibo_db, or give the link an "
        'amplifier: "learn", or a model from declip fit',
    ),
    "link_mismatch": (
        "all {damaged} payloads failed behind good headers, though the SNR of {snr_db:.1f} dB is "
        "enough",
        "Give both ends the same constellation, code, interleaver and pilots",
    ),
    "disturbed_frames": (
        "{damaged} of {frames} frames began well, at an SNR of {snr_db:.1f} dB, and were damaged "
        "later",
        "Look for interference, fast fading or dropped samples, and use a code or --repeat",
    ),
    "overflows": (
        "the radio dropped samples (overflows: {overflows})",
        "Lower the sample rate, or the computer's load",
    ),
    "cut_short": (
        "the samples end after {samples:,}, while the transmission is still going on",
        "Record or listen for longer",
    ),
    "frames_not_seen": (
        "no preamble was found for {unseen} of the missing packets",
        "Start the receiver first and let the transmitter finish. Look for dropouts, or use "
        "--repeat",
    ),
    "mirrored_spectrum": (
        "the spectrum was mirrored in {mirrored_frames} frames, which the receiver undid",
        "Exchange I and Q at one end if other programs are to read these samples",
    ),
}


@dataclass(frozen=True)
class Finding:
    """One thing that `ReceptionMonitor` found wrong with a reception. It prints as its words.

    Attributes:
        cause: A name that stays the same from release to release, such as "low_snr".
            docs/radios.md lists them, and later releases may add more.
        measurements: The figures behind the finding, by names that also stay the same.
        message: What was seen, in words.
        advice: What to do about it.
    """

    cause: str
    measurements: dict[str, float]
    message: str
    advice: str

    def __str__(self) -> str:
        return f"{self.message}. {self.advice}"


def finding(cause: str, **measurements: float) -> Finding:
    """Put a cause and its measurements into words."""
    message, advice = _WORDS[cause]
    message = message.format(**measurements)
    if "offset_hz" in measurements:
        advice += f", which is {measurements['offset_hz']:+,.0f} Hz away"
    return Finding(cause, measurements, message, advice)

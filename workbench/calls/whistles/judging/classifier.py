"""Each contour's confidence, and what else it may be."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.network import trained
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.judging.clipping import aliases
from workbench.calls.whistles.judging.features import Features, features
from workbench.calls.whistles.judging.spectrogram import Spectrogram
from workbench.core.arrays import Floats
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, no_progress

NETWORK, WHISTLE = "whistles", "whistle"

_ABOVE = 4000.0  # Hz of spectrogram above the highest contour, for the features' reach

_REASONS = {
    "ping": "It holds {hertz:,.0f} Hz like a transmitter, or dies away there like its echo.",
    "sonar sweep": "It sweeps evenly at {slope:,.0f} Hz/s near {hertz:,.0f} Hz, like a sonar.",
    "steady tone": "It is part of a lasting line at {hertz:,.0f} Hz, like an instrument's.",
    "sideband": "It is one of many evenly spaced lines, as in a burst pulse or a low call.",
    "click ringing": "It swells and fades with the clicks, near {hertz:,.0f} Hz.",
    "noise": "It is a ridge in noise, {contrast:.0f} dB above the frequencies beside it.",
}


class Verdict(NamedTuple):
    """A contour with its confidence, and the likeliest `kind` if it is no whistle, and why."""

    whistle: Whistle
    kind: str
    reason: str


def judge(
    contours: Sequence[Whistle], recording: Sound, clipped: Floats, progress: Progress = no_progress
) -> list[Verdict]:
    """A verdict for each contour, given in order of time. `clipped` is from `clipped_times`."""
    folded = aliases(contours, clipped, recording.rate)
    verdicts = []
    for place, measured in enumerate(measured_features(contours, recording)):
        progress(place / len(contours))
        if number := folded.get(place):
            reason = f"It follows harmonic {number} of a louder sound that is clipped."
            verdicts.append(Verdict(replace(contours[place], confidence=0.0), "alias", reason))
        else:
            verdicts.append(_classified(contours[place], measured))
    return verdicts


def measured_features(contours: Sequence[Whistle], recording: Sound) -> Iterator[Features]:
    highest = max((float(contour.hertz.max()) for contour in contours), default=0.0)
    spectrogram = Spectrogram(recording, highest + _ABOVE)
    return parallel_map(lambda contour: features(contour, spectrogram), contours)


def _classified(contour: Whistle, measured: Features) -> Verdict:
    network = trained(NETWORK)
    (row,) = network.probabilities([measured[name] for name in network.features])
    shares = dict(zip(network.classes, row.tolist(), strict=True))
    confidence = shares.pop(WHISTLE)
    kind = max(shares, key=shares.__getitem__)
    reason = _REASONS[kind].format(
        hertz=np.exp(measured["frequency"]).round(-1),
        slope=np.exp(measured["slope"]).round(-1),
        contrast=(measured["over_lower_flank"] + measured["over_upper_flank"]) / 2,
    )
    return Verdict(replace(contour, confidence=confidence), kind, reason)

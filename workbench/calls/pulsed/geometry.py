"""A pulsed call's pulse rate over time. It is a contour, and is mended as a whistle's is."""

from dataclasses import dataclass

import numpy as np

from workbench.calls.clicks.train import Train
from workbench.calls.whistles.contour import Contour, Overtone, Whistle
from workbench.core.arrays import Flags

OFF_COMB, HIGH_TONE = -1, 0
"""The `number` of a call's line that is no multiple of its pulse rate, and of its high tone."""

LOW_VOICE = 9000.0
"""Hertz, under which a killer whale's call peaks. A dolphin's squawk or buzz peaks higher."""

PULSED_HEADINGS = {"peak_hz": "Peak (Hz)", "top_hz": "Top (Hz)", "high_tone_hz": "High tone (Hz)"}
"""What is measured besides the measures of a contour."""

_FAINT = 12.0  # dB under its loud moments
_START = 12  # points at the start of a stroke
_SIDEBANDS = 12  # that a call made by hand is taken to have


@dataclass(frozen=True, eq=False)
class Pulsed(Whistle):
    """`hertz` is the pulse rate, which is also the spacing of the sidebands.

    `levels` are those of the whole sound. They are NaN where no rate was heard, and the contour
    only bridges a pause or holds its end. `overtones` are the lines that were traced in the call.
    The sound reaches up to `top` Hz, and is strongest at `peak_frequency`.
    """

    top: float = 0.0
    peak_frequency: float = np.nan

    @property
    def high(self) -> float:
        return max(self.top, super().high)

    @property
    def high_tone(self) -> list[Overtone]:
        """The stretches of a tone that sounds with the pulses and does not follow their rate."""
        return [line for line in self.overtones if line.number == HIGH_TONE]

    @property
    def high_tone_hertz(self) -> float:
        """Its median, or NaN if there is none."""
        points = [line.hertz for line in self.high_tone]
        return float(np.median(np.concatenate(points))) if points else np.nan

    @property
    def core(self) -> "Pulsed":
        """Without its faint ends, which are found in some renditions only. Drawn ends are kept."""
        if not (heard := np.isfinite(self.levels)).any():
            return self
        levels = np.interp(self.times, self.times[heard], self.levels[heard], np.inf, np.inf)
        held = ~heard & np.isin(self.hertz, self.hertz[[0, -1]])
        kept = np.flatnonzero(~held & (levels > np.quantile(self.levels[heard], 0.9) - _FAINT))
        return self.only(slice(kept[0], kept[-1] + 1)) if len(kept) > 1 else self

    def in_band(self, band: tuple[float, float]) -> Flags:
        return np.asarray((self.hertz <= band[1]) & (band[0] <= self.high))

    def as_train(self) -> Train:
        """The same pulses as a train whose clicks were not counted."""
        return Train(
            *("burst pulse", self.start, self.end, self.low, self.high, self.confidence),
            *(self.level, self.peak_frequency, self.times, self.hertz.astype(float)),
        )


def converted(contour: Whistle) -> Whistle:
    """A whistle as a pulsed call with that pulse rate, or the reverse."""
    points = contour.times, contour.hertz, contour.levels
    harmonics = tuple(line for line in contour.overtones if line.number > 1)
    if isinstance(contour, Pulsed):
        return Whistle(*points, harmonics)
    return Pulsed(*points, harmonics, top=_SIDEBANDS * contour.high)


def sideband_of(call: Pulsed, stroke: Contour) -> int:
    """The multiple of the pulse rate that a stroke follows, judged where it begins."""
    ratios = stroke.hertz / np.interp(stroke.times, call.times, call.hertz)
    return max(round(float(np.median(ratios[:_START]))), 1)

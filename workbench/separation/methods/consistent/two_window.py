"""Two-window shrinkage: whistles are sparse under a long window, and clicks under a short one.

The unknowns are waveforms, so their spectrograms are consistent by construction. Each is
estimated in turn from what the other leaves of the mixture.
"""

from dataclasses import dataclass

import numpy as np

from workbench.core.arrays import Complexes, Floats, at_least
from workbench.separation.methods.consistent.blocks import Split, in_blocks
from workbench.separation.methods.consistent.interference import ToneEvidence, without_interference
from workbench.separation.methods.consistent.ridges import ridge_strength
from workbench.separation.methods.consistent.settings import ConsistentSettings
from workbench.separation.methods.consistent.spectrograms import norm
from workbench.separation.model.method import Task
from workbench.transforms.floors import (
    FREQUENCY,
    TIME,
    TINY,
    bin_quantile,
    bins_within,
    median_across,
    median_around,
    power,
    running_quantile,
    smoothed,
    subtraction_gain,
    transients,
)
from workbench.transforms.stft import Stft, picked

BLOCK_SECONDS = 4.0  # also how quickly the noise floors adapt
MOST_BLOCK_SAMPLES = 1 << 20
OVERLAP_SECONDS = 0.1
LEAST_WINDOW = 16  # samples

SURROUNDING_HERTZ = 12_000.0
RESONANCE_BINS, RESONANCE_FRAMES = 10, 48  # median filter: smaller rejects thick whistles too
RESONANCE_MARGIN = 1.15
NOISE_BAND_HERTZ = 1000.0  # lasting sound that fills half of this is noise, not a whistle
NOISE_MARGIN = 1.3
EDGE_BINS = 2
WHISTLE_SHRINKAGE = 1.5
LOUD_CONTRAST, LOUD_HERTZ = 8.0, 6000.0  # times the median over so wide a band

SHARING_WINDOW = 0.004  # seconds: between the two others
NOISE_WEIGHT = 10.0  # noise's weight in the Wiener step: higher is cleaner, but loses edges
ECHO_HERTZ = 7000.0
ECHO_WEIGHT = 5.0  # reverberation's weight: higher gives the clicks more echo, and more noise
ECHO_CONTRAST = 2.0
KNOCK_HERTZ = 3200.0  # toothed whales' clicks have most of their energy above this


def split(task: Task, settings: ConsistentSettings, lines: Floats | None = None) -> Split:
    """Whistles are sought only in blocks that meet one of the `lines`, if those are known."""
    length = min(round(BLOCK_SECONDS * task.rate), MOST_BLOCK_SAMPLES)
    overlap = min(round(OVERLAP_SECONDS * task.rate), length // 8)
    return in_blocks(_Shrinkage(task, settings, lines).split, task, length, overlap)


@dataclass(frozen=True)
class _Shrinkage:
    task: Task
    settings: ConsistentSettings
    lines: Floats | None

    def split(self, block: Task) -> Split:
        settings, rate, progress = self.settings, block.rate, block.progress
        evidence = ToneEvidence.of(self.task) if settings.drop_tones else None
        mixture = without_interference(block.samples, rate, settings.lowest_frequency, evidence)
        steps = 2 * settings.rounds + 3
        progress(1 / steps)
        whistles, clicks, costs = np.zeros_like(mixture), self._clicks(mixture), []
        for turn in range(1, settings.rounds * self._may_whistle(block) + 1):
            progress(2 * turn / steps)
            estimate = self._loud_tones if turn == 1 < settings.rounds else self._whistles
            whistles = estimate(mixture - clicks)
            progress((2 * turn + 1) / steps)
            clicks = self._clicks(mixture - whistles)
            if turn < settings.rounds:
                costs.append(norm(mixture - whistles - clicks))
        progress((steps - 1) / steps)
        whistles, clicks = self._share_rest(mixture, whistles, clicks)
        costs.append(norm(mixture - whistles - clicks))
        return Split(whistles.astype(np.float32), clicks.astype(np.float32), costs, costs[-1])

    def _may_whistle(self, block: Task) -> bool:
        if self.lines is None:
            return True
        starts, ends = self.lines.T * block.rate - block.start
        return bool(((starts < len(block.samples)) & (ends > 0)).any())

    def _clicks(self, sound: Floats) -> Floats:
        stft = self._stft(self.settings.click_window, overlap=2)
        return transients(sound, stft, self.task.rate, _ratio(self.settings.click_threshold))

    def _loud_tones(self, sound: Floats) -> Floats:
        """A quick whistle estimate for a first round. Faint ones do not mislead that of clicks."""
        stft = self._stft(self.settings.whistle_window, overlap=2)
        coefficients = stft.forward(sound)
        level = power(coefficients)
        floor = running_quantile(level, LOUD_HERTZ * stft.size / self.task.rate, FREQUENCY)
        gain = subtraction_gain(level, WHISTLE_SHRINKAGE * floor)
        gain *= level > LOUD_CONTRAST * floor
        coefficients *= gain
        return stft.inverse(coefficients, len(sound))

    def _whistles(self, sound: Floats) -> Floats:
        """The whistle estimate: the ridges that exceed a running median over frequency."""
        stft = self._stft(self.settings.whistle_window, overlap=4)
        bins_per_hertz = stft.size / self.task.rate
        coefficients = stft.forward(sound)
        bins = bins_within(self.settings.band(self.task.band), stft, self.task.rate)
        level = power(coefficients[:, bins])
        calm = smoothed(level, TIME)
        lasting = bin_quantile(calm)
        broad = running_quantile(lasting, NOISE_BAND_HERTZ * bins_per_hertz, 0)
        noise = np.minimum(lasting, NOISE_MARGIN * broad)
        noise[:EDGE_BINS] = lasting[:EDGE_BINS]  # where rumble is cut off, it looks like a line
        floor = median_around(calm, RESONANCE_BINS, RESONANCE_FRAMES)
        floor *= RESONANCE_MARGIN
        np.maximum(floor, median_across(calm, SURROUNDING_HERTZ * bins_per_hertz), out=floor)
        np.maximum(floor, noise, out=floor)
        contrast = np.divide(level, floor, out=level)

        least = float(np.log1p(_ratio(self.settings.whistle_threshold)))
        strength = ridge_strength(contrast)
        frames = picked(strength.max(FREQUENCY) > least)
        on_ridge = np.clip(strength[frames] - least, 0, 1)
        widened = np.clip(2 * smoothed(on_ridge, FREQUENCY), 0, 1)
        coefficients = coefficients[frames]
        coefficients[:, bins] *= widened * subtraction_gain(contrast[frames], WHISTLE_SHRINKAGE)
        coefficients[:, : bins.start] = coefficients[:, bins.stop :] = 0
        return stft.inverse(coefficients, len(sound), frames)

    def _share_rest(
        self, mixture: Floats, whistles: Floats, clicks: Floats
    ) -> tuple[Floats, Floats]:
        """A Wiener step that gives each sound back the edges that shrinkage took from it."""
        stft = self._stft(SHARING_WINDOW, overlap=2)
        rest = stft.forward(mixture - whistles - clicks)
        level = power(rest)
        noise = bin_quantile(level)
        padded, tonal = stft.padded(whistles), np.full_like(level, TINY)
        sounding = stft.sounding(padded)
        tonal[sounding] = power(stft.unpadded(padded, sounding))
        tonal = smoothed(tonal, TIME)
        pulses = stft.forward(clicks)
        self._drop_knocks(pulses, stft)
        pulsed = smoothed(power(pulses), FREQUENCY)
        # Broadband sound above the noise, but too long for a click, is its reverberation.
        width = ECHO_HERTZ * stft.size / self.task.rate
        broadband = running_quantile(level / noise, width, FREQUENCY)
        pulsed += ECHO_WEIGHT * noise * at_least(broadband - ECHO_CONTRAST, 0)
        total = tonal + pulsed + NOISE_WEIGHT * noise
        frames = picked(tonal.max(FREQUENCY) > 2 * TINY)
        edges = rest[frames] * (tonal[frames] / total[frames])
        return (
            whistles + stft.inverse(edges, len(mixture), frames),
            stft.inverse(pulses + rest * (pulsed / total), len(mixture)),
        )

    def _drop_knocks(self, pulses: Complexes, stft: Stft) -> None:
        """In place, mute thumps on the hydrophone or hull: frames that are mostly low sound."""
        # Whoever lowers the lowest frequency, or has only low ones, is after low pulses.
        hertz = min(KNOCK_HERTZ, 4 * self.settings.lowest_frequency, self.task.band[1] / 6)
        edge = int(hertz * stft.size / self.task.rate)
        level = power(pulses)
        low = level[:, :edge].sum(FREQUENCY) / level.sum(FREQUENCY)
        gain = (1 - low) ** 4 / ((1 - low) ** 4 + low**4)
        pulses[:, : 4 * edge] *= gain[:, None]  # higher up, a click at the same moment survives

    def _stft(self, seconds: float, overlap: int) -> Stft:
        rate = self.task.rate
        return Stft.lasting(max(seconds, LEAST_WINDOW / rate), rate, overlap)


def _ratio(decibels: float) -> float:
    return float(10 ** (decibels / 10))

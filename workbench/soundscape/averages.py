"""Spectra averaged over the minutes of the clock or longer, with the calibration applied."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from workbench.audio.response import Response
from workbench.core.arrays import Flags, Floats
from workbench.soundscape.bands import (
    WHISTLE_BAND,
    band_power,
    millidecade_centres,
    millidecade_edges,
)
from workbench.soundscape.clock import MINUTE, Run, minute_spans
from workbench.soundscape.spectra import Spectra
from workbench.transforms.quantiles import median


@dataclass(frozen=True, eq=False)
class Averages:
    """Periods that begin at rising `times` on the clock, with the `seconds` recorded in each.

    `density` is the mean power per hertz, [period, band], in bands between `edges`. `noise` is the
    power in `WHISTLE_BAND` of a minute's median second, which calls hardly raise unless they fill
    half of the minute. Both are in µPa² if calibrated, and else in full scale squared.
    """

    edges: Floats
    times: Floats
    seconds: Floats
    density: Floats
    noise: Floats

    @classmethod
    def joined(cls, edges: Floats, parts: Sequence[Self], period: float = MINUTE) -> Self:
        """Parts in the bands between `edges`, averaged over periods of this many seconds."""
        empty = np.zeros(0), np.zeros(0), np.zeros((0, len(edges) - 1), np.float32), np.zeros(0)
        columns = zip(
            empty, *((p.times, p.seconds, p.density, p.noise) for p in parts), strict=True
        )
        return cls(edges, *map(np.concatenate, columns)).over(period)

    def over(self, period: float) -> Self:
        """Power is averaged over each period, by the time that was recorded."""
        ordered = self if (np.diff(self.times) >= 0).all() else self.only(self.times.argsort())
        times, firsts = np.unique(ordered.times // period * period, return_index=True)
        if len(times) == len(self.times):
            return replace(ordered, times=times)
        seconds = np.add.reduceat(ordered.seconds, firsts)
        weights = ordered.seconds / np.repeat(seconds, np.diff(firsts, append=len(self.times)))
        density = np.add.reduceat(ordered.density * weights[:, None].astype(np.float32), firsts)
        noise = np.add.reduceat(ordered.noise * weights, firsts)
        return replace(self, times=times, seconds=seconds, density=density, noise=noise)

    def only(self, rows: Flags | np.ndarray | slice) -> Self:
        times, seconds, noise = self.times[rows], self.seconds[rows], self.noise[rows]
        return replace(self, times=times, seconds=seconds, density=self.density[rows], noise=noise)

    def between(self, first: float, last: float) -> Self:
        """The periods that begin from `first` on, and before `last`."""
        return self.only(slice(*self.times.searchsorted([first, last])))

    def power_in(self, bands: Floats) -> Floats:
        """Between each two of these edges, [period, band]."""
        return band_power(self.density, self.edges, bands)

    def in_bands(self, bands: Floats) -> Self:
        density = np.divide(self.power_in(bands), np.diff(bands), dtype=np.float32)
        return replace(self, edges=bands, density=density)


def minutes_of(
    spectra: Spectra,
    runs: Sequence[Run],
    calibration: float | None = None,
    response: Response | None = None,
) -> Averages:
    """In millidecades. `calibration` is full scale in dB re 1 µPa, which `response` corrects."""
    edges, centres = millidecade_edges(spectra.rate), millidecade_centres(spectra.rate)
    gain = np.full(len(centres), 10 ** ((calibration or 0) / 10))
    if response and calibration is not None:
        gain *= 10 ** (response.correction(centres) / 10)
    times, begins, ends = np.array([*minute_spans(runs)]).T
    seconds = spectra.recorded_in(begins, ends)
    scale = (1 / np.where(seconds > 0, seconds, np.inf)).astype(np.float32)[:, None]
    density = spectra.energy_in(begins, ends) * scale * gain.astype(np.float32)
    power = spectra.power_by_step(np.diff(edges.clip(*WHISTLE_BAND)) * gain)
    middles = (spectra.step_edges[:-1] + spectra.step_edges[1:]) / 2
    firsts = np.asarray(middles[:-1].searchsorted(begins))
    lasts = np.maximum(middles.searchsorted(ends), firsts + 1)
    noise = np.array([_median(power[a:b]) for a, b in zip(firsts, lasts, strict=True)])
    return Averages(edges, times, seconds, density, noise).only(seconds > 0).over(MINUTE)


def _median(power: Floats) -> float:
    heard = power[power > 0]
    return median(heard) if len(heard) else 0.0

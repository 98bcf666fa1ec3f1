"""A Wiener filter whose model of the spectrogram is a ridge along each harmonic of each whistle.

A ridge has a narrow core and a weak, wide skirt for flutter and reverberation. Its level is fitted
frame by frame where it stands alone, and carried through where another ridge crosses it. Each cell
is then shared between the ridges and the noise, in proportion to their power. Whistles that sound
together are fitted together.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise, starmap
from typing import NamedTuple

import numpy as np

from workbench.calls.whistles.contour import Contour
from workbench.core.arrays import (
    Complexes,
    Floats,
    Integers,
    Samples,
    at_least,
    neighbourhoods,
    ragged,
)
from workbench.transforms.quantiles import running_median
from workbench.transforms.stft import Stft

EDGE = 0.015
"""Seconds by which a whistle's sound reaches beyond each end of its contour."""

_WINDOW = 0.0133  # seconds
_REACH = 13  # bins on either side of a harmonic
_MOST_HARMONICS = 10
_AUDIBLE = 3.0  # times the noise's power, which an overtone must reach to be modelled
_AUDIBLE_SHARE = 0.1  # of its frames
_FADE = 0.004  # seconds over which a ridge dies away beyond its contour

# The shape of a ridge: widths in bins, and how many seconds of its sweep widen it.
_CORE, _FLUTTER, _CORE_SWEEP = 0.65, 0.17, 0.0022
_SKIRT, _SKIRT_SWEEP, _SKIRT_SHARE = 3.0, 0.003, 0.18
_SKIRT_LAG = 0.004  # seconds by which the skirt trails the contour, as echoes do

# The fit of the levels. Longer smoothing is steadier at crossings, and follows fading less well.
_QUICK, _SLOW = 4.0, 20.0  # frames
_TRUST = 0.3  # weight of the slow level, against a frame in which the ridge is alone
_OVERTONE_CLAIM = 0.2  # of a fundamental's, before any level is known
_NOISE_MARGIN = 1.3
_STRETCH = 64  # frames smoothed at once. No fewer than the slow smoothing reaches
_TINY = 1e-14


@dataclass(frozen=True, eq=False)
class Ridges:
    """The cross-sections of each ridge, frame after frame, and then those of the next ridge.

    `cells`, `core` and `shape` are indexed [bin near the ridge, cross-section], and `cells` are
    places in the flattened spectrogram. `labels` number each cross-section's ridge, and `owners`
    its whistle. The `wanted` ones come first.
    """

    cells: Integers
    core: Floats
    shape: Floats
    labels: Integers
    harmonics: Integers
    owners: Integers
    wanted: tuple[slice, slice]

    def summed(self, powers: Floats) -> Floats:
        """At each of their cells, the sum of these powers there. They may be the first few only."""
        cells = self.cells[:, : powers.shape[1]]
        total = np.zeros(cells[-1].max() + 1, np.float32)
        np.add.at(total, cells.ravel(), powers.ravel())
        return total.take(cells)

    def along(self, values: Floats, reduce: np.ufunc = np.add) -> Floats:
        """For each cross-section, the sum of the values along its whole ridge."""
        firsts = np.flatnonzero(np.diff(self.labels, prepend=-1))
        return np.asarray(reduce.reduceat(values, firsts, axis=-1)[..., self.labels])

    def smoothed(self, rows: Floats, sigma: float) -> Floats:
        """A Gaussian filter along each ridge, with zeros beyond its ends, by matrix products."""
        places = np.arange(len(self.labels)) + round(2.5 * sigma) * self.labels
        padded = np.zeros((len(rows), (places[-1] // _STRETCH + 3) * _STRETCH), np.float32)
        padded[:, _STRETCH + places] = rows
        stretches, (before, same, after) = padded.reshape(-1, _STRETCH), _gaussian(sigma)
        stretches[:-2] = stretches[:-2] @ before + stretches[1:-1] @ same + stretches[2:] @ after
        return padded[:, places]


class Model(NamedTuple):
    """At the cells of the `ridges`: what is `heard`, each ridge's `power`, and the noise's."""

    stft: Stft
    ridges: Ridges
    heard: Complexes
    power: Floats
    noise: Floats


class Extracted(NamedTuple):
    """The `values` of a whistle's `cells`, which are places in a flattened spectrogram."""

    stft: Stft
    cells: Integers
    values: Complexes

    def samples(self, first: int, stop: int) -> Samples:
        """Counted from the spectrogram's first sample."""
        hop, bins = self.stft.hop, self.stft.size // 2 + 1
        low, high = max(first // hop - 2, 0), stop // hop + 3
        inside = (low * bins <= self.cells[0]) & (self.cells[0] < high * bins)
        kept = np.zeros((high - low, bins), np.complex64)
        np.add.at(
            kept.ravel(),
            (self.cells[:, inside] - low * bins).ravel(),
            self.values[:, inside].ravel(),
        )
        return np.asarray(
            self.stft.inverse(kept, stop - low * hop)[first - low * hop :], np.float32
        )


def extracted(
    samples: Samples,
    rate: int,
    start: int,
    whistles: Sequence[Contour],
    neighbours: Sequence[Contour],
    estimate: Callable[[Model], Complexes] | None = None,
) -> list[Extracted]:
    """Each of the whistles alone, out of `samples` that begin at sample `start` of the recording.

    `estimate`, if given, takes the place of the Wiener gain, and returns the wanted cells.
    """
    stft, peak = Stft.lasting(_WINDOW, rate), abs(samples).max(initial=0)
    cells = stft.forward(samples / (peak or 1))
    noise, times = noise_of(cells), (start + stft.hop * np.arange(len(cells))) / rate
    ridges = _ridges([*whistles, *neighbours], len(whistles), times, rate / stft.size, cells, noise)
    near, wanted = cells.take(ridges.cells), ridges.wanted
    heard = np.square(abs(near))
    quiet = noise.take(ridges.cells - ridges.cells[0] // len(noise) * len(noise))
    power = _fitted(ridges, heard, quiet)
    if estimate:
        alone = estimate(Model(stft, ridges, near, power, quiet))
    else:
        alone = near[wanted] * _gain(ridges, power, heard[wanted], quiet[wanted])
    spans = starmap(slice, pairwise(ridges.owners.searchsorted(range(len(whistles) + 1))))
    return [Extracted(stft, ridges.cells[:, one].copy(), peak * alone[:, one]) for one in spans]


def noise_of(cells: Complexes) -> Floats:
    """The mean power in each bin without whistles: a low quantile in time, a median over bins."""
    some = abs(cells[:: max(len(cells) // 60, 1)]).T.copy()
    third = np.square(np.sort(some)[:, some.shape[1] // 3]) / np.log(1.5).item()
    return running_median(third, _REACH) + _TINY


def _ridges(
    whistles: Sequence[Contour],
    wanted: int,
    times: Floats,
    spacing: float,
    cells: Complexes,
    noise: Floats,
) -> Ridges:
    """The audible harmonics of so many `wanted` whistles, and those of the rest that meet them.

    `spacing` is the hertz between the bins of `cells`, and `noise` the power in each.
    """
    bins, bounds = cells.shape[1], np.array([(one.start, one.end) for one in whistles])
    firsts = times.searchsorted(bounds[:, 0] - EDGE).clip(max=len(times) - 1)
    counts = (times.searchsorted(bounds[:, 1] + EDGE) - firsts).clip(1)
    owner, frame = ragged(counts)  # of each moment: a frame in which a whistle sounds
    frame, starts = frame + firsts[owner], np.cumsum(counts) - counts
    lags = [[0], [-0.004], [0.004]]
    moments = np.split(times[frame] - lags, starts[1:], axis=1)
    pitches = [
        np.interp(at, one.times, one.hertz) for at, one in zip(moments, whistles, strict=True)
    ]
    pitch, later, earlier = np.hstack(pitches, dtype=np.float32) / spacing
    beyond = np.maximum(bounds[owner, 0] - times[frame], times[frame] - bounds[owner, 1])
    presence = np.exp(-(np.clip(beyond / _FADE, 0, 5) ** 2), dtype=np.float32)
    sweep = (later - earlier) / 0.008  # bins a second
    steepest = abs(sweep)[neighbourhoods(len(sweep), 3)].max(axis=0)

    nearest = np.rint(np.arange(1, _MOST_HARMONICS + 1)[:, None] * pitch).astype(int)
    present, nearest = (presence > 0.1) & (nearest < bins), nearest.clip(max=bins - 1)
    loud = present & (np.square(abs(cells[frame, nearest])) > _AUDIBLE * noise[nearest])
    loud, present = np.add.reduceat([loud, present], starts, axis=2, dtype=int)
    audible = loud > _AUDIBLE_SHARE * present
    audible[0] = True
    own = audible[:, owner] & (owner < wanted)
    rows, columns = frame[own.nonzero()[1]], nearest[own] // _REACH
    bands = np.zeros((len(times), bins // _REACH + 2), bool)  # in which a wanted ridge lies
    for shift in (-1, 0, 1):
        bands[rows, columns + shift] = True
    audible &= np.logical_or.reduceat(bands[frame, nearest // _REACH], starts, axis=1)
    owners, harmonics = audible.T.nonzero()
    labels, at = ragged(counts[owners])
    at, number = at + starts[owners][labels], (harmonics[labels] + 1).astype(np.float32)
    inside = (number == 1) | (number * pitch[at] < bins + _REACH)
    labels, at, number = np.unique_inverse(labels[inside])[1], at[inside], number[inside]

    reach, centres, slope = min(_REACH, (bins - 1) // 2), number * pitch[at], number * sweep[at]
    middle = np.rint(centres).clip(reach, bins - 1 - reach)
    steps = np.arange(-reach, reach + 1)[:, None]
    away = middle - centres + steps.astype(np.float32)
    width = np.sqrt(_CORE**2 + (number * _FLUTTER) ** 2 + (_CORE_SWEEP * slope) ** 2)
    core = np.exp(-0.5 * np.square(away / width).clip(0, 40)) * (presence[at] / width)
    wide = _SKIRT + _SKIRT_SWEEP * number * steepest[at]
    skirt = np.square(1 + np.square((away + _SKIRT_LAG * slope) / wide))
    shape = core + (_SKIRT_SHARE * presence[at] / wide) / skirt
    places, ours = frame[at] * bins + middle.astype(int) + steps, owner[at].searchsorted(wanted)
    return Ridges(places, core, shape, labels, number.astype(int), owner[at], np.s_[:, :ours])


def _fitted(ridges: Ridges, heard: Floats, noise: Floats) -> Floats:
    """The power of each ridge at its cells, by weighted least squares on the power `heard`."""
    core, shape = ridges.core, ridges.shape
    excess = heard - _NOISE_MARGIN * noise
    claims = shape * np.where(ridges.harmonics > 1, _OVERTONE_CLAIM, 1).astype(np.float32)
    alone = np.square(claims / (ridges.summed(claims) + _TINY))
    prior = _TRUST * ridges.along(across(shape, core), np.maximum) + _TINY

    def powers(excess: Floats, weight: Floats, *spans: float) -> Floats:
        """Each level is drawn towards the one smoothed over the longer span before it."""
        sums = np.array([across(excess, weight), across(shape, weight)])
        seen, expected = ridges.along(sums)
        level = seen / (expected + prior)
        for span in spans:
            seen, expected = ridges.smoothed(sums, span)
            level = (seen + prior * at_least(level, 0)) / (expected + prior)
        return np.asarray(shape * at_least(level, _TINY))

    power = powers(excess, core * np.square(alone), _SLOW)
    rest = at_least(ridges.summed(power) - power, 0)
    alone = np.square(1 - rest / (power + noise + rest))
    return powers(excess - rest, core * alone, _SLOW, _QUICK)


def _gain(ridges: Ridges, power: Floats, heard: Floats, noise: Floats) -> Floats:
    """The Wiener gain at the cells of the wanted ridges."""
    tonal = ridges.summed(power)[ridges.wanted] + np.float32(1e-36)
    share = power[ridges.wanted] / tonal
    seen = np.maximum((box_filtered(heard) + heard * 0.5) / 1.5 - noise, 0.05 * noise)
    tonal = np.sqrt(tonal) * np.sqrt(seen)  # between the model's power and that which is seen
    return np.asarray(share * tonal / (tonal + noise))


def across(one: Floats, other: Floats) -> Floats:
    """For each cross-section, the sum of the product."""
    return np.asarray(np.einsum("bs,bs->s", one, other))


def box_filtered(values: Floats) -> Floats:
    """The mean of three by three cells."""
    padded = np.pad(values, 1, "edge")
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray((rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:]) / 9)


@cache
def _gaussian(sigma: float) -> Floats:
    """The Toeplitz matrices by which the stretch before, the same and the next reach a stretch."""
    lags = np.arange(-_STRETCH, 2 * _STRETCH)[:, None] - np.arange(_STRETCH)
    weights = np.exp(-0.5 * (lags / sigma) ** 2) * (abs(lags) <= round(2.5 * sigma))
    return np.asarray(weights / weights.sum(axis=0), np.float32).reshape(3, _STRETCH, _STRETCH)

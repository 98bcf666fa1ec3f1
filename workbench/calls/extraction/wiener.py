"""A Wiener filter whose model of the spectrogram is a ridge along each harmonic of each whistle.

A ridge has a narrow core and a weak, wide skirt for flutter and reverberation. Its level is fitted
frame by frame where it stands alone, and carried through where another ridge crosses it. Each cell
is then shared between the ridges and the noise, in proportion to their power.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from workbench.calls.whistles.contour import Contour
from workbench.core.arrays import (
    Complexes,
    Flags,
    Floats,
    Integers,
    Samples,
    at_least,
    neighbourhoods,
)
from workbench.transforms.quantiles import running_median
from workbench.transforms.stft import Stft

_WINDOW = 0.0133  # seconds
_REACH = 10  # bins on either side of a harmonic
_MOST_HARMONICS = 10
_AUDIBLE = 3.0  # times the noise's power, which an overtone must reach to be modelled
_AUDIBLE_SHARE = 0.1  # of its frames
_EDGE = 0.004  # seconds over which a ridge dies away beyond its contour

# The shape of a ridge: widths in bins, and how many seconds of its sweep widen it.
_CORE, _FLUTTER, _CORE_SWEEP = 0.65, 0.17, 0.0015
_SKIRT, _SKIRT_SWEEP, _SKIRT_SHARE = 3.0, 0.003, 0.18
_SKIRT_LAG = 0.004  # seconds by which the skirt trails the contour, as echoes do

# The fit of the levels. Longer smoothing is steadier at crossings, and follows fading less well.
_QUICK, _SLOW = 4.0, 20.0  # frames
_TRUST = 0.15  # weight of the slow level, against a frame in which the ridge is alone
_OVERTONE_CLAIM = 0.2  # of a fundamental's, before any level is known
_NOISE_MARGIN = 1.3
_MIN_POWER_SHARE = 1e-6  # of its power, below which another whistle's ridge is left out of a frame
_STRETCH = 64  # frames smoothed at once. No fewer than the slow smoothing reaches
_TINY = 1e-14


@dataclass(frozen=True, eq=False)
class Ridges:
    """Each ridge's cross-section in each frame in which it is `sounding`, ridge after ridge.

    `sounding` is indexed [ridge, frame]. `cells`, `core` and `shape` are indexed [bin near the
    ridge, cross-section], and `cells` are places in the flattened spectrogram. The first `own`
    ridges are those of the whistle that is wanted, and have every frame. `owners` number
    each cross-section's whistle, which is 0 for that one.
    """

    sounding: Flags
    cells: Integers
    core: Floats
    shape: Floats
    harmonics: Integers
    owners: Integers
    own: int

    @cached_property
    def own_sections(self) -> tuple[slice, slice]:
        return np.s_[:, : self.own * self.sounding.shape[1]]

    @cached_property
    def _packed(self) -> Integers:
        """`cells`, with the gaps between the ridges closed up."""
        firsts, width = self.cells[0], len(self.cells)
        order, packed = firsts.argsort(), np.zeros_like(firsts)
        packed[order[1:]] = np.diff(firsts[order]).clip(0, width).cumsum()
        return np.asarray(packed + np.arange(width)[:, None])

    def summed(self, powers: Floats) -> Floats:
        """At each of their cells, the sum of these powers there. They may be the first few only."""
        cells = self._packed[:, : powers.shape[1]]
        total = np.zeros(cells[-1].max() + 1, np.float32)
        np.add.at(total, cells.ravel(), powers.ravel())
        return total.take(cells)

    def dot(self, one: Floats, other: Floats) -> Floats:
        """Indexed [ridge, frame]: the sum of the product across the ridge."""
        sums = np.zeros(self.sounding.shape, np.float32)
        sums[self.sounding] = np.einsum("bs,bs->s", one, other)
        return sums


class Model(NamedTuple):
    """At the cells of the `ridges`: what is `heard`, each ridge's `power`, and the noise's."""

    stft: Stft
    ridges: Ridges
    heard: Complexes
    power: Floats
    noise: Floats


def whistle_samples(
    samples: Samples,
    rate: int,
    start: int,
    whistle: Contour,
    neighbours: Sequence[Contour],
    estimate: Callable[[Model], Complexes] | None = None,
) -> Samples:
    """The whistle alone, out of `samples` that begin at sample `start` of the recording.

    `estimate`, if given, takes the place of the Wiener gain, and returns the whistle's own cells.
    """
    if not (peak := abs(samples).max(initial=0)):
        return samples
    stft = Stft.lasting(_WINDOW, rate)
    cells = stft.forward(samples / peak)
    noise = noise_of(cells)
    times = (start + stft.hop * np.arange(len(cells))) / rate
    ridges = _ridges([whistle, *neighbours], times, rate / stft.size, cells, noise)
    near, own = cells.take(ridges.cells), ridges.own_sections
    heard = np.square(abs(near))
    quiet = noise.take(ridges.cells - ridges.cells[0] // len(noise) * len(noise))
    power = _fitted(ridges, heard, quiet)
    if estimate:
        alone = estimate(Model(stft, ridges, near, power, quiet))
    else:
        alone = near[own] * _gain(ridges, power, heard[own], quiet[own])
    kept = np.zeros_like(cells)
    kept.put(ridges.cells[own].T, alone.T)
    return np.asarray(stft.inverse(kept, len(samples)) * peak, np.float32)


def noise_of(cells: Complexes) -> Floats:
    """The mean power in each bin without whistles: a low quantile in time, a median over bins."""
    some = abs(cells[:: max(len(cells) // 60, 1)]).T.copy()
    third = np.square(np.sort(some)[:, some.shape[1] // 3]) / np.log(1.5).item()
    return running_median(third, _REACH) + _TINY


def _ridges(
    whistles: Sequence[Contour], times: Floats, spacing: float, cells: Complexes, noise: Floats
) -> Ridges:
    """The first whistle's audible harmonics, then those of the others that come near them.

    `spacing` is the hertz between the bins of `cells`, and `noise` the power in each.
    """
    bins, lags = cells.shape[1], np.array([[0], [-0.004], [0.004]])
    pitches = [np.interp(times - lags, one.times, one.hertz) for one in whistles]
    pitch, later, earlier = np.stack(pitches, axis=1) / spacing
    bounds = np.array([(one.start, one.end) for one in whistles])
    beyond = np.maximum(bounds[:, :1] - times, times - bounds[:, 1:])
    presence = np.exp(-(np.clip(beyond / _EDGE, 0, 5) ** 2))
    lowest = pitch.min(axis=1)[:, None] * np.arange(1, _MOST_HARMONICS + 1)
    owners, harmonics = (lowest <= np.maximum(lowest[:, :1], bins)).nonzero()
    harmonics = harmonics + 1
    centres = harmonics[:, None] * pitch[owners]
    nearest = np.rint(centres).astype(np.int32)
    present = (presence > 0.1)[owners] & (nearest < bins)
    ridge, frame = present.nonzero()
    places = nearest[present]
    loud = np.square(abs(cells.take(frame * bins + places))) > _AUDIBLE * noise[places]
    counts = np.bincount(ridge[loud], minlength=len(owners))
    audible = (harmonics == 1) | (counts > _AUDIBLE_SHARE * present.sum(1))
    own = np.flatnonzero(audible & (owners == 0))
    rivals = np.flatnonzero(audible & (owners > 0))
    meets = (abs(nearest[rivals, None] - nearest[own]) < _REACH) & present[rivals, None]
    chosen = np.concatenate([own, rivals[meets.any(axis=(1, 2))]])

    owners, number = owners[chosen], harmonics[chosen, None]
    sounding = (presence[owners] > _MIN_POWER_SHARE) | (owners[:, None] == 0)

    def sections(values: Floats) -> Floats:
        return np.asarray(values[sounding], np.float32)

    reach = min(_REACH, (bins - 1) // 2)
    middle = nearest[chosen].clip(reach, bins - 1 - reach)
    steps = np.arange(-reach, reach + 1)[:, None]
    away = sections(middle - centres[chosen]) + steps.astype(np.float32)
    sweep = (later - earlier)[owners] / 0.008  # bins a second
    slope, steepest = number * sweep, abs(sweep).T[neighbourhoods(len(times), 3)].max(axis=0).T
    width = np.sqrt(_CORE**2 + (number * _FLUTTER) ** 2 + (_CORE_SWEEP * slope) ** 2)
    core = np.exp(-0.5 * np.square(away / sections(width)).clip(0, 40))
    core *= sections(presence[owners] / width)
    wide = _SKIRT + _SKIRT_SWEEP * number * steepest
    skirt = np.square(1 + np.square((away + sections(_SKIRT_LAG * slope)) / sections(wide)))
    shape = core + sections(_SKIRT_SHARE * presence[owners] / wide) / skirt
    places = (np.arange(len(times)) * bins + middle)[sounding] + steps
    sizes = sounding.sum(axis=1)
    return Ridges(
        sounding, places, core, shape, number.repeat(sizes), owners.repeat(sizes), len(own)
    )


def _fitted(ridges: Ridges, heard: Floats, noise: Floats) -> Floats:
    """The power of each ridge at its cells, by weighted least squares on the power `heard`."""
    core, shape = ridges.core, ridges.shape
    excess = heard - _NOISE_MARGIN * noise
    claims = shape * np.where(ridges.harmonics > 1, _OVERTONE_CLAIM, 1).astype(np.float32)
    alone = np.square(claims / (ridges.summed(claims) + _TINY))
    prior = _TRUST * ridges.dot(shape, core).max(axis=1, keepdims=True) + _TINY

    def powers(excess: Floats, weight: Floats, *spans: float) -> Floats:
        """Each level is drawn towards the one smoothed over the longer span before it."""
        sums = np.array([ridges.dot(excess, weight), ridges.dot(shape, weight)])
        seen, expected = sums.sum(axis=2, keepdims=True)
        level = seen / (expected + prior)
        for span in spans:
            seen, expected = smoothed(sums, span)
            level = (seen + prior * at_least(level, 0)) / (expected + prior)
        return np.asarray(shape * at_least(level[ridges.sounding], _TINY))

    power = powers(excess, core * np.square(alone), _SLOW)
    rest = at_least(ridges.summed(power) - power, 0)
    alone = np.square(1 - rest / (power + noise + rest))
    return powers(excess - rest, core * alone, _SLOW, _QUICK)


def _gain(ridges: Ridges, power: Floats, heard: Floats, noise: Floats) -> Floats:
    """The Wiener gain at the cells of the whistle's own ridges."""
    own = ridges.own_sections
    tonal = ridges.summed(power)[own] + np.float32(1e-36)
    share = ridges.summed(power[own]) / tonal
    near = box_filtered(heard.reshape(len(heard), ridges.own, -1)).reshape(heard.shape)
    seen = np.maximum((near + heard * 0.5) / 1.5 - noise, 0.05 * noise)
    tonal = np.sqrt(tonal) * np.sqrt(seen)  # between the model's power and that which is seen
    return np.asarray(share * tonal / (tonal + noise))


def box_filtered(values: Floats) -> Floats:
    """The mean of three by three cells, over the first and the last axis."""
    for _ in range(2):
        padded = np.concatenate([values[:1], values, values[-1:]])
        values = ((padded[:-2] + values + padded[2:]) / 3).T
    return values


def smoothed(rows: Floats, sigma: float) -> Floats:
    """A Gaussian filter along the last axis, with zeros beyond the ends, by matrix products."""
    count = rows.shape[-1]
    padded = np.zeros((*rows.shape[:-1], (-(-count // _STRETCH) + 2) * _STRETCH), np.float32)
    padded[..., _STRETCH : _STRETCH + count] = rows
    stretches, (before, same, after) = padded.reshape(-1, _STRETCH), _gaussian(sigma)
    stretches[:-2] = stretches[:-2] @ before + stretches[1:-1] @ same + stretches[2:] @ after
    return padded[..., :count]


@cache
def _gaussian(sigma: float) -> Floats:
    """The Toeplitz matrices by which the stretch before, the same and the next reach a stretch."""
    lags = np.arange(-_STRETCH, 2 * _STRETCH)[:, None] - np.arange(_STRETCH)
    weights = np.exp(-0.5 * (lags / sigma) ** 2) * (abs(lags) <= round(2.5 * sigma))
    return np.asarray(weights / weights.sum(axis=0), np.float32).reshape(3, _STRETCH, _STRETCH)

"""A Wiener filter whose model of the spectrogram is a ridge along each harmonic of each whistle.

A ridge has a narrow core and a weak, wide skirt for flutter and reverberation. Its level is fitted
frame by frame where it stands alone, and carried through where another ridge crosses it. Each cell
is then shared between the ridges and the noise, in proportion to their power.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats, Integers, Samples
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
_ROUNDS = 2
_QUICK, _SLOW = 4.0, 20.0  # frames
_TRUST = 0.15  # weight of the slow level, against a frame in which the ridge is alone
_OVERTONE_CLAIM = 0.2  # of a fundamental's, before any level is known
_NOISE_MARGIN = 1.3
_TINY = np.float32(1e-14)


@dataclass(frozen=True, eq=False)
class _Ridges:
    """`core` and `shape` are indexed [ridge, frame, bin near it].

    `firsts` has the place of the first of those bins in the flattened spectrogram. The first `own`
    ridges are those of the whistle that is wanted.
    """

    firsts: Integers
    core: Floats
    shape: Floats
    harmonics: Integers
    own: int

    def windows(self, cells: np.ndarray) -> np.ndarray:
        """A view of the cells, in which `firsts` index each ridge's bins at once."""
        return sliding_window_view(cells.ravel(), self.core.shape[-1], writeable=True)

    def summed(self, powers: Floats, count: int | None = None) -> Floats:
        """At each cell of the first `count` ridges, the sum of all of their powers there."""
        total = self.windows(np.zeros(self.firsts.max() + self.core.shape[-1], np.float32))
        for where, power in zip(self.firsts, powers, strict=False):
            total[where] += power
        return np.asarray(total[self.firsts[:count]])


def whistle_samples(
    mixture: Sound,
    clicks: Sound | None,
    whistle: Whistle,
    neighbours: Sequence[Whistle],
    start: int,
    stop: int,
) -> Samples:
    """Samples `start` to `stop` of the whistle alone."""
    rate, samples = mixture.rate, mixture.read(start, stop)
    if clicks:
        samples -= clicks.read(start, stop)
    if not (peak := abs(samples).max(initial=0)):
        return samples
    stft = Stft.lasting(_WINDOW, rate)
    cells = stft.forward(samples / peak)
    power = np.square(abs(cells))
    noise = _noise(power)
    times = (start + stft.hop * np.arange(len(cells))) / rate
    ridges = _ridges([whistle, *neighbours], times, rate / stft.size, power / noise)
    heard = ridges.windows(power)[ridges.firsts]
    quiet = ridges.windows(noise)[ridges.firsts % len(noise)]
    gain = _gain(ridges, _fitted(ridges, heard, quiet), heard, quiet)
    kept, own = np.zeros(cells.shape, cells.dtype), ridges.firsts[: ridges.own]
    ridges.windows(kept)[own] = ridges.windows(cells)[own] * gain
    return np.asarray(stft.inverse(kept, stop - start) * peak, np.float32)


def _noise(power: Floats) -> Floats:
    """The mean power in each bin without whistles: a low quantile in time, a median over bins."""
    some = power[:: max(len(power) // 60, 1)]
    third = np.sort(some.T)[:, len(some) // 3] / np.log(1.5).item()
    return np.asarray(scipy.ndimage.median_filter(third, 2 * _REACH + 1, mode="nearest") + _TINY)


def _ridges(whistles: Sequence[Whistle], times: Floats, spacing: float, ratio: Floats) -> _Ridges:
    """The first whistle's audible harmonics, then those of the others that come near them.

    `spacing` is the hertz between bins, and `ratio` the spectrogram's power over the noise's.
    """
    bins, frames = ratio.shape[1], np.arange(len(times))

    def pitch(lag: float) -> Floats:
        return np.array([np.interp(times - lag, w.times, w.hertz / spacing) for w in whistles])

    beyond = np.array([np.maximum(w.start - times, times - w.end) for w in whistles])
    presence = np.exp(-(np.clip(beyond / _EDGE, 0, 5) ** 2))
    owners, harmonics = np.indices((len(whistles), _MOST_HARMONICS)).reshape(2, -1)
    harmonics = harmonics + 1
    centres = harmonics[:, None] * pitch(0)[owners]
    nearest = np.rint(centres).astype(int)
    present = (presence[owners] > 0.1) & (nearest < bins)
    loud = (ratio[frames, nearest.clip(0, bins - 1)] > _AUDIBLE) & present
    audible = (harmonics == 1) | (loud.sum(1) > _AUDIBLE_SHARE * present.sum(1))
    own = np.flatnonzero(audible & (owners == 0))
    rivals = np.flatnonzero(audible & (owners > 0))
    meets = (abs(nearest[rivals, None] - nearest[own]) < _REACH) & present[rivals, None]
    chosen = np.concatenate([own, rivals[meets.any(axis=(1, 2))]])

    def columns(values: Floats) -> Floats:
        return np.asarray(values, np.float32)[..., None]

    owners, number = owners[chosen], harmonics[chosen, None]
    reach = min(_REACH, (bins - 1) // 2)
    middle = nearest[chosen].clip(reach, bins - 1 - reach)
    steps = np.arange(-reach, reach + 1)
    away = columns(middle - centres[chosen]) + steps.astype(np.float32)
    slope = number * (pitch(-0.004) - pitch(0.004))[owners] / 0.008  # bins a second
    width = np.sqrt(_CORE**2 + (number * _FLUTTER) ** 2 + (_CORE_SWEEP * slope) ** 2)
    core = np.exp(-0.5 * np.minimum(np.square(away / columns(width)), 40))
    core *= columns(presence[owners] / width)
    wide = _SKIRT + _SKIRT_SWEEP * scipy.ndimage.maximum_filter1d(abs(slope), 7)
    skirt = np.square(1 + np.square((away + columns(_SKIRT_LAG * slope)) / columns(wide)))
    shape = core + columns(_SKIRT_SHARE * presence[owners] / wide) / skirt
    return _Ridges(frames * bins + middle - reach, core, shape, number[:, 0], len(own))


def _fitted(ridges: _Ridges, heard: Floats, noise: Floats) -> Floats:
    """The power of each ridge at its cells, by weighted least squares on the power `heard`."""
    core, shape = ridges.core, ridges.shape
    excess = heard - _NOISE_MARGIN * noise
    claims = shape * np.where(ridges.harmonics > 1, _OVERTONE_CLAIM, 1).astype("f4")[:, None, None]
    alone = np.square(claims / (ridges.summed(claims) + _TINY))
    prior = _TRUST * _dot(shape, core).max(axis=1, keepdims=True) + _TINY

    def powers(excess: Floats, weight: Floats, *spans: float) -> Floats:
        """Each level is drawn towards the one smoothed over the longer span before it."""
        seen, expected = _dot(excess, weight), _dot(shape, weight)
        level = seen.sum(1, keepdims=True) / (expected.sum(1, keepdims=True) + prior)
        for span in spans:
            level = _smoothed(seen, span) + prior * np.maximum(level, 0)
            level /= _smoothed(expected, span) + prior
        return np.asarray(shape * np.maximum(level, _TINY)[..., None])

    power = powers(excess, core * np.square(alone), _SLOW)
    for _ in range(_ROUNDS):
        rest = np.maximum(ridges.summed(power) - power, 0)
        alone = np.square(1 - rest / (power + noise + rest))
        power = powers(excess - rest, core * alone, _SLOW, _QUICK)
    return power


def _gain(ridges: _Ridges, power: Floats, heard: Floats, noise: Floats) -> Floats:
    """At the cells of the whistle's own ridges: its share of the tones, times theirs of all."""
    own = ridges.own
    tonal = ridges.summed(power, own) + np.float32(1e-36)
    share = ridges.summed(power[:own], own) / tonal
    near = scipy.ndimage.uniform_filter(heard[:own], (1, 3, 3))
    seen = np.maximum((near + heard[:own] * 0.5) / 1.5 - noise[:own], 0.05 * noise[:own])
    tonal = np.sqrt(tonal) * np.sqrt(seen)  # between the model's power and that which is seen
    return np.asarray(share * tonal / (tonal + noise[:own]))


def _dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("rtf,rtf->rt", one, other))


def _smoothed(rows: Floats, sigma: float) -> Floats:
    return np.asarray(scipy.ndimage.correlate1d(rows, _gaussian(sigma), mode="constant"))


@cache
def _gaussian(sigma: float) -> Floats:
    reach = round(2.5 * sigma)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    return np.asarray(weights / weights.sum())

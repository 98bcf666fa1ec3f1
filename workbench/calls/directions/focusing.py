"""Calls from all the channels, as the chosen hydrophone heard them.

A whistle gets a multichannel Wiener filter, which starts from the one-channel model of each ridge's
power. How a ridge reaches the other hydrophones is its delay, times a gain that is fitted as it
goes along. That gain takes up unequal hydrophones, echoes and movement, and where it finds nothing
the chosen channel is used alone.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from workbench.arrays.directions import column_names, delays_of
from workbench.arrays.hydrophones import Hydrophones
from workbench.audio.sound import Sound
from workbench.calls.call import Call, Calls
from workbench.calls.clicks.table import Clicks
from workbench.calls.clicks.train import Train
from workbench.calls.directions.refining import RefinedClicks, refined
from workbench.calls.extraction.wiener import Model, across, box_filtered, noise_of
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Complexes, Floats, Samples, at_least

_STEADY, _QUICK = 24.0, 5.0  # frames over which a ridge's gain is smoothed
_TRUST = 0.5  # the weight of the steady gain, against the frames nearby
_LEAST_RESIDUE = 0.03  # of a ridge's power, which its gain is never taken to explain
_ROUNDS = 1
_TINY = np.float32(1e-20)


class _Source(NamedTuple):
    """At each cell: its power at the chosen hydrophone, and its transfer to each of the others."""

    power: Floats
    transfer: Complexes


class Focus:
    """The hydrophones, and the delays in seconds that are known of each contour."""

    def __init__(self, hydrophones: Hydrophones, calls: Sequence[Call]) -> None:
        self._hydrophones = hydrophones
        self._counted = {call.geometry for call in calls if call.counts}
        blank = dict.fromkeys(column_names(hydrophones), 0.0)
        self._delays = {
            call.geometry: np.nan_to_num(delays_of(hydrophones, blank | dict(call.known)))
            for call in calls
            if call.contour
        }

    @classmethod
    def of(cls, array: Hydrophones | None, mixture: Sound, calls: Calls) -> Self | None:
        """None unless the mixture is the chosen channel of an array with a geometry."""
        if array and array.geometry and len(array) > 1 and array.channels[0].key == mixture.key:
            return cls(array, calls.every)
        return None

    def key(self, whistle: Whistle, neighbours: Iterable[Whistle]) -> object:
        """What its sound depends on, besides the contours."""
        delays = sorted(self._delays[one].tolist() for one in neighbours)
        return (
            self._hydrophones.key,
            self._delays[whistle].tolist(),
            delays,
            whistle in self._counted,
        )

    def refined(self, call: Whistle, samples: Samples, start: int) -> Samples:
        """A pulsed call's samples from `start` on, improved by the other channels."""
        if call not in self._counted or not self._delays[call].any():
            return samples
        return refined(samples, self._hydrophones, start, self._delays[call])

    def clicks(self, sound: Sound, train: Train, clicks: Clicks) -> Sound:
        """A train's sound, improved by the other channels."""
        if not (train.number and train.has_clicks and clicks.directions is not None):
            return sound
        rows = clicks.rows_of(train)
        delays = delays_of(self._hydrophones, clicks.directions[rows])
        return RefinedClicks(sound, self._hydrophones, clicks.time[rows], delays)

    def on(
        self, whistle: Whistle, neighbours: Iterable[Whistle], span: tuple[int, int]
    ) -> Callable[[Model], Complexes] | None:
        """The estimate of a whistle's own cells in a span of samples. An other sound has none."""
        if whistle not in self._counted:
            return None
        delays = np.array([self._delays[one] for one in (whistle, *neighbours)])
        return partial(_focused, self._hydrophones, span, delays)


def _focused(
    hydrophones: Hydrophones, span: tuple[int, int], delays: Floats, model: Model
) -> Complexes:
    """`delays` have a row for the whistle, and then one for each neighbour."""
    ridges, stft, rate, own = model.ridges, model.stft, hydrophones.rate, model.ridges.wanted
    shifts = np.rint(delays[0] * rate).astype(int)
    bins = ridges.cells % (stft.size // 2 + 1)
    heard, noise = [], []
    for channel, shift in zip(hydrophones.channels[1:], shifts.tolist(), strict=True):
        samples = channel.read(span[0] + shift, span[1] + shift)
        cells = stft.forward(samples / (abs(samples).max() or 1))
        heard.append(cells.take(ridges.cells))
        # A click fills all the bins of its frame, and has been taken only from the chosen channel.
        broadband = np.sort(np.square(abs(heard[-1][own])), axis=0)[len(bins) // 4] / 0.6
        noise.append(np.maximum(noise_of(cells).take(bins[own]), broadband))
    others = np.array(heard)
    lags = (delays - shifts / rate)[ridges.owners].T.astype(np.float32)
    turns = lags[:, None] * (bins * (-2 * np.pi * rate / stft.size)).astype(np.float32)
    transfer, residue = _transfers(model, others, np.cos(turns) + 1j * np.sin(turns))

    is_own = ridges.owners == 0
    wanted, rival = (_mixed(model, model.power * some, transfer) for some in (is_own, ~is_own))
    reached = model.power * (np.square(abs(transfer)) + residue)
    diffuse = np.array([ridges.summed(one)[own] for one in reached])
    diffuse -= sum(one.power * np.square(abs(one.transfer)) for one in (wanted, rival))
    spread = np.concatenate([model.noise[own][None], np.array(noise) + at_least(diffuse, 0)])
    observed = np.concatenate([model.heard[own][None], others[:, *own]])
    # Where its harmonics share a cell, each takes its part.
    share = (model.power[own] + _TINY) / wanted.power
    return np.asarray(share.clip(max=1) * _posterior_mean(wanted, rival, observed, spread))


def _transfers(model: Model, others: Complexes, steering: Complexes) -> tuple[Complexes, Floats]:
    """Each ridge's transfer to each channel at its cells, and the share of power that it misses.

    By least squares on the cells in which the ridge stands alone.
    """
    ridges, chosen = model.ridges, model.heard
    weight = np.square(np.square(model.power / (ridges.summed(model.power) + model.noise)))
    weight /= weight.max() + _TINY
    cross, power = others * (chosen * steering).conj(), np.square(abs(others))
    terms = [np.square(abs(chosen)), *cross.real, *cross.imag, *power]
    sums = np.array([across(term, weight) for term in terms])
    whole = ridges.along(sums)
    prior = _TRUST * whole[0] / np.bincount(ridges.labels)[ridges.labels] + _TINY
    ratios = whole[1:] / (whole[0] + _TINY)
    for frames in (_STEADY, _QUICK):
        near = ridges.smoothed(sums, frames)
        ratios = (near[1:] + prior * ratios) / (near[0] + prior)
    real, imaginary, total = np.split(ratios[:, None].astype(np.float32), 3)
    gain = real + 1j * imaginary
    return gain * steering, np.maximum(total - np.square(abs(gain)), _LEAST_RESIDUE * total)


def _mixed(model: Model, power: Floats, transfer: Complexes) -> _Source:
    """Ridges of these powers as one source, at the whistle's own cells."""
    ridges, own = model.ridges, model.ridges.wanted
    total = ridges.summed(power)[own] + _TINY
    weighted = [
        ridges.summed(power * one.real)[own] + 1j * ridges.summed(power * one.imag)[own]
        for one in transfer
    ]
    return _Source(total, np.array(weighted) / total)


def _posterior_mean(
    wanted: _Source, rival: _Source, observed: Complexes, spread: Floats
) -> Complexes:
    """Of the wanted source, where two Gaussian sources lie in noise of the variances `spread`.

    Rounds of expectation-maximisation draw both powers towards what the channels show.
    """
    one, other = (
        np.concatenate([np.ones_like(s.transfer[:1]), s.transfer]) for s in (wanted, rival)
    )
    one, other, observed = (x / np.sqrt(spread) for x in (one, other, observed))
    gains = [np.square(abs(x)).sum(axis=0, dtype=float) for x in (one, other)]
    sums = [(x.conj() * observed).sum(axis=0) for x in (one, other)]
    shared = (one.conj() * other).sum(axis=0)
    powers = [wanted.power, rival.power]
    for _ in range(_ROUNDS + 1):
        first, second = (gain + 1 / power for gain, power in zip(gains, powers, strict=True))
        determinant = np.maximum(first * second - np.square(abs(shared)), 1e-6 * first * second)
        means = second * sums[0] - shared * sums[1], first * sums[1] - shared.conj() * sums[0]
        seen = [
            np.square(abs(mean / determinant)) + variance / determinant
            for mean, variance in zip(means, (second, first), strict=True)
        ]
        near = map(box_filtered, seen)
        powers = [
            np.sqrt(source.power * (close + 0.5 * at) / 1.5) + _TINY
            for source, close, at in zip((wanted, rival), near, seen, strict=True)
        ]
    return np.asarray(means[0] / determinant, np.complex64)

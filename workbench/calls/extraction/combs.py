"""A Wiener filter for a pulsed call, whose sidebands are too many and too close to fit singly.

Each call is a few patterns in the spectrogram: its comb, its reverberation, the sound between its
sidebands, and its other lines. Each pattern has a smooth envelope, which is fitted by
multiplicative updates, as in non-negative matrix factorisation.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import chain

import numpy as np

from workbench.calls.pulsed.geometry import HIGH_TONE, Pulsed
from workbench.calls.whistles.contour import Contour, Whistle
from workbench.core.arrays import Floats, Samples, at_least
from workbench.transforms.stft import Stft

CONTEXT = 0.4
"""Seconds of sound on either side of a call, from which the noise is told."""

TAIL = 0.25
"""Seconds of reverberation that a call's sound holds."""

_WINDOW = 0.04  # s
_WIDTH, _JITTER, _SWEEP = 0.5, 0.003, 0.006  # of a sideband: bins, share of its frequency, s
_ONSET, _DECAY = 0.015, 0.15  # s
_ECHO, _BETWEEN, _OFF_COMB = 0.6, 0.01, 0.5  # each pattern's power at first, against the comb's
_SMOOTH_TIME, _SMOOTH_HERTZ = 0.25, 600.0
_ROUNDS = 4
_LEAST_WEIGHT = 1e-6
_ULTRASOUND = 20_000.0  # Hz. A call that reaches this may go on above what the network saw
_TINY = 1e-14

_Part = tuple[slice, Floats]  # some frames, and a pattern or its power in those


def comb_samples(
    samples: Samples, rate: int, start: int, call: Pulsed, neighbours: Sequence[Whistle]
) -> Samples:
    """The call alone, out of `samples` that begin at sample `start` of the recording."""
    if not (peak := abs(samples).max(initial=0)):
        return samples
    stft = Stft.lasting(_WINDOW, rate)
    cells = stft.forward(samples / peak)
    hertz = stft.frequencies(rate).astype(np.float32)
    hertz = hertz[: hertz.searchsorted(np.inf if call.high > _ULTRASOUND else 2 * call.high) + 2]
    times = (start + stft.hop * np.arange(len(cells))) / rate
    heard = np.square(abs(cells[:, : len(hertz)]))
    noise = _noise(heard)
    own = list(_patterns(call, times, hertz))
    others = (pattern for one in neighbours for pattern in _patterns(one, times, hertz))
    size = max(round(_SMOOTH_TIME * rate / stft.hop), 1), round(_SMOOTH_HERTZ / hertz[1])
    parts = [_sounding(pattern, size[0]) for pattern in chain(own, others)]
    parts = _fitted(parts, heard, noise, size)
    wanted = _summed(parts[: len(own)], heard)
    cells[:, : len(hertz)] *= wanted / (wanted + _summed(parts[len(own) :], heard) + noise)
    cells[:, len(hertz) :] = 0
    return np.asarray(stft.inverse(cells, len(samples)) * peak, np.float32)


def _sounding(pattern: Floats, margin: int) -> _Part:
    """Without its silent frames, but for a margin. Most neighbours fill only a few."""
    frames = np.flatnonzero(pattern.any(axis=1))
    first, last = frames[[0, -1]] if len(frames) else (0, 0)
    rows = slice(max(first - margin, 0), last + 1 + margin)
    return rows, pattern[rows].copy()


def _fitted(parts: list[_Part], heard: Floats, noise: Floats, size: tuple[int, int]) -> list[_Part]:
    """The power of each pattern, under an envelope that is smooth over `size` frames and bins."""
    import cv2  # slow to import

    def smoothed(values: Floats) -> Floats:
        return at_least(cv2.blur(values, size[::-1], borderType=cv2.BORDER_REFLECT), 0)

    spread = [(rows, smoothed(pattern)) for rows, pattern in parts]
    total = _summed(spread, heard) + len(parts) * _LEAST_WEIGHT
    envelope = smoothed(at_least(heard - noise, 0)) / total + _TINY
    shares = [p / (near + _LEAST_WEIGHT) for (_, p), (_, near) in zip(parts, spread, strict=True)]
    powers: list[_Part] = [(rows, envelope[rows] * pattern) for rows, pattern in parts]
    for _ in range(_ROUNDS):
        ratio = heard / (_summed(powers, heard) + noise)
        for (rows, power), share in zip(powers, shares, strict=True):
            np.multiply(smoothed(power * ratio[rows]), share, out=power)
    return powers


def _summed(parts: list[_Part], like: Floats) -> Floats:
    total = np.zeros_like(like)
    for rows, values in parts:
        total[rows] += values
    return total


def _noise(heard: Floats) -> Floats:
    """The mean power in each bin without calls, from the lowest fifth of the frames that sound."""
    live = heard[heard.any(axis=1)]
    return np.asarray(4.5 * np.sort(live, axis=0)[len(live) // 5] + _TINY)


def _patterns(call: Whistle, times: Floats, hertz: Floats) -> Iterator[Floats]:
    """Each indexed [frame, bin]. A whistle is only its lines."""
    if not isinstance(call, Pulsed):
        yield _lines([call, *call.overtones], times, hertz)
        return
    rates, spread, presence = _course(call, times)
    teeth = np.maximum(np.rint(hertz / rates), 1)
    comb = presence * _bell(hertz - teeth * rates, np.hypot(_WIDTH * hertz[1], teeth * spread))
    yield comb
    yield _ECHO * _reverberation(comb + _BETWEEN * presence, times[1] - times[0])
    yield np.broadcast_to(_BETWEEN * presence, comb.shape)
    if others := [line for line in call.overtones if line.number <= HIGH_TONE]:
        yield _OFF_COMB * _lines(others, times, hertz)


def _reverberation(pattern: Floats, hop: float) -> Floats:
    """The pattern a frame later, dying away exponentially. `hop` is in seconds."""
    kept, echo = math.exp(-hop / _DECAY), np.zeros_like(pattern)
    for frame in range(1, len(pattern)):
        echo[frame] = kept * echo[frame - 1] + (1 - kept) * pattern[frame - 1]
    return echo


def _lines(lines: Sequence[Contour], times: Floats, hertz: Floats) -> Floats:
    pattern = np.zeros((len(times), len(hertz)), np.float32)
    for line in lines:
        rows = slice(*times.searchsorted((line.start - 3 * _ONSET, line.end + 3 * _ONSET)))
        centres, spread, presence = _course(line, times[rows])
        pattern[rows] += presence * _bell(hertz - centres, np.hypot(_WIDTH * hertz[1], spread))
    return pattern


def _course(contour: Contour, times: Floats) -> tuple[Floats, Floats, Floats]:
    """Columns: its frequency, the hertz that it covers within a frame, and whether it sounds."""

    def at(seconds: Floats) -> Floats:
        return np.interp(seconds, contour.times, contour.hertz).astype(np.float32)[:, None]

    centres = at(times)
    spread = np.hypot(_JITTER * centres, (at(times + _SWEEP) - at(times - _SWEEP)) / 2)
    beyond = np.maximum(contour.start - times, times - contour.end) / _ONSET
    return centres, spread, np.exp(-np.square(beyond.clip(0, 5))).astype(np.float32)[:, None]


def _bell(away: Floats, width: Floats) -> Floats:
    """With heavier tails than a Gaussian, since a rate is never exactly right."""
    return np.asarray(1 / np.square(1 + np.square(away / width) / 3))

"""From the peaks of the salience to smooth parts, and from those to each animal's call."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from workbench.calls.pulsed.inputs import ENVELOPE_RATE, PER_OCTAVE, RATES
from workbench.calls.pulsed.salience import Salience
from workbench.core.arrays import Flags, Floats, Integers

_LEAST_CHANCE, _EDGE = 0.06, 0.3  # of a peak, and of one that begins or ends a call
_SKIPPED = 2  # frames without a peak that a part may pass
_MISS, _MISS_OF_SLOPE = 1.6, 0.4  # rates by which a peak may miss the course of the one before

# Evidence is the sum of the chances above `_DOUBTFUL`. The costs below are weighed against it.
_DOUBTFUL, _LEAST_EVIDENCE = 0.21, 0.3
_CALL = 5.0  # of beginning a call. More loses short calls, and less parts a call at its pauses
_ALONE = 0.9  # of the plainest part's evidence, if that is less: a brief call is still weighed
_RIVAL = 6.0  # that a call needs during a plainer one. Less takes echoes for second callers
_TOGETHER = 2.0  # that both need in the same frames
_PAUSE, _FILLED_PAUSE, _OVERLAP = 0.3, 0.06, 0.1  # for each frame between two parts
_JUMP, _NEAR = 1.0, 9  # of missing the course by so many rates, and as much again at two octaves
_OPENING, _SLOWING = -1.5, 2.0  # of a leap up from slow pulses, as calls open; and down to them
_LATEST_ECHO, _SAME = 16, 0.7  # frames; and rates within which it repeats a call
_ALIAS = 0.08  # of its rate
_SLOW, _LEAP = 105, 12  # in `RATES`: 380 Hz, and half an octave


class Part(NamedTuple):
    """Peaks through which the rate changes smoothly. `places` and `slopes` count in `RATES`."""

    frames: Integers
    places: Floats
    slopes: Floats
    chances: Floats

    @property
    def rates(self) -> Floats:
        return np.asarray(RATES[0] * 2 ** (self.places / PER_OCTAVE))

    @property
    def evidence(self) -> float:
        return float((self.chances - _DOUBTFUL).sum())

    def only(self, kept: Integers | Flags | slice) -> "Part":
        return Part(self.frames[kept], self.places[kept], self.slopes[kept], self.chances[kept])


def voices(salience: Salience) -> list[Part]:
    """The peaks of each call, at most one to a frame.

    Parts are chained by a linear assignment, in which each also may begin a call or be left out.
    """
    parts = [part for part in _parts(_peaks(salience)) if part.evidence > _LEAST_EVIDENCE]
    if not (count := len(parts)):
        return []
    costs = np.full((2 * count, 2 * count), np.inf)
    evidence, own = np.array([part.evidence for part in parts]), np.arange(count)
    costs[:count, :count] = _link_costs(parts, salience) - evidence
    costs[own, own] = costs[own, count + own] = costs[count:, count:] = 0
    costs[count + own, own] = min(_CALL, _ALONE * evidence.max()) - evidence
    following = scipy.optimize.linear_sum_assignment(costs)[1]
    found = []
    for place in sorted(set(following[count:]) - set(count + own)):
        chain = [parts[place]]
        while (place := following[place]) < count:
            chain.append(parts[place])
        if len(plain := np.flatnonzero((voice := _strung(chain)).chances > _EDGE)) > 1:
            found.append(voice.only(np.s_[plain[0] : plain[-1] + 1]))
    return _without_echoes(found)


def _strung(chain: Sequence[Part]) -> Part:
    """Where two overlap, the earlier one is only reverberating."""
    stops = [part.frames[0] for part in chain[1:]] + [np.inf]
    return _joined(part.only(part.frames < stop) for part, stop in zip(chain, stops, strict=True))


def _without_echoes(found: list[Part]) -> list[Part]:
    """A faint call during a plainer one is its echo or harmonic, and only lengthens it."""
    kept: list[Part] = []
    for voice in sorted(found, key=lambda one: -one.evidence):
        for place, other in enumerate(kept):
            before, after = voice.frames < other.frames[0], voice.frames > other.frames[-1]
            if not (before | after).all() and not _is_rival(voice, other):
                kept[place] = _joined([voice.only(before), other, voice.only(after)])
                break
        else:
            kept.append(voice)
    return kept


def _is_rival(voice: Part, other: Part) -> bool:
    """Whether it is a second caller. A call's own parts overlap only as they reverberate."""
    _, own, its = np.intersect1d(voice.frames, other.frames, return_indices=True)
    both = voice.only(own)._replace(chances=np.minimum(voice.chances[own], other.chances[its]))
    return _unexplained(voice, other) >= _RIVAL and _unexplained(both, other) >= _TOGETHER


def _unexplained(voice: Part, other: Part) -> float:
    """The least evidence that is left, if it is partly the other's echo, (sub)harmonic or alias."""
    lags = np.arange(_LATEST_ECHO)[:, None]
    apart = voice.places - np.interp(
        voice.frames - lags, other.frames, other.places, np.nan, np.nan
    )
    interval = abs(apart[0])
    harmonics = PER_OCTAVE * np.log2(np.rint(2 ** (interval / PER_OCTAVE)).clip(2, 8))
    aliases = abs(np.interp(voice.frames, other.frames, other.rates) - ENVELOPE_RATE)
    aliased = (abs(aliases / voice.rates - 1) < _ALIAS) & (voice.places < _SLOW)
    own = ~(aliased | (abs(interval - harmonics) < _SAME) | (abs(apart) < _SAME))
    return float((own @ (voice.chances - _DOUBTFUL)).min())


def _joined(parts: Iterable[Part]) -> Part:
    return Part(*map(np.concatenate, zip(*parts, strict=True)))


def _peaks(salience: Salience) -> Part:
    """All of them, refined by parabolic interpolation."""
    odds = salience.log_odds
    below, at, above = odds[:, :-2], odds[:, 1:-1], odds[:, 2:]
    cells = ((at > below) & (at >= above) & (at > np.log(_LEAST_CHANCE))).nonzero()
    below, at, above = (1 / (1 + np.exp(-one[cells])) for one in (below, at, above))
    shifts = np.log(above / below) / (2 * np.log(at * at / below / above) + 1e-6)
    return Part(cells[0], cells[1] + 1 + shifts, salience.slopes[:, 1:-1][cells], at)


def _parts(peaks: Part) -> list[Part]:
    """In order of start. Peaks are linked greedily, the surest and best aligned first."""
    links: list[tuple[float, int, int]] = []
    for step in range(1, int(np.bincount(peaks.frames, minlength=1).max()) * (_SKIPPED + 2)):
        before, after = peaks.only(np.s_[:-step]), peaks.only(np.s_[step:])
        gaps, slopes = after.frames - before.frames, (before.slopes + after.slopes) / 2
        misses = abs(after.places - before.places - gaps * slopes) / (
            _MISS + _MISS_OF_SLOPE * abs(slopes)
        )
        costs = gaps + misses - np.minimum(before.chances, after.chances)
        near = np.flatnonzero((misses < 1) & (gaps > 0) & (gaps <= _SKIPPED + 1))
        links += zip(costs[near].tolist(), near.tolist(), (near + step).tolist(), strict=True)
    following, firsts = dict[int, int](), set(range(len(peaks.frames)))
    for _, one, other in sorted(links):
        if one not in following and other in firsts:
            following[one] = other
            firsts.remove(other)
    runs = [[first] for first in sorted(firsts)]
    for run in runs:
        while run[-1] in following:
            run.append(following[run[-1]])
    return [peaks.only(np.array(run)) for run in runs]


def _link_costs(parts: Sequence[Part], salience: Salience) -> Floats:
    """Indexed [part, the part that may follow it in a call]."""
    heads, tails = (
        Part(*np.array([[column[end] for column in part] for part in parts]).T) for end in (0, -1)
    )
    firsts, lasts = heads.frames.astype(int), tails.frames.astype(int)[:, None]
    rises = heads.places - tails.places[:, None]
    glides = (firsts - lasts).clip(-4, 4) * (tails.slopes[:, None] + heads.slopes) / 2
    costs = _JUMP * (abs(rises - glides) / _NEAR).clip(max=1)
    costs += _JUMP * (abs(rises) / (2 * PER_OCTAVE)).clip(max=1)
    costs += _OPENING * ((tails.places[:, None] < _SLOW) & (rises > _LEAP))
    costs += _SLOWING * ((heads.places < _SLOW) & (rises < -_LEAP))
    # A pause costs less where another call, or pulses of no clear rate, fill it.
    filled = (1 / (1 + np.exp(-salience.log_odds))).sum(axis=1).clip(max=1)
    paused = np.cumsum(_PAUSE + (_FILLED_PAUSE - _PAUSE) * filled)
    costs += (paused[firsts] - paused[lasts]).clip(0)
    lost = np.zeros((len(parts), len(filled)))  # by ending a part at each frame
    for row, part in zip(lost, parts, strict=True):
        row[part.frames] = part.chances - _DOUBTFUL + _OVERLAP
    costs += lost[:, ::-1].cumsum(axis=1)[:, ::-1][:, firsts]
    return np.where((firsts > firsts[:, None]) & (lasts < lasts.T), costs, np.inf)

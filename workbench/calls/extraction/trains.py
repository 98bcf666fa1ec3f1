"""The sound of a click train: the impulsive sound, let through around each of its clicks."""

import hashlib
from collections.abc import Sequence

import numpy as np

from workbench.audio.sound import Sound, derived_key
from workbench.calls.clicks import Clicks, Train
from workbench.core.arrays import Floats, Integers, Samples

_LEAD = 0.0005  # seconds before its peak at which a click begins
_TAIL = 0.03  # seconds for which it may ring, unless another click comes first
_TAIL_IN_BURST = 0.001
_BURST_EDGE = 0.005
_FADE = 0.0002


class Gated(Sound):
    """A sound within `spans`, which are rows of first and last sample, in order and apart.

    Each edge is a linear fade over `fade` samples, so gates that meet add up to the whole.
    """

    def __init__(self, sound: Sound, spans: Integers, fade: int) -> None:
        digest, half = hashlib.sha1(spans.tobytes()).hexdigest(), max(fade // 2, 1)
        first, last = (spans[0, 0] - half, spans[-1, 1] + half) if len(spans) else (0, 0)
        start = min(max(int(first), sound.start), sound.stop)
        stop = max(min(int(last), sound.stop), start)
        super().__init__(sound.rate, start, stop, derived_key("gated", sound.key, digest, half))
        self._sound, self.spans, self._half = sound, spans, half

    def _read(self, start: int, stop: int) -> Samples:
        half = self._half
        first = np.searchsorted(self.spans[:, 1], start - half, "right")
        last = np.searchsorted(self.spans[:, 0], stop + half)
        gain = np.zeros(stop - start, np.float32)
        if first >= last:
            return gain
        for opens, closes in self.spans[first:last].tolist():
            low, high = max(opens - half, start), min(closes + half, stop)
            since = np.arange(low - opens, high - opens, dtype=np.float32) + 0.5
            rise, fall = since.clip(-half, half), (since - (closes - opens)).clip(-half, half)
            gain[low - start : high - start] += (rise - fall) / (2 * half)
        return self._sound.read(start, stop) * gain


def train_sounds(impulsive: Sound, clicks: Clicks, trains: Sequence[Train]) -> list[Gated]:
    """The sound of each train, burst pulse or set of impulses. No two share a sample.

    `clicks` are all the impulses in the sound, since any of them ends the one before. Echoes stay
    with their click. A burst pulse holds its whole span, but for the clicks of other calls.
    """
    bursts = {n: one for n, one in enumerate(trains) if one.kind == "burst pulse"}
    owners = np.full(len(clicks), -1)
    for number, train in enumerate(trains):
        owners[np.searchsorted(clicks.time, train.times).clip(max=len(clicks) - 1)] = number
    echoed = clicks.echo > 0
    onsets = np.concatenate([clicks.time, (clicks.time + clicks.echo)[echoed]]) - _LEAD
    owners = np.concatenate([owners, owners[echoed]])
    order = onsets.argsort(kind="stable")
    onsets, owners = np.append(-np.inf, onsets[order]), np.append(-1, owners[order])

    # Between any two of these times, the sound has one owner.
    spans = [(one.begin - _BURST_EDGE, one.end + _BURST_EDGE) for one in bursts.values()]
    ends = [onsets[1:] + _LEAD + tail for tail in (_TAIL, _TAIL_IN_BURST)[: 1 + bool(bursts)]]
    edges = np.unique(np.concatenate([onsets[1:], *ends, np.ravel(spans)]))
    middles = (edges[:-1] + edges[1:]) / 2
    latest = np.searchsorted(onsets, middles) - 1
    since = middles - onsets[latest] - _LEAD
    owner = np.where(since < _TAIL, owners[latest], -1)
    in_train = np.array([*(one.number > 0 for one in trains), False])
    for number, span in zip(bursts, spans, strict=True):
        inside = slice(*np.searchsorted(middles, span))
        spared = in_train[owner[inside]] & (since[inside] < _TAIL_IN_BURST)
        owner[inside] = np.where(spared, owner[inside], number)
    return _gates(impulsive, edges, owner, len(trains))


def _gates(sound: Sound, edges: Floats, owner: Integers, count: int) -> list[Gated]:
    """A gate for each owner of the spans between the edges."""
    changes = np.flatnonzero(np.diff(owner, prepend=-2, append=-2))
    samples = np.rint(edges[changes] * sound.rate).astype(np.int64)
    spans, owner = np.column_stack([samples[:-1], samples[1:]]), owner[changes[:-1]]
    return [Gated(sound, spans[owner == n], round(_FADE * sound.rate)) for n in range(count)]

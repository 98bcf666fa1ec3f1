"""Applying strokes to stems. What one stem loses the other gains, so they still add up.

Projects store the strokes and not their sound. So the mask here is part of the project's format:
a change to it needs a new kind of stroke.
"""

import itertools
import threading
from collections.abc import Mapping, Sequence
from weakref import WeakValueDictionary

import numpy as np

from workbench.audio.sound import Remainder, Sound, Sum, derived_key
from workbench.core.arrays import Floats, Samples
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.strokes import Stroke
from workbench.transforms.stft import Stft

_SOFT = 0.2  # the share of a brush's radius over which it fades


def painted(
    stems: Mapping[int, Sound], strokes: Sequence[Stroke], excerpt: Excerpt
) -> dict[int, Sound]:
    """The stems' sounds after the strokes, which are applied in order."""
    gains: dict[int, list[_Patch]] = {id: [] for id in stems}
    losses: dict[int, list[_Patch]] = {id: [] for id in stems}

    def now(id: int, start: int, stop: int) -> tuple[Sound, list[_Patch]]:
        """The stem as painted so far, valid only in that span, and the patches in it."""
        gained, lost = (
            [patch for patch in patches[id] if patch.start < stop and patch.stop > start]
            for patches in (gains, losses)
        )
        if not gained and not lost:
            return stems[id], []
        sound = Remainder(Sum([stems[id], *gained], excerpt.rate), Sum(lost, excerpt.rate))
        return sound, gained + lost

    for stroke in strokes:
        window = _window(stroke, excerpt.rate)
        start = max(stroke.span[0] - window, excerpt.start)
        stop = min(stroke.span[1] + window, excerpt.stop)
        for source in stroke.sources if start < stop else ():
            patch = _Patch(*now(source, start, stop), stroke, start, stop)
            patch = _patches.setdefault(patch.key, patch)
            losses[source].append(patch)
            gains[stroke.target].append(patch)
    return {id: now(id, excerpt.start, excerpt.stop)[0] for id in stems}


class _Patch(Sound):
    """A sound under a stroke's STFT mask, computed when read, after the patches `beneath`."""

    def __init__(
        self, sound: Sound, beneath: Sequence["_Patch"], stroke: Stroke, start: int, stop: int
    ) -> None:
        shape = stroke.shape, stroke.points, stroke.across, stroke.up, stroke.logarithmic
        key = derived_key("patch", sound.key, shape, start, stop)
        super().__init__(sound.rate, start, stop, key)
        self._sound, self._beneath, self._stroke = sound, beneath, stroke
        self._samples: Samples | None = None
        self._lock = threading.Lock()

    def _read(self, start: int, stop: int) -> Samples:
        # From the bottom up: recursion would overflow on a long chain of overlapping strokes.
        waiting = [self]
        while self._samples is None:
            if below := next((one for one in waiting[-1]._beneath if one._samples is None), None):
                waiting.append(below)
            else:
                waiting.pop()._compute()
        return self._samples[start - self.start : stop - self.start]

    def _compute(self) -> None:
        with self._lock:
            if self._samples is None:
                self._samples = self._masked()

    def _masked(self) -> Samples:
        window = _window(self._stroke, self.rate)
        stft = Stft(window, window // 4)
        coefficients = stft.forward(self._sound.read(self.start, self.stop))
        samples = self.start + stft.hop * np.arange(len(coefficients), dtype=float)
        cover = _box if self._stroke.shape == "box" else _brush
        coefficients *= cover(self._stroke, samples, stft.frequencies(self.rate))
        return stft.inverse(coefficients, self.stop - self.start).astype(np.float32)


_patches: WeakValueDictionary[str, _Patch] = WeakValueDictionary()
"""Shared with earlier states of the work, so that a new stroke costs only its own patches."""


def _window(stroke: Stroke, rate: int) -> int:
    """The STFT size that resolves the stroke's width and its height equally well."""
    samples, hertz = np.array(stroke.points).T
    if stroke.shape == "box":
        across, up = np.ptp(samples), np.ptp(hertz)
    else:
        across, up = stroke.across, stroke.up * (np.median(hertz) if stroke.logarithmic else 1)
    size = np.sqrt(4 * max(across, 1) * rate / max(up, 1e-3))
    return int(2 ** np.clip(round(np.log2(size)), 4, 13))


def _box(stroke: Stroke, samples: Floats, hertz: Floats) -> Floats:
    """Indexed [frame, bin]. A cell on the edge counts for the part of it that lies inside."""
    shares = []
    for axis, corners in zip((samples, hertz), np.array(stroke.points).T, strict=True):
        half = (axis[1] - axis[0]) / 2
        low, high = np.maximum(axis - half, axis[0]), np.minimum(axis + half, axis[-1])
        inside = np.minimum(high, corners.max()) - np.maximum(low, corners.min())
        shares.append(np.maximum(inside / (high - low), 0).astype(np.float32))
    return np.asarray(np.outer(*shares))


def _brush(stroke: Stroke, samples: Floats, hertz: Floats) -> Floats:
    """Indexed [frame, bin]. Distances are in radii of the brush."""

    def height(frequencies: Floats) -> Floats:
        places = np.log(np.maximum(frequencies, 1e-3)) if stroke.logarithmic else frequencies
        return np.asarray(places / stroke.up)

    across, up = samples / stroke.across, height(hertz)
    path = np.array(stroke.points)
    path = np.column_stack([path[:, 0] / stroke.across, height(path[:, 1])])
    mask = np.zeros((len(across), len(up)), np.float32)
    for one, other in itertools.pairwise([path[0], *path]):
        low, high = np.minimum(one, other) - 1, np.maximum(one, other) + 1
        frames = slice(*np.searchsorted(across, (low[0], high[0])))
        bins = slice(*np.searchsorted(up, (low[1], high[1])))
        x, y, (dx, dy) = across[frames, None] - one[0], up[bins] - one[1], other - one
        along = np.clip((x * dx + y * dy) / max(dx**2 + dy**2, 1e-12), 0, 1)
        cover = np.minimum((1 - np.hypot(x - along * dx, y - along * dy)) / _SOFT, 1)
        mask[frames, bins] = np.maximum(mask[frames, bins], cover)
    return mask

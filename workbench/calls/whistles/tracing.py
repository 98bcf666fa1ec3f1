"""Finding the whistles in a sound of any length, a block at a time."""

from collections.abc import Iterator

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.whistles.bridging import bridged
from workbench.calls.whistles.contour import STEP, Contour, Whistle
from workbench.calls.whistles.crossings import LONGEST_KNOT, through_crossings
from workbench.calls.whistles.harmonics import tied
from workbench.calls.whistles.linking import fragments
from workbench.calls.whistles.ridges import Points, Ridges
from workbench.calls.whistles.settings import WhistleSettings as WhistleSettings
from workbench.core.arrays import Floats
from workbench.core.progress import Progress, no_progress, portion

_BLOCK, _MARGIN = 1600, 40  # frames
_CLEAR = 0.04  # s for which a whistle must stand above the threshold
_SMOOTHING = 6  # frames either way
_JUMP, _JUMP_GAP = 0.08, 9  # a change of this share within so many frames may be a step


def trace(
    stem: Sound,
    start: int,
    stop: int,
    settings: WhistleSettings | None = None,
    mixture: Sound | None = None,
    progress: Progress = no_progress,
) -> tuple[Whistle, ...]:
    """The whistles between samples `start` and `stop`, in the order in which they begin.

    A clean stem has no noise to judge a whistle against, so give the `mixture` that it came from.
    """
    settings = settings or WhistleSettings()
    ridges = Ridges(stem, mixture or stem, settings)
    frames = range(-(-start // ridges.hop), -(-stop // ridges.hop))
    step = ridges.hop / stem.rate
    tracks = _tracks(ridges, frames, round(settings.longest_gap / step), portion(progress, 0, 0.95))
    contours = [_contour(track, step) for track in tracks if _is_whistle(track, settings)]
    contours.sort(key=lambda contour: (contour.start, contour.hertz[0]))
    whistles = tied(contours, portion(progress, 0.95, 1))
    progress(1.0)
    return tuple(whistles)


def _tracks(
    ridges: Ridges, frames: range, longest_gap: int, progress: Progress
) -> Iterator[Points]:
    """Tracks that the next block might continue are held back, so joins cut no whistle."""
    unfinished: list[Points] = []
    for first in range(0, len(frames), _BLOCK):
        block = frames[first : first + _BLOCK]
        share = portion(progress, first / len(frames), (first + len(block)) / len(frames))
        wider = frames[max(0, first - _MARGIN) : first + _BLOCK + _MARGIN]
        around = frames[: first + _BLOCK][-_BLOCK:]
        # A fragment belongs to each block for the frames that it has there.
        for run in fragments(ridges.within(wider, around, share)):
            inside = run[(block.start <= run["frame"]) & (run["frame"] < block.stop)]
            if len(inside):
                unfinished.append(inside)
        tracks = through_crossings(bridged(unfinished, longest_gap))
        horizon = block.stop - max(longest_gap, LONGEST_KNOT) - _MARGIN
        unfinished = [track for track in tracks if track["frame"][-1] >= horizon]
        yield from (track for track in tracks if track["frame"][-1] < horizon)
    yield from unfinished


def _is_whistle(track: Points, settings: WhistleSettings) -> bool:
    if len(track) * STEP < settings.shortest:
        return False
    clear = min(len(track), round(_CLEAR / STEP))
    return bool(np.sort(track["height"])[-clear] >= settings.threshold) and not _wanders(track)


def _wanders(track: Points) -> bool:
    """The peak of a band of noise jitters about, and gets nowhere."""
    low, middle, high = np.percentile(track["hertz"], (10, 50, 90))
    jitter = np.median(abs(np.diff(track["hertz"][::2], 2)))
    early, _, late = map(np.median, np.array_split(track["hertz"], 3))
    return bool(jitter > max(middle / 100, (high - low) / 12, abs(late - early) / 5))


def _contour(track: Points, step: float) -> Contour:
    """A point for every frame: gaps are filled and jitter is smoothed, but steps stay sharp."""
    heard, hertz = track["frame"], track["hertz"].astype(float)
    frames = np.arange(heard[0], heard[-1] + 1)
    gaps, slopes = np.diff(heard), abs(track["slope"])
    swept = (gaps + 6) * np.maximum(slopes[1:], slopes[:-1])
    jumps = (abs(np.diff(hertz)) > np.maximum(_JUMP * hertz[:-1], swept)) & (gaps <= _JUMP_GAP)
    cuts = np.flatnonzero(jumps) + 1
    spans = np.split(frames, (heard[cuts - 1] + heard[cuts] + 1) // 2 - heard[0])
    pieces = zip(spans, np.split(heard, cuts), np.split(hertz, cuts), strict=True)
    smooth = np.concatenate([_smoothed(np.interp(*piece)) for piece in pieces])
    levels = np.full(len(frames), np.nan)
    levels[heard - heard[0]] = track["level"]
    return Contour(frames * step, smooth, levels)


def _smoothed(hertz: Floats) -> Floats:
    """Continued past its ends by reflection, so that a sweep keeps its slope to the last."""
    weights = np.hanning(2 * _SMOOTHING + 3)[1:-1]
    padded = np.pad(hertz, _SMOOTHING, mode="reflect", reflect_type="odd")
    return np.convolve(padded, weights / weights.sum(), mode="valid")

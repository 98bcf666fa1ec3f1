"""Finding the whistles in a sound of any length, a block at a time. The stages are in `tracer`."""

from collections.abc import Generator, Iterator
from contextlib import closing

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.network import trained
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.settings import WhistleSettings as WhistleSettings
from workbench.calls.whistles.tracer.harmonics import tied
from workbench.calls.whistles.tracer.joins import LONGEST_JOIN, Joins
from workbench.calls.whistles.tracer.linking import linked
from workbench.calls.whistles.tracer.ridges import MARGIN, POINT, Points, ridge_points
from workbench.calls.whistles.tracer.screening import IN_STEM, STEM_SHARE, Screened, worth_tracing
from workbench.calls.whistles.tracer.smoothing import contour_of
from workbench.calls.whistles.tracer.spectrogram import BLOCK, FRAME, Block, Spectrogram
from workbench.calls.whistles.tracer.tracks import Tracks, fragments
from workbench.core.arrays import Flags, Floats
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, no_progress, portion

_CLEAR = 0.04  # s for which a whistle must stand above the threshold
_EVIDENCE = 20.0  # the least sum of a whistle's scores; less lets in chains of noise
_ABSENT, _PLAIN = -35.0, 18.0  # dB: a point this high, but so weak in the stem, is another stem's
_FLICKER = 4  # frames from point to point within which a faint whistle still counts as sounding
_HELD = 2 * LONGEST_JOIN  # frames before a block's end, in which tracks are not yet final


def trace(
    stem: Sound,
    start: int,
    stop: int,
    settings: WhistleSettings | None = None,
    mixture: Sound | None = None,
    progress: Progress = no_progress,
) -> tuple[Whistle, ...]:
    """The whistles between samples `start` and `stop`, in the order in which they begin.

    Give the `mixture` that the stem came from: it has the noise to judge a whistle against, and
    the faint parts that separation lost.
    """
    settings = settings or WhistleSettings()
    spectrogram = Spectrogram(stem, mixture or stem, (settings.lowest, settings.highest))
    frames = range(-(-start // spectrogram.hop), -(-stop // spectrogram.hop))
    with closing(_blocks(spectrogram, frames, settings, portion(progress, 0, 0.95))) as blocks:
        contours = [
            contour_of(track, ridges, spectrogram.hop / stem.rate, stem.rate / 2)
            for tracks, ridges in _finished_tracks(blocks, settings)
            for track in tracks.only(_are_whistles(tracks, settings))
        ]
    contours.sort(key=lambda contour: (contour.start, contour.hertz[0]))
    whistles = tied(contours, portion(progress, 0.95, 1))
    progress(1.0)
    return tuple(whistles)


def _blocks(
    spectrogram: Spectrogram, frames: range, settings: WhistleSettings, progress: Progress
) -> Generator[tuple[Points, float], None, None]:
    """The ridge points of each block, and the frame at which the next begins, if there is one."""
    numbers = range(frames.start // BLOCK, -(-frames.stop // BLOCK))

    def screened(number: int) -> Screened:
        return Screened.of(spectrogram.block(number, MARGIN))

    def points_of(block: Block | None) -> Points:
        points: Points = np.zeros(0, POINT)
        if block:
            points = ridge_points(block.cells, block.first, trained("ridge_points"))
        kept = (frames.start <= points["frame"]) & (points["frame"] < frames.stop)
        kept &= (settings.lowest <= points["hertz"]) & (points["hertz"] <= settings.highest)
        kept &= (points["in_stem"] > _ABSENT) | (points["height"] < _PLAIN)
        return points.compress(kept)

    progress(0)
    with closing(parallel_map(screened, numbers)) as whole:
        blocks = worth_tracing(whole) if settings.screening else (one.block for one in whole)
        for number, points in enumerate(parallel_map(points_of, blocks), numbers.start):
            yield points, np.inf if number == numbers[-1] else (number + 1) * BLOCK
            progress((number + 1 - numbers.start) / len(numbers))


def _finished_tracks(
    blocks: Iterator[tuple[Points, float]], settings: WhistleSettings
) -> Iterator[tuple[Tracks, Points]]:
    """Tracks, with the ridge points around them. Those that may go on wait for the next block."""

    def judge(_: Tracks, joins: Joins) -> Floats:
        log_odds = trained("track_joins").outputs(joins.rows())[:, 0]
        return np.where(joins.unheard * FRAME <= settings.longest_gap, log_odds, -np.inf)

    ridges = np.zeros(0, POINT)
    waiting = fragments(ridges)
    for points, end in blocks:
        ridges = np.concatenate([ridges, points])
        tracks = linked(waiting + fragments(points), ridges, judge)
        finished = tracks.points["frame"][tracks.lasts] < end - _HELD
        yield tracks.only(finished), ridges
        waiting = tracks.only(~finished)
        ridges = ridges[ridges["frame"] >= waiting.points["frame"].min(initial=2**62)]


def _are_whistles(tracks: Tracks, settings: WhistleSettings) -> Flags:
    points = tracks.points
    clear = tracks.totals(points["height"] >= settings.threshold)
    steps = np.diff(points["frame"], prepend=0)
    steps[tracks.firsts] = 1
    sounding = tracks.totals(np.where(steps <= _FLICKER, steps, 1))
    kept = (tracks.sizes >= 3) & (sounding > settings.shortest / FRAME)
    kept &= tracks.totals(points["in_stem"] > IN_STEM) >= STEM_SHARE * tracks.sizes
    kept &= clear >= np.minimum(tracks.sizes, round(_CLEAR / FRAME))
    return np.asarray(kept & (tracks.totals(np.minimum(points["score"], 4)) >= _EVIDENCE))

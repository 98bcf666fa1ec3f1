"""Tracing every line in a sound of any length, a block at a time. The stages are in `tracer`."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.directions.linking import Phases
from workbench.calls.network import trained
from workbench.calls.ridges.evidence import Evidence
from workbench.calls.ridges.inputs import FRAME
from workbench.calls.ridges.maps import RidgeMap, ridge_map
from workbench.calls.ridges.stretches import Stretch, stretches
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.settings import WhistleSettings
from workbench.calls.whistles.tracer.joins import LONGEST_JOIN, Joins
from workbench.calls.whistles.tracer.linking import linked
from workbench.calls.whistles.tracer.points import POINT, Points, ridge_points
from workbench.calls.whistles.tracer.smoothing import contours_of
from workbench.calls.whistles.tracer.tracks import Tracks, fragments, probabilities
from workbench.core.arrays import Flags, Floats
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, no_progress

_CLEAR = 0.04  # s for which a line must stand above the threshold
_EVIDENCE = 0.55  # the least expected length of a line, as a share of the shortest whistle
_EDGE, _SHORTEST_CUT = 2, 0.02  # frames from an end of the sound, and s of a line there
_CAUTION = 0.5  # log odds against any join. Less breaks fewer whistles, but is less steady
_HELD = 2 * LONGEST_JOIN  # frames before a block's end, in which tracks are not yet final
_LONGEST = round(30 / FRAME)  # frames after which a track is ended, to bound time and memory

OnMap = Callable[[RidgeMap, Stretch], object]


class Mapped(NamedTuple):
    """What linking needs of a block. `end` is the frame at which the next begins, if any does."""

    points: Points
    evidence: Evidence
    end: float


@dataclass(frozen=True, eq=False)
class Line:
    """A contour that has yet to be judged, with the means of its points' fields.

    `support` is the seconds for which the network expects that it is really there.
    """

    contour: Whistle
    support: float
    height: float
    sources: Floats
    activations: Floats


def trace(
    sound: Sound,
    start: int,
    stop: int,
    settings: WhistleSettings | None = None,
    progress: Progress = no_progress,
    phases: Phases | None = None,
    on_map: OnMap | None = None,
) -> list[Line]:
    """The lines between samples `start` and `stop`, in the order in which they begin.

    `on_map` is shown each map, in any order and on any thread.
    """
    settings = settings or WhistleSettings()
    heard = stretches(sound, start, stop) if settings.lowest < sound.rate / 2 else ()
    blocks = [(one, block) for one in heard for block in one.blocks]

    def reported(found: Iterable[Mapped]) -> Iterator[tuple[Stretch, Mapped]]:
        for done, mapped in enumerate(found):
            yield blocks[done][0], mapped
            progress((done + 1) / len(blocks))

    def mapped(at: tuple[Stretch, int]) -> Mapped:
        found = block_points(sound, *at, settings, on_map, phases.beside(sound) if phases else ())
        return found._replace(points=phases.noted(found.points, at[0].start)) if phases else found

    lines: list[Line] = []
    with closing(parallel_map(mapped, blocks)) as found:
        for stretch, some in groupby(reported(found), lambda one: one[0]):
            lines += link_lines((one for _, one in some), stretch, sound.rate, settings, phases)
    progress(1.0)
    return sorted(lines, key=lambda line: (line.contour.start, line.contour.hertz[0]))


def block_points(
    sound: Sound,
    stretch: Stretch,
    block: int,
    settings: WhistleSettings,
    on_map: OnMap | None = None,
    others: Sequence[Sound] = (),
) -> Mapped:
    """The ridge points of one block that lie in the wanted frames and band."""
    highest = min(settings.highest, sound.rate / 2)
    mapped = ridge_map(sound, stretch, block, highest, settings.screening, others)
    points = ridge_points(mapped)
    if on_map:
        on_map(mapped, stretch)
    frames, hertz = points["frame"], points["hertz"]
    kept = (stretch.frames.start <= frames) & (frames < stretch.frames.stop)
    kept &= (settings.lowest <= hertz) & (hertz <= highest)
    end = np.inf if block == stretch.blocks[-1] else mapped.own.stop
    return Mapped(points.compress(kept), mapped.evidence(), end)


def link_lines(
    blocks: Iterable[Mapped],
    stretch: Stretch,
    rate: int,
    settings: WhistleSettings,
    phases: Phases | None = None,
) -> Iterator[Line]:
    """The lines in the blocks of one stretch. Tracks that may go on wait for the next block."""

    def judge(pieces: Tracks, joins: Joins) -> Floats:
        log_odds = trained("track_joins").outputs(joins.features)[:, 0] - _CAUTION
        if phases:
            log_odds = log_odds + phases.log_odds(pieces, joins)
        return np.where(joins.unheard * FRAME <= settings.longest_gap, log_odds, -np.inf)

    origin, highest = stretch.start / rate, min(settings.highest, rate / 2)
    length = (stretch.stop - stretch.start) / rate / FRAME
    waiting, evidence = fragments(np.zeros(0, POINT)), None
    for points, latest, end in blocks:
        if evidence and len(waiting):
            latest = evidence.before(latest, waiting.points["frame"].min())
        tracks, evidence = linked(waiting + fragments(points), latest, judge), latest
        if phases:
            tracks = linked(phases.parted(tracks), evidence, judge)
        firsts, lasts = tracks.points["frame"][[tracks.firsts, tracks.lasts]]
        finished = (lasts < end - _HELD) | (firsts < end - _LONGEST)
        yield from _lines(
            tracks.only(finished & _are_lines(tracks, length, settings)), origin, highest
        )
        waiting = tracks.only(~finished)


def _lines(tracks: Tracks, origin: float, highest: float) -> Iterator[Line]:
    if not len(tracks):
        return
    points, weights = tracks.points, probabilities(tracks.points)
    for contour, span in zip(
        contours_of(tracks, origin, highest),
        map(slice, tracks.firsts, tracks.lasts + 1),
        strict=True,
    ):
        support = float(weights[span].sum())
        height, *means = (
            weights[span] @ points[name][span] / support
            for name in ("height", "sources", "activations")
        )
        yield Line(contour, support * FRAME, float(height), *means)


def _are_lines(tracks: Tracks, length: float, settings: WhistleSettings) -> Flags:
    """A shorter track will do where an end of the sound, of `length` frames, may have cut it."""
    points = tracks.points
    firsts, lasts = points["frame"][tracks.firsts], points["frame"][tracks.lasts]
    cut = (firsts <= _EDGE) | (lasts >= length - 1 - _EDGE)
    shortest = np.where(cut, _SHORTEST_CUT, settings.shortest)
    clear = tracks.totals(points["height"] >= settings.threshold)
    kept = (tracks.sizes >= 3) & (lasts - firsts >= np.rint(shortest / FRAME))
    kept &= clear >= np.minimum(tracks.sizes, round(_CLEAR / FRAME))
    support = tracks.totals(probabilities(points)) * FRAME
    return np.asarray(kept & (support >= _EVIDENCE * shortest))

"""Edits of the pitch tracks of a method that finds no calls, such as harmonic velocity.

Where a new contour follows an old track, it takes that track's sound. So a join, a split or a swap
only moves sound. Where it was drawn afresh, its sound is extracted from what no component holds.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from workbench.audio.sound import Remainder, Sound, Sum
from workbench.calls.annotations import Edits, annotated
from workbench.calls.call import DRAWN, WHISTLE, Call
from workbench.calls.extraction.trains import Gated
from workbench.calls.extraction.whistles import Chorus, WhistleSound
from workbench.calls.extraction.wiener import EDGE
from workbench.calls.matching import best_match, runs
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.core.arrays import Floats
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.method import Component, LazyComponent, Track
from workbench.separation.model.pieces import pieces_of, track_part
from workbench.separation.model.result import Separation
from workbench.separation.model.similarity import distances_of

_FADE = 0.002  # seconds
_ON_TRACK = 0.025  # of the frequency


@dataclass(frozen=True, eq=False)
class _Run:
    """An unbroken part of the track of component `origin`, with its sound."""

    origin: int
    track: Track
    contour: Whistle
    sound: Sound


@lru_cache(maxsize=1024)
def contours_of(track: Track, rate: int) -> tuple[Whistle, ...]:
    """The unbroken parts of a track whose times are on the recording's timeline."""
    found = []
    for run in runs(np.isfinite(track.hertz)):
        times = track.times[run].astype(float) / rate
        if times[-1] > times[0]:
            even = np.linspace(times[0], times[-1], max(round(np.ptp(times) / STEP), 1) + 1)
            hertz = np.interp(even, times, track.hertz[run])
            found.append(Whistle(even, hertz, np.full(len(even), np.nan)))
    return tuple(found)


def retracked(unedited: Separation, edits: Edits) -> Separation:
    """The separation with a component for each new contour, in the suggested grouping."""
    excerpt, components = unedited.excerpt, unedited.decomposition.components
    every = _runs_of(unedited)
    traced = [Call(WHISTLE, run.contour) for run in every]
    calls = annotated(traced, edits, excerpt.seconds, excerpt.band).calls
    gone = [run for run, call in zip(every, calls, strict=False) if call.verdict]
    # Stored groupings rely on this order: as they were drawn, and then what is left of the rest.
    drawn = [e.geometry for e in edits if e.verdict == DRAWN and isinstance(e.geometry, Whistle)]
    contours = [call.contour for call in calls if call.contour and call.counts and call.verdict]
    contours.sort(key=lambda contour: best_match(contour, drawn) or 0)
    contours += [call.contour for call in calls[len(every) :] if call.contour and not call.verdict]

    parts: list[tuple[Component, Sound, int]] = []
    for origin, (component, sound) in enumerate(zip(components, unedited.sounds, strict=True)):
        lost = [run for run in gone if run.origin == origin]
        if not lost:
            parts.append((component, sound, origin))
        elif lost[0].sound is not sound:
            rest = _without(component, sound, lost, excerpt.start)
            parts.append((rest, rest.sound, origin))

    held = Sum([sound for _, sound, _ in parts], excerpt.rate)
    unclaimed = Gated(Remainder(excerpt.sound, held), np.array([[excerpt.start, excerpt.stop]]), 0)
    for number, contour in enumerate(contours, 1):
        sound, model = _sound_along(contour, contours, gone, unclaimed)
        model = model or min(every, key=lambda run: abs(run.contour.start - contour.start))
        track = _track(contour, model, sound.start, excerpt.rate)
        kinds = components[model.origin].kinds
        made = LazyComponent(f"mended {number}", sound, excerpt.start, kinds, track=track)
        parts.append((made, sound, model.origin))

    origins = [origin for _, _, origin in parts]
    suggestion = replace(
        unedited.suggestion,
        labels=tuple(unedited.suggestion.labels[origin] for origin in origins),
        distances=distances_of(unedited.suggestion)[np.ix_(origins, origins)],
    )
    return replace(
        unedited,
        decomposition=unedited.decomposition.holding([component for component, _, _ in parts]),
        sounds=tuple(sound for _, sound, _ in parts),
        suggestion=suggestion,
        grouping=Grouping.suggested(suggestion),
        nested={},
        edits=edits,
        unedited=unedited,
    )


def _runs_of(separation: Separation) -> list[_Run]:
    rate, found = separation.excerpt.rate, []
    for piece in pieces_of(separation.decomposition.components, separation.sounds, ()):
        contours = contours_of(piece.track, rate) if piece.track else ()
        for contour in contours:
            sound = piece.sound
            if len(contours) > 1:
                sound = _during(sound, [(contour.start - EDGE, contour.end + EDGE)])
            assert piece.track
            found.append(_Run(piece.origin, piece.track, contour, sound))
    return found


def _without(component: Component, sound: Sound, lost: Sequence[_Run], zero: int) -> LazyComponent:
    """A stem that was made in blocks, less some runs of its track."""
    track, rate = lost[0].track, sound.rate
    kept = np.ones(len(track.times), bool)
    for run in lost:
        kept &= (track.times < run.contour.start * rate - 1) | (
            track.times > run.contour.end * rate + 1
        )
    track = track_part(track, kept | np.isnan(track.hertz))
    rest = Remainder(sound, Sum([run.sound for run in lost], rate))
    track = replace(track, times=track.times - rest.start)
    return LazyComponent(component.name, rest, zero, component.kinds, track=track)


def _sound_along(
    contour: Whistle, neighbours: Sequence[Whistle], gone: Sequence[_Run], unclaimed: Sound
) -> tuple[Sound, _Run | None]:
    """The contour's sound, and the old run that it follows for longest."""
    misses = [_miss(contour, run.contour) for run in gone]
    followed = np.argmin([*misses, np.full(len(contour.times), _ON_TRACK)], axis=0)
    sounds = [
        *(run.sound for run in gone),
        WhistleSound(Chorus(unclaimed, [contour], neighbours), contour),
    ]
    edges = np.concatenate([[contour.start - STEP / 2], contour.times + STEP / 2])
    parts = []
    for index in np.unique(followed).tolist():
        old = gone[index].contour if index < len(gone) else contour
        spans = [(edges[run.start], edges[run.stop]) for run in runs(followed == index)]
        if index < len(gone):  # A run's sound fades out beyond its track.
            spans = [(a - (a < old.start + STEP), b + (b > old.end - STEP)) for a, b in spans]
        parts.append(_during(sounds[index], spans))
    counts = np.bincount(followed, minlength=len(sounds))[:-1]
    return Sum(parts, unclaimed.rate), gone[int(counts.argmax())] if counts.any() else None


def _miss(contour: Whistle, old: Whistle) -> Floats:
    """How far the old contour lies from each point, as a share of its frequency."""
    beside = abs(contour.times - contour.times.clip(old.start, old.end)) < STEP / 2
    hertz = np.interp(contour.times, old.times, old.hertz)
    return np.where(beside, abs(hertz / contour.hertz - 1), np.inf)


def _during(sound: Sound, spans: Sequence[tuple[float, float]]) -> Sound:
    samples = np.rint(np.multiply(spans, sound.rate)).astype(np.int64)
    return Gated(sound, samples, round(_FADE * sound.rate))


def _track(contour: Whistle, model: _Run, start: int, rate: int) -> Track:
    """A track like the model's, timed from sample `start`. Its further series are unknown."""
    unknown: Floats = np.full(len(contour.times), np.nan)
    series = dict.fromkeys(model.track.series, unknown)
    times = contour.times * rate - start
    return replace(model.track, times=times, hertz=contour.hertz, series=series)

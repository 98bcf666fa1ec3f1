"""Pieces: components placed on the recording's timeline, after the user's cuts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.audio.sound import Part, Sound
from workbench.calls.call import Call
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Flags, Floats
from workbench.separation.model.method import Component, Track

_FADE_SECONDS = 0.002


@dataclass(frozen=True, eq=False)
class Piece:
    """All or part of component number `origin`. Its track's times are on the timeline."""

    name: str
    origin: int
    sound: Sound
    track: Track | None
    call: Call | None = None

    @property
    def whistle(self) -> Whistle | None:
        """Its contour, if it is a whistle or a pulsed call that counts."""
        return self.call.contour if self.call and self.call.counts else None

    def spans(self, sample: float) -> bool:
        """Whether a cut there would leave some of it, and of its track, on both sides."""
        if self.track:
            times = self.track.times
            return len(times) > 3 and bool(times[1] < sample <= times[-2])
        return self.sound.start < sample < self.sound.stop


def pieces_of(
    components: Sequence[Component], sounds: Sequence[Sound], cuts: Iterable[tuple[int, int]]
) -> tuple[Piece, ...]:
    """Apply the `cuts`, each (piece, sample). The head keeps its index; the tail is appended."""
    pieces = []
    for origin, (component, sound) in enumerate(zip(components, sounds, strict=True)):
        track = component.track and replace(
            component.track, times=component.track.times + sound.start
        )
        pieces.append(Piece(component.name, origin, sound, track, component.call))
    for index, sample in cuts:
        whole = pieces[index]
        pieces[index] = _side(whole, sample, later=False)
        pieces.append(_side(whole, sample, later=True))
    return tuple(pieces)


def track_part(track: Track, kept: Flags | slice) -> Track:
    series = {name: values[kept] for name, values in track.series.items()}
    return replace(track, times=track.times[kept], hertz=track.hertz[kept], series=series)


def joined(tracks: Sequence[Track], start: int) -> Track:
    """The tracks as one, timed from `start`, with a NaN at both ends of each."""
    tracks = sorted(tracks, key=lambda track: track.times[0])

    def with_gaps(parts: Iterable[Floats]) -> Floats:
        return np.concatenate([np.pad(part, 1, constant_values=np.nan) for part in parts])

    return replace(
        max(tracks, key=lambda track: track.harmonics),
        times=np.concatenate([np.pad(track.times, 1, "edge") for track in tracks]) - start,
        hertz=with_gaps(track.hertz for track in tracks),
        series={name: with_gaps(t.series[name] for t in tracks) for name in tracks[0].series},
    )


def _side(piece: Piece, sample: int, *, later: bool) -> Piece:
    track = piece.track and track_part(piece.track, (piece.track.times >= sample) == later)
    sound = Part(piece.sound, sample, round(_FADE_SECONDS * piece.sound.rate), later=later)
    return Piece(piece.name + "ab"[later], piece.origin, sound, track)

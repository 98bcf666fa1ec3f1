"""Pitch tracks with the stems that they belong to: mending their links, and their table."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from workbench.core.arrays import Integers
from workbench.core.files import atomic_file
from workbench.separation.model.grouping import BACKGROUND, Group, Grouping
from workbench.separation.model.method import Track
from workbench.separation.model.pieces import track_part
from workbench.separation.model.result import Separation, StemPath
from workbench.tables.writing import csv_text


@dataclass(frozen=True, eq=False)
class StemTrack:
    """The pitch track of piece number `index` of the separation at `level`, with its stem."""

    level: StemPath
    index: int
    name: str
    group: Group
    track: Track

    @cached_property
    def runs(self) -> Integers:
        """The first and last point of each unbroken part. Only a stem made in blocks has many."""
        edges = np.flatnonzero(np.diff(np.isfinite(self.track.hertz), prepend=False, append=False))
        return edges.reshape(-1, 2) - (0, 1)

    def run(self, number: int) -> Track:
        first, last = self.runs[number]
        return track_part(self.track, slice(first, last + 1))


def stem_tracks(separation: Separation) -> list[StemTrack]:
    """The tracks of the separation, and of all that are nested in it."""
    return [
        StemTrack(path, index, piece.name, level.grouping.group(label), piece.track)
        for path, level in separation.levels().items()
        for index, (piece, label) in enumerate(
            zip(level.pieces, level.grouping.labels, strict=True)
        )
        if piece.track and len(piece.track.times)
    ]


def other_group(grouping: Grouping, id: int) -> Group:
    """The next stem in cyclic order, or the background if there is only one stem."""
    ids = [group.id for group in grouping.groups]
    turn = ids if len(ids) > 1 and id != BACKGROUND else [*ids, BACKGROUND]
    return grouping.group(turn[(turn.index(id) + 1) % len(turn)])


def swapped_from(separation: Separation, sample: int, one: int, other: int) -> Grouping:
    """The grouping in which two stems exchange all that they hold from `sample` on."""
    grouping, exchange = separation.grouping, {one: other, other: one}
    for index, (piece, label) in enumerate(zip(separation.pieces, grouping.labels, strict=True)):
        if label not in exchange:
            continue
        if piece.spans(sample):
            grouping = grouping.cut(index, sample)
            grouping = grouping.moved([len(grouping.labels) - 1], exchange[label])
        elif (np.median(piece.track.times) if piece.track else piece.sound.start) >= sample:
            grouping = grouping.moved([index], exchange[label])
    return grouping


def write_tracks(path: Path, separation: Separation) -> None:
    """A row for each point of each track, with times from the start of the recording."""
    found = stem_tracks(separation)
    series = list(dict.fromkeys(name for stretch in found for name in stretch.track.series))

    # Track by track, because an hour has a million rows.
    with atomic_file(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.write(csv_text([["stem", "track", "time_s", "frequency_hz", *series]]))
        for stretch in found:
            stem = separation.full_name((*stretch.level, stretch.group.id))
            for number in range(len(stretch.runs)):
                track = stretch.run(number)
                label = stretch.name + f", stretch {number + 1}" * (len(stretch.runs) > 1)
                blank = np.full(len(track.times), np.nan)
                more = (track.series.get(name, blank) for name in series)
                points = zip(track.times / separation.excerpt.rate, track.hertz, *more, strict=True)
                file.write(csv_text([stem, label, *point] for point in points))

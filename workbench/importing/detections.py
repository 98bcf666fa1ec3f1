"""Files of detections, and which of their detections belong to a recording."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from workbench.audio.clock.timeline import Timeline
from workbench.calls.matching import SpanIndex, same_call
from workbench.calls.whistles.contour import Whistle, redrawn
from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError, reason
from workbench.core.wording import counted
from workbench.importing import pamguard, points, silbido
from workbench.importing.found import Found, Outline
from workbench.tables.selections.matching import name_key

PAMGUARD = "PAMGuard"
PROGRAMS = {
    **dict.fromkeys(pamguard.SUFFIXES, PAMGUARD),
    **dict.fromkeys(silbido.SUFFIXES, "silbido"),
    **dict.fromkeys(points.SUFFIXES, "table"),
}
"""The source that each kind of file is marked with."""

_READERS: dict[str, Callable[[Path], Found]] = {
    PAMGUARD: pamguard.read_pamguard,
    "silbido": silbido.read_silbido,
    "table": points.read_points,
}
_LAST_BLOCK = 0.5  # s of sound that PAMGuard may have searched after the date of a file's end


@dataclass(frozen=True)
class Source:
    """A file of detections. `stamp` changes with it.

    PAMGuard's hold nothing outside `during`, in seconds since 1970. The others are for the
    recordings that they name, or else for the one that they are named after.
    """

    path: Path
    program: str
    stamp: tuple[int, int]
    during: tuple[float, float] | None = None
    recordings: frozenset[str] = frozenset()


class Imported(NamedTuple):
    """Whistles with their programs, clicks, and the span searched, in seconds into a recording."""

    whistles: list[tuple[str, Whistle]]
    clicks: Floats
    span: tuple[float, float]
    programs: list[str]
    notices: list[str]


@dataclass(frozen=True)
class Detections:
    """Files of detections. With `by_name`, one that names no recording must be named after it."""

    sources: tuple[Source, ...]
    notices: tuple[str, ...] = field(default=(), compare=False)
    by_name: bool = False

    @classmethod
    def at(cls, paths: Iterable[Path]) -> Self:
        """Those in these files and folders. One that cannot be read is named in `notices`."""
        paths, sources, notices = list(paths), [], []
        modules = defaultdict(list)
        for path in dict.fromkeys(_files(paths)):
            try:
                source = _source(path)
                if source.program == PAMGUARD:
                    header = pamguard.read_header(path)
                    modules[header.module].append((header.start, source))
                else:
                    named = {name_key(one.recording) for one in _read(source).outlines} - {""}
                    sources.append(replace(source, recordings=frozenset(named)))
            except WorkbenchError as error:
                notices.append(str(error))
            except OSError as error:
                notices.append(f"{path} cannot be read: {reason(error)}.")
        for files in modules.values():
            starts = np.unique([*(start for start, _ in files), np.inf])
            ends = starts[starts.searchsorted([start for start, _ in files], "right")].tolist()
            sources += [
                replace(s, during=(t, end)) for (t, s), end in zip(files, ends, strict=True)
            ]
        if not sources:
            none = f"There are no detections in {', '.join(map(str, paths))}."
            raise WorkbenchError(" ".join(notices[:5]) or none)
        return cls(tuple(sources), tuple(notices), len(sources) > 1)

    def sources_of(self, recording: str | Path, timeline: Timeline | None) -> list[Source]:
        """The files that may hold detections of the recording of this name."""
        name, runs = name_key(recording), _runs(timeline)
        own_name = re.compile(rf"{re.escape(name)}([^0-9a-z][^0-9]*)?")  # such as NAME_s.det

        def fits(source: Source) -> bool:
            if during := source.during:
                return any(during[0] < end and start < during[1] for start, end, _ in runs)
            if source.recordings:
                return name in source.recordings
            return not self.by_name or bool(own_name.fullmatch(name_key(source.path)))

        return list(filter(fits, self.sources))

    def notices_among(self, recordings: Iterable[Path]) -> list[str]:
        """Its `notices`, and one for the rows of tables that name none of these recordings."""
        named = {name for source in self.sources for name in source.recordings}
        if not (absent := sorted(named - set(map(name_key, recordings)))):
            return list(self.notices)
        others = counted(len(absent), "recording that was", "recordings that were")
        left_out = f"The detections of {others} not given are left out, such as {absent[0]}."
        return [*self.notices, left_out]

    def of(self, recording: str | Path, timeline: Timeline | None, channel: int) -> Imported:
        """Raises if no file is for this recording, since its silence would be made up."""
        whistles, clicks = list[tuple[str, Whistle]](), [np.zeros(0)]
        spans, programs, notices = list[tuple[float, float]](), set[str](), list[str]()
        for source in self.sources_of(recording, timeline):
            try:
                found = _read(source)
            except WorkbenchError as error:
                notices.append(str(error))
                continue
            outlines = [
                o for o in found.outlines if name_key(o.recording) in ("", name_key(recording))
            ]
            heard_on = {n for one in outlines for n in one.channels}
            heard_on.update(*(one.channels for one in found.impulses))
            if heard_on and channel not in heard_on:
                notices.append(f"{source.path} has detections only on channel {min(heard_on)}.")
                continue
            outlines = [one for one in outlines if channel in (one.channels or [channel])]
            times = np.array([one.time for one in found.impulses if channel in one.channels])
            own = [(0.0, np.inf)]
            if found.searched and timeline:
                outlines, times, own = _placed(outlines, times, found.searched, timeline)
            if own:
                whistles += [
                    (source.program, one) for one in _new(outlines, whistles, source, notices)
                ]
                clicks.append(times)
                spans += own
                programs.add(source.program)
                notices += found.notices
        if not spans:
            raise WorkbenchError(" ".join([self._none_for(recording, timeline), *notices]))
        span = min(begin for begin, _ in spans), max(end for _, end in spans)
        return Imported(
            whistles, np.unique(np.concatenate(clicks)), span, sorted(programs), notices
        )

    def _none_for(self, recording: str | Path, timeline: Timeline | None) -> str:
        none = f"None of the detections is for {Path(recording).name}"
        if not any(source.during for source in self.sources):
            return f"{none}. Name each file after its recording, or give it a column `recording`."
        when = f"begins at {timeline.start}" if timeline else "has no start time"
        return f"{none}, which {when}. PAMGuard's are found by their time in UTC: check the clock."


def _files(paths: Iterable[Path]) -> Iterator[Path]:
    for path in map(Path.absolute, paths):
        if path.is_dir():
            known = (file for file in path.rglob("[!.]*") if file.suffix.lower() in PROGRAMS)
            yield from sorted(known)
        else:
            yield path


def _source(path: Path) -> Source:
    status = path.stat()
    if not (program := PROGRAMS.get(path.suffix.lower())):
        raise WorkbenchError(f"{path} is not a file of detections ({', '.join(PROGRAMS)}).")
    return Source(path, program, (status.st_size, status.st_mtime_ns))


@lru_cache(4)  # one file often serves many recordings
def _read(source: Source) -> Found:
    return _READERS[source.program](source.path)


def _runs(timeline: Timeline | None) -> list[tuple[float, float, float]]:
    """Each run's start and end in seconds since 1970, and its first second in the recording.

    PAMGuard takes a time without a zone for UTC.
    """
    runs = []
    for begin, end, clock in timeline.runs if timeline else ():
        start = clock.replace(tzinfo=clock.tzinfo or UTC).timestamp()
        runs.append((start, start + end - begin, begin))
    return runs


def _placed(
    outlines: list[Outline], clicks: Floats, searched: tuple[float, float], timeline: Timeline
) -> tuple[list[Outline], Floats, list[tuple[float, float]]]:
    """From seconds since 1970 to seconds into a recording. A contour goes where it begins."""
    placed, times, spans = list[Outline](), list[Floats]([np.zeros(0)]), []
    for start, end, begin in _runs(timeline):
        shift = begin - start
        own = (one for one in outlines if start <= one.times[0] < end)
        placed += [one._replace(times=(one.times + shift).round(6)) for one in own]
        times.append(clicks[(start <= clicks) & (clicks < end)] + shift)
        if searched[0] < end and start < searched[1]:
            last = min(searched[1] + _LAST_BLOCK, end)
            spans.append((max(searched[0], start) + shift, last + shift))
    return placed, np.concatenate(times), spans


def _new(
    outlines: list[Outline], known: list[tuple[str, Whistle]], source: Source, notices: list[str]
) -> list[Whistle]:
    """As whistles, less any that another file has given."""
    whistles = []
    for one in outlines:
        with suppress(WorkbenchError):
            whistles.append(replace(redrawn(None, one.times, one.hertz), confidence=np.nan))
    if left_out := len(outlines) - len(whistles):
        unusable = counted(left_out, "contour")
        notices.append(f"{source.path} has {unusable} without length or pitch, left out.")
    near = SpanIndex(whistle for _, whistle in known)
    return [one for one in whistles if not same_call(one, [known[n][1] for n in near.during(one)])]

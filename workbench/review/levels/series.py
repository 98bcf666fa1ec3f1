"""Which files' levels may be averaged together, and the days that each of those series covers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import PurePosixPath
from typing import NamedTuple

from workbench.audio.clock.continuity import series_of
from workbench.audio.clock.names import readings_of
from workbench.measuring.record import MeasuredFile
from workbench.soundscape.clock import DAY, Run, runs_of

_ZEROS = str.maketrans("123456789", "0" * 9)


class Series(NamedTuple):
    """One channel of one recorder at one site, in one unit. A file with no clock is one by itself.

    `site` is what its files' names share. `zoned` says whether its clock is in UTC.
    """

    site: tuple[str, ...]
    recorder: str
    channel: int
    rate: int
    calibrated: bool
    dated: bool
    zoned: bool

    @property
    def site_name(self) -> str:
        parts = (part.strip("_-. ") for part in self.site)
        return "/".join(part for part in parts if part not in ("", "Z", "UTC"))

    @property
    def unit(self) -> str:
        """Of its spectra."""
        return "dB re 1 µPa²/Hz" if self.calibrated else "dB FS/Hz, uncalibrated"


class Part(NamedTuple):
    """A run of the file at this place in the index."""

    run: Run
    file: int


Days = dict[int, list[Part]]
"""By days since 1970: the parts that lie in each, in order of time."""


def plan_series(files: Sequence[MeasuredFile]) -> dict[Series, Days]:
    """In order of their first sound, and with those of no clock last."""
    found = defaultdict[Series, list[Part]](list)
    for place, (file, site) in enumerate(zip(files, _sites(files), strict=True)):
        dated, zoned = bool(file.timeline), file.utc_offset is not None
        calibrated = file.calibration is not None
        # Its gain, after the comma, matters only where no calibration allows for it.
        recorder = (file.recorder or "").partition(",")[0] if calibrated else file.recorder or ""
        key = Series(site, recorder, file.channel, file.rate, calibrated, dated, zoned)
        found[key] += (Part(run, place) for run in runs_of(file.timeline, file.begin, file.end))
    apart = [one for key, parts in found.items() for one in _told_apart(key, sorted(parts), files)]
    apart.sort(key=lambda one: (not one[0].dated, one[1][0].run.first, one[0]))
    return {series: _by_day(parts) for series, parts in apart}


def titles_of(every: Sequence[Series]) -> dict[Series, str]:
    """What tells each from the others, in words. That of a lone series is blank."""
    words = [
        (
            *(one.site_name, one.recorder, f"channel {one.channel}", f"{one.rate / 1000:g} kHz"),
            "calibrated" if one.calibrated else "uncalibrated",
            "" if one.zoned else "zone unknown",
        )
        for one in every
    ]
    telling = [place for place, column in enumerate(zip(*words, strict=True)) if len({*column}) > 1]
    titles = [", ".join(own[place] for place in telling if own[place]) for own in words]
    if len({*titles}) < len(titles):
        titles = [f"{number}. {title}" for number, title in enumerate(titles, 1)]
    return dict(zip(every, titles, strict=True))


def _sites(files: Sequence[MeasuredFile]) -> Iterator[tuple[str, ...]]:
    """Reading a name is slow, so one that differs from the last only in its time is not read."""
    site, last, time = tuple[str, ...](), "", slice(0, 0)

    def masked(name: str) -> tuple[str, ...]:
        return name[: time.start], name[time].translate(_ZEROS), name[time.stop :]

    for file in files:
        if file.timeline and masked(file.name) != masked(last):
            last, path = file.name, PurePosixPath(file.name)
            site, offset, time = series_of(path), len(last) - len(path.name), slice(0, 0)
            for reading in readings_of(path.stem)[:1]:
                time = slice(offset + reading.first, offset + reading.last)
        yield site if file.timeline else (file.name,)


def _told_apart(
    series: Series, parts: list[Part], files: Sequence[MeasuredFile]
) -> Iterator[tuple[Series, list[Part]]]:
    """A number in a name is taken to count files, unless two of those ran side by side."""

    def rest(part: Part) -> str:
        stem = PurePosixPath(files[part.file].recording).stem
        times = readings_of(stem)
        return stem[: times[0].first] + stem[times[0].last :] if times else stem

    def side_by_side(a: Part, b: Part) -> bool:
        shorter = min(one.run.last - one.run.first for one in (a, b))
        return 2 * (a.run.last - b.run.first) > shorter and rest(a) != rest(b)

    if not any(side_by_side(a, b) for a, b in pairwise(parts)):
        yield series, parts
        return
    by_name = defaultdict[str, list[Part]](list)
    for part in parts:
        by_name[rest(part)].append(part)
    folders = series.site[: -2 if readings_of(files[parts[0].file].recording) else -1]
    yield from ((series._replace(site=(*folders, name)), own) for name, own in by_name.items())


def _by_day(parts: list[Part]) -> Days:
    """Time that files share counts once, for the earlier."""
    days, covered = defaultdict[int, list[Part]](list), float("-inf")
    for run, file in parts:
        for day in range(int(run.first // DAY), int(run.last // DAY) + 1):
            if piece := run.within(max(day * DAY, covered), (day + 1) * DAY):
                days[day].append(Part(piece, file))
        covered = max(covered, run.last)
    return dict(sorted(days.items()))

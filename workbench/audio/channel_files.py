"""Files that are the channels of one recording: finding them, and opening them as one."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from workbench.audio.channel_names import channel_mark
from workbench.audio.clock.settings import ClockSettings
from workbench.audio.decoders.decoder import Decoder
from workbench.audio.limits import check_claims
from workbench.audio.recording import Recording, open_recording
from workbench.audio.sound import derived_key
from workbench.core.arrays import Samples
from workbench.core.errors import WorkbenchError
from workbench.core.files import display_name

_SAME_LENGTH = 0.01  # share by which channels that state no start may differ in length
_NOTED_GAP = 0.1  # seconds of difference in start or length that get a notice


@dataclass(frozen=True, eq=False)
class _JoinedDecoder(Decoder):
    sources: tuple[tuple[Recording, int], ...]  # for each channel, its file and its number there

    def read_into(self, samples: Samples, start: int, channel: int) -> None:
        part, number = self.sources[channel]
        samples[:] = part.channel(number).stored(start, start + len(samples))


@dataclass(frozen=True)
class JoinedRecording(Recording):
    """The channels of several files. Its clock and its checksum are those of the file at `path`."""

    _decoder: _JoinedDecoder = field(kw_only=True, repr=False, compare=False)

    @property
    def files(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(part.path for part, _ in self._decoder.sources))

    @property
    def own_channel(self) -> int:
        return [part.path for part, _ in self._decoder.sources].index(self.path) + 1

    def source_of(self, channel: int) -> tuple[Recording, int]:
        return self._decoder.sources[channel - 1]

    def _key(self, channel: int) -> str:
        part, number = self.source_of(channel)
        return derived_key(part._key(number), self.frames)

    def _check_unchanged(self) -> None:
        """Each file is checked as it is read."""


def open_with_channels(path: str | Path, clock: ClockSettings | None = None) -> Recording:
    """Open a file, with any beside it that are other channels of the same recording."""
    path = Path(path).absolute()
    return open_as_channels(channel_sets([path]).get(path, [path]), path, clock)


def open_as_channels(
    files: Sequence[Path], named: Path | None = None, clock: ClockSettings | None = None
) -> Recording:
    """Open files as one recording, in this order. It goes by the `named` one, or else the first.

    They are aligned at their first samples, and one that ends early reads as silence from there.
    """
    parts = {file.absolute(): open_recording(file, clock) for file in files}
    first = (named or files[0]).absolute()
    if first not in parts:
        raise WorkbenchError(f"{first.name} is not among the channels: {_names(parts)}.")
    lead = parts[first]
    if len(parts) == 1:
        return lead
    notices = [f"{len(parts)} files are read as the channels of one recording: {_names(parts)}."]
    for part in parts.values():
        notices += _differences(part, lead)
        notices += (f"{display_name(part.path)}: {text}" for text in part._decoder.notices)
    sources = tuple((part, n) for part in parts.values() for n in range(1, part.channels + 1))
    rate, channels, frames = lead.rate, len(sources), max(part.frames for part in parts.values())
    check_claims(first, rate, channels)
    joined = JoinedRecording(
        *(first, rate, frames, channels),
        recorder=lead.recorder,
        metadata=lead.metadata,
        _decoder=_JoinedDecoder(first, rate, channels, frames, tuple(notices), sources),
        _size=0,
    )
    return joined.with_clock(lead.clock)


def stored_names(recording: Recording) -> list[str]:
    """Its files, relative to its own folder, for a record. A single file needs none."""

    def relative(file: Path) -> str:
        with suppress(ValueError):  # on another Windows drive
            file = Path(os.path.relpath(file, recording.path.parent))
        return os.fsencode(file.as_posix()).decode(errors="replace")

    return list(map(relative, recording.files)) if len(recording.files) > 1 else []


def open_stored(path: Path, names: Sequence[str], clock: ClockSettings | None = None) -> Recording:
    """Open the recording at `path` with the channels that `stored_names` gave, and no others."""
    path = Path(os.path.abspath(path))  # noqa: PTH100 - links are not followed
    files = [Path(os.path.normpath(path.parent / name)) for name in names]
    return open_as_channels(files or [path], path, clock)


def channel_sets(files: Iterable[Path]) -> dict[Path, tuple[Path, ...]]:
    """For each of the files that is one channel of several in its folder, all of them in order.

    Their names differ only in a channel's mark, and they agree in recorder, rate and start.
    """
    wanted = {file: key for file in files if (key := _set_key(file))}
    named = defaultdict[object, list[Path]](list)
    for folder in {file.parent for file in wanted}:
        with suppress(OSError):
            for file in folder.iterdir():
                named[_set_key(file)].append(file)
    sets = {
        file: together
        for key in set(wanted.values())
        for together in _recorded_together(named[key])
        for file in together
    }
    return {file: sets[file] for file in wanted if file in sets}


def _set_key(file: Path) -> object:
    mark = channel_mark(file.stem)
    return mark and (file.parent, mark.rest.casefold(), file.suffix.lower())


def _recorded_together(files: Sequence[Path]) -> list[tuple[Path, ...]]:
    marks = {file: mark for file in files if (mark := channel_mark(file.stem))}
    alike = defaultdict[object, list[Recording]](list)
    for file in sorted(marks, key=lambda file: marks[file].number) if len(marks) > 1 else ():
        with suppress(WorkbenchError):  # it is named when it is opened by itself
            one = open_recording(file)
            if one.start_time or not marks[file].is_track:
                alike[one.metadata.unit, one.rate, one.start_time].append(one)
    return [
        tuple(one.path for one in parts)
        for parts in alike.values()
        if len(lengths := sorted(one.frames for one in parts)) > 1
        if parts[0].start_time or lengths[0] >= (1 - _SAME_LENGTH) * lengths[-1]
    ]


def _differences(part: Recording, lead: Recording) -> list[str]:
    """Notices on how a file differs from the `lead`. Raises if they cannot be channels."""
    name, other = display_name(part.path), display_name(lead.path)
    refusal = f"{name} and {other} cannot be channels of one recording"
    if part.rate != lead.rate:
        raise WorkbenchError(f"{refusal}: their sample rates are {part.rate} and {lead.rate} Hz.")
    notices, start, other_start = [], part.start_time, lead.start_time
    if start and other_start and (start.tzinfo is None) == (other_start.tzinfo is None):
        gap = (start - other_start).total_seconds()
        if not -part.duration < gap < lead.duration:
            raise WorkbenchError(f"{refusal}: they began at {start} and at {other_start}.")
        if abs(gap) > _NOTED_GAP:
            notices.append(f"{name} began {gap:+g} s from {other}, but is read as if with it.")
    if abs(part.duration - lead.duration) > _NOTED_GAP:
        notices.append(f"{name} lasts {part.duration:.1f} s, and {other} {lead.duration:.1f} s.")
    return notices


def _names(files: Iterable[Path]) -> str:
    return ", ".join(map(display_name, files))

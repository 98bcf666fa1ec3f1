"""A sound file, read lazily and never modified."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from workbench.audio.clock.continuity import follows, series_of
from workbench.audio.clock.settings import ClockSettings
from workbench.audio.clock.timeline import Timeline
from workbench.audio.decoders.decoder import Damaged, Decoder
from workbench.audio.decoders.formats import open_decoder
from workbench.audio.limits import check_claims
from workbench.audio.recorders.audiomoth import unpacked
from workbench.audio.recorders.harp import at_true_rate
from workbench.audio.recorders.metadata import Metadata, comment, describe
from workbench.audio.sound import Sound, derived_key
from workbench.core.arguments import as_channel, as_seconds
from workbench.core.arrays import Integers, Samples
from workbench.core.errors import SettingError, WorkbenchError, reason

EXTENSIONS = (
    *(".wav", ".bwf", ".w64", ".rf64", ".aif", ".aiff", ".aifc", ".flac"),
    *(".ogg", ".oga", ".opus", ".mp3", ".m4a"),
)

_PROBES, _PROBE = 16, 8192  # stretches that show what a channel is like, and the samples in each
_SURELY_SOUND, _SURELY_DAMAGE = 100.0, 1e12  # times full scale
_HEADROOM = 1e4  # between those, how far a sample may exceed the loudest thousandth of a channel


@dataclass(frozen=True)
class Recording:
    """What a file holds. `notices` are sentences on anything unusual about it."""

    path: Path
    rate: int
    frames: int
    channels: int
    start_time: datetime | None = None  # aware only if the zone is known
    notices: tuple[str, ...] = ()
    start_source: str = ""  # where the start time came from, such as "GUANO metadata"
    recorder: str | None = None  # such as "SoundTrap 67416073, high gain": keys a calibration
    timeline: Timeline | None = field(default=None, repr=False)  # gives every clock time
    clock: ClockSettings = field(default_factory=ClockSettings, repr=False)
    metadata: Metadata = field(default_factory=Metadata, repr=False, compare=False)
    _decoder: Decoder = field(kw_only=True, repr=False, compare=False)
    _size: int = field(kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        # A copy that is given another start time must not keep the old timeline.
        start, timeline = self.start_time, self.timeline
        if start != (timeline.start if timeline else None) and not self.metadata.snippets:
            object.__setattr__(
                self, "timeline", start and Timeline.continuous(start, self.duration)
            )

    @property
    def duration(self) -> float:
        return self.frames / self.rate

    @property
    def files(self) -> tuple[Path, ...]:
        """All that hold its channels, in their order."""
        return (self.path,)

    @property
    def own_channel(self) -> int:
        """The first channel of the file at `path`."""
        return 1

    def source_of(self, channel: int) -> tuple["Recording", int]:
        """The file that holds a channel, and the channel's number within it."""
        return self, channel

    def with_clock(self, clock: ClockSettings) -> Self:
        """The same sound, with its times read by these settings in place of any earlier ones."""
        metadata = self.metadata
        timeline, source, notices = metadata.times.resolve(self.path.name, self.duration, clock)
        if timeline and len(timeline.runs) > 1:
            notices.append(
                f"The file joins {len(timeline.runs)} stretches that were recorded at different "
                "times. Clock times allow for the pauses; seconds into the file do not."
            )
        return self._changed(
            start_time=timeline.start if timeline else None,
            start_source=source,
            timeline=None if metadata.snippets else timeline,
            clock=clock,
            notices=(*self._decoder.notices, *metadata.notices, *notices),
        )

    def continues(self, earlier: "Recording") -> bool:
        """Whether it begins as `earlier` ends, on the same recorder at the same site and rate."""
        sources = {(one.recorder, one.rate, series_of(one.path)) for one in (self, earlier)}
        before, after = earlier.timeline, self.timeline
        return bool(len(sources) == 1 and before and after and follows(before, after))

    def noting(self, notices: Sequence[str]) -> Self:
        """The same recording with more notices, which go wherever its own do."""
        return self._changed(notices=(*self.notices, *notices)) if notices else self

    def with_checksum(self, checksum: str) -> Self:
        """For a file that is known to be unchanged, which then need not be read."""
        known = replace(self)
        vars(known)["checksum"] = checksum
        return known

    def _changed(self, **changes: Any) -> Self:
        changed = replace(self, **changes)
        # The checksum takes a pass over the file, so the copies share one.
        vars(changed)["_original"] = vars(self).get("_original", self)
        return changed

    @cached_property
    def checksum(self) -> str:
        """SHA-256 of the file."""
        if original := vars(self).get("_original"):
            return str(original.checksum)
        try:
            with self.path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise WorkbenchError(f"Cannot read {self.path.name}: {reason(error)}.") from error

    def channel(self, number: int) -> "Channel":
        """One channel, counted from 1."""
        if not 1 <= number <= self.channels:
            raise WorkbenchError(
                f"{self.path.name} has no channel {number}: its last is channel {self.channels}."
            )
        return Channel(self, number)

    def read(
        self, start: float | None = None, end: float | None = None, channel: int | None = None
    ) -> Samples:
        """Return one channel as a new array of `float32`, in which full scale is 1.

        Parameters
        ----------
        start, end : float, optional
            In seconds. By default, the whole recording. An end past the last sample is trimmed.
        channel : int, optional
            Counted from 1. By default, the first of the file that was opened.

        Examples
        --------
        >>> workbench.open("recording.wav").read(start=0.25, end=0.5).shape
        (12000,)
        """
        span = self.span(as_seconds("start", start), as_seconds("end", end))
        number = self.own_channel if channel is None else as_channel(channel)
        return self.channel(number).read(*span)

    def span(self, start: float | None, end: float | None) -> tuple[int, int]:
        """The first sample and the one after the last, from seconds. Raises if there are none."""
        check_span(start, end)
        first = round(min((start or 0) * self.rate, self.frames))
        last = self.frames if end is None else round(min(end * self.rate, self.frames))
        if first >= last:
            raise WorkbenchError(
                f"{self.path.name} has no samples in that span: it lasts {self.duration:.3f} s."
            )
        return first, last

    def is_stored_in(self, file: Path) -> bool:
        return any(map(file.samefile, self.files))

    def _key(self, channel: int) -> str:
        try:
            status = self.path.stat()
        except OSError as error:
            raise WorkbenchError(f"Cannot read {self.path.name}: {reason(error)}.") from error
        return derived_key(str(self.path), status.st_size, status.st_mtime_ns, channel)

    def _check_unchanged(self) -> None:
        if self.path.stat().st_size < self._size:
            raise WorkbenchError(
                f"Cannot read {self.path.name}: it has become shorter. Open it again."
            )


class Channel(Sound):
    """A channel of a recording. Damaged samples read as silence."""

    def __init__(self, recording: Recording, number: int) -> None:
        super().__init__(recording.rate, 0, recording.frames, recording._key(number))
        self.recording = recording
        self.number = number

    def read(self, start: int, stop: int) -> Samples:
        return self._read(start, stop)  # which makes a new array, of any span

    def _read(self, start: int, stop: int) -> Samples:
        samples = self.stored(start, stop)
        samples[self._damaged(samples)] = 0
        return samples

    def damaged(self, start: int, stop: int) -> Integers:
        """The samples of a span that are NaN, infinite, or far beyond all the rest."""
        return start + self._damaged(self.stored(start, stop))

    @property
    def probes(self) -> list[tuple[int, int]]:
        """Short spans that are spread evenly through it."""
        starts = np.linspace(0, max(self.stop - _PROBE, 0), _PROBES).astype(int).tolist()
        return [(start, min(start + _PROBE, self.stop)) for start in dict.fromkeys(starts)]

    def _damaged(self, samples: Samples) -> Integers:
        if not len(samples) or (samples.min() >= -_SURELY_SOUND and samples.max() <= _SURELY_SOUND):
            return np.zeros(0, int)
        return np.flatnonzero(~(np.abs(samples) <= self._loudest_sound))

    @cached_property
    def _loudest_sound(self) -> float:
        """Floats may be in pascals or counts, so the limit goes by the channel's own loud parts."""
        sizes = np.abs(np.concatenate([self.stored(*span) for span in self.probes]))
        sizes = sizes[(sizes > 0) & (sizes < _SURELY_DAMAGE)]
        loud = np.quantile(sizes, 0.999, method="lower") if len(sizes) else _SURELY_DAMAGE
        return float(np.clip(_HEADROOM * loud, _SURELY_SOUND, _SURELY_DAMAGE))

    def stored(self, start: int, stop: int) -> Samples:
        """The samples as the file has them, NaN and infinity included."""
        recording, name = self.recording, self.recording.path.name
        samples = np.zeros(stop - start, np.float32)
        first, last = max(start, 0), min(stop, self.stop)
        try:
            recording._check_unchanged()
            if first < last:
                inside = samples[first - start : last - start]
                recording._decoder.read_into(inside, first, self.number - 1)
        except OSError as error:
            raise WorkbenchError(
                f"Cannot read {name}: {reason(error)}. Was it moved, or its drive removed?"
            ) from error
        except Damaged as error:
            raise WorkbenchError(
                f"Cannot read {name}: it is damaged between {first / self.rate:.1f} s and "
                f"{last / self.rate:.1f} s."
            ) from error
        return samples


def open_recording(path: str | Path, clock: ClockSettings | None = None) -> Recording:
    """Read one file's header. Raises `WorkbenchError` if the file holds no sound."""
    path = Path(path).absolute()
    try:
        size = path.stat().st_size
        if not size and not path.is_dir():
            raise WorkbenchError(f"{path.name} is empty.")
        decoder, chunks = open_decoder(path)
        decoder = at_true_rate(unpacked(decoder, comment(chunks)), chunks.get(b"harp", b""))
    except OSError as error:
        raise WorkbenchError(f"Cannot open {path}: {reason(error)}.") from error
    except Damaged as error:
        raise WorkbenchError(f"{path.name} is not a sound file, or it is damaged.") from error
    if decoder.frames == 0:
        raise WorkbenchError(f"{path.name} is empty: it has a header but no samples.")
    check_claims(path, decoder.rate, decoder.channels, decoder.frames)
    metadata = describe(path, chunks, decoder)
    recording = Recording(
        path,
        decoder.rate * metadata.expansion,
        decoder.frames,
        decoder.channels,
        recorder=metadata.recorder,
        metadata=metadata,
        _decoder=decoder,
        _size=size,
    )
    return recording.with_clock(clock or ClockSettings())


def check_span(start: float | None, end: float | None) -> None:
    """Refuse a span in seconds that no recording could have."""
    if not 0 <= (start or 0) < (math.inf if end is None else end):
        raise SettingError("The start must be 0 s or later, and before the end.")

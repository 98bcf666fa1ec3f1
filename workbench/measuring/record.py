"""`measurement.json`: what was measured, and how."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Self
from zipfile import BadZipFile
from zlib import error as ZlibError

import numpy as np

from workbench.audio.clock.timeline import Timeline
from workbench.calls.settings import PIN
from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError, reason

FORMAT_VERSION = 3
RECORD_NAME = "measurement.json"
CALLS_NAME = "calls.npz"

Record = dict[str, Any]

_DAMAGE = ValueError, LookupError, TypeError, AttributeError, ArithmeticError, EOFError
_TAUGHT = ", taught "
_EPOCH = datetime(1970, 1, 1)


class Unreadable(WorkbenchError):
    """A file of results is missing or damaged. The message is a clause that names it."""


@dataclass(frozen=True)
class MeasuredFile:
    """One recording's results. `name` is as in the totals, and `folder` is within the results.

    `begin` and `end` are the seconds that were measured. `size`, `modified_ns` and `path` are the
    recording's when it was measured, or else 0 and "". `detector` names the `release` and the
    settings, so that counts which cannot be compared are told apart.
    """

    folder: str
    recording: str
    sha256: str
    size: int
    modified_ns: int
    path: str
    recorder: str | None
    rate: int
    channel: int
    begin: float
    end: float
    calibration: float | None
    timeline: Timeline | None
    release: str
    detector: str
    files: tuple[str, ...] = ()  # those of the channels, if several, relative to the recording
    direction_columns: tuple[str, ...] = ()

    @classmethod
    def of(cls, folder: str, record: Record) -> Self:
        """Raises `Unreadable`."""
        with reading(Path(RECORD_NAME)):
            source, span, receipt = record["input"], record["excerpt"], record.get("receipt") or {}
            rate, release = int(source["sample_rate"]), str(record["workbench_version"])
            taught = str(record.get("calls", {}).get("detector", "")).rpartition(PIN)[2]
            begin, end = span["start_sample"] / rate, span["end_sample"] / rate
            timeline = Timeline.from_json(source["timeline"]) if source["timeline"] else None
            if not 0 <= begin < end < 1e9 or (timeline and timeline.duration < end):
                raise ValueError
            return cls(
                folder=folder,
                recording=str(source["name"]),
                sha256=str(source["sha256"]),
                size=int(receipt.get("input_bytes", 0)),
                modified_ns=int(receipt.get("input_modified_ns", 0)),
                path=str(receipt.get("input_path", "")),
                recorder=source["recorder"],
                rate=rate,
                channel=int(span["channel"]),
                begin=begin,
                end=end,
                calibration=record["calibration_db"],
                timeline=timeline,
                release=release,
                detector=(record["separation"] or {}).get("imported")
                or with_taught(f"{release}, settings {_settings_digest(record)}", taught),
                files=tuple(map(str, source.get("files", ()))),
                direction_columns=tuple(map(str, record.get("direction_columns", ()))),
            )

    def to_json(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return own | {"timeline": self.timeline and self.timeline.to_json()}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> Self:
        stored["timeline"] = stored["timeline"] and Timeline.from_json(stored["timeline"])
        for name in ("files", "direction_columns"):
            stored[name] = tuple(stored.get(name, ()))
        return cls(**stored)

    @cached_property
    def name(self) -> str:
        return name_in_totals(self.folder, self.recording)

    @property
    def taught(self) -> str:
        """The name of the taught detector with which it was measured, if any."""
        return self.detector.partition(_TAUGHT)[2]

    @property
    def utc_offset(self) -> float | None:
        """In seconds, if the zone is known."""
        offset = self.timeline.start.utcoffset() if self.timeline else None
        return None if offset is None else offset.total_seconds()

    def clock(self, seconds: Floats, utc_offset: float) -> Floats:
        """Times in the recording as seconds since 1970 on a clock of that offset, or NaN."""
        if not self.timeline:
            return np.full(len(seconds), np.nan)
        begins, clocks = np.array(
            [(one.begin, _seconds(one.clock)) for one in self.timeline.runs]
        ).T
        run = np.maximum(begins.searchsorted(seconds, "right") - 1, 0)
        shift = 0 if self.utc_offset is None else utc_offset
        return np.asarray(clocks[run] + (seconds - begins[run]) * self.timeline.pace + shift)

    def effort(self, utc_offset: float, begin: float, end: float) -> Iterator[tuple[float, float]]:
        """The first and last value of `clock` in each span recorded between these seconds."""
        shift, timeline = 0 if self.utc_offset is None else utc_offset, self.timeline
        for run in timeline.runs_within(begin, end) if timeline else ():
            first = _seconds(run.clock) + shift
            yield first, first + (run.end - run.begin) * (timeline.pace if timeline else 1)


def with_taught(detector: str, taught: str) -> str:
    """A value of `MeasuredFile.detector`, with this name as that of its taught one."""
    return detector.partition(_TAUGHT)[0] + _TAUGHT + taught if taught else detector


def name_in_totals(folder: str, recording: str) -> str:
    """The recording's path within the archive, with its number if it needed one."""
    parts = folder.encode(errors="replace").decode().split("/")
    return "/".join(
        [*parts[:-1], parts[-1] if parts[-1].startswith(f"{recording} (") else recording]
    )


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Any sign of damage within the block becomes `Unreadable`."""
    try:
        yield
    except Unreadable:
        raise
    except WorkbenchError as error:
        raise Unreadable(str(error).replace(str(path), path.name).rstrip(".")) from error
    except OSError as error:
        raise Unreadable(f"{path.name} cannot be read ({reason(error)})") from error
    except (*_DAMAGE, BadZipFile, ZlibError) as error:
        raise Unreadable(f"{path.name} is damaged, or was changed") from error


def _settings_digest(record: Mapping[str, Any]) -> str:
    calls = {name: x for name, x in record.get("calls", {}).items() if name != "detector"}
    groups = [record.get("whistles"), record.get("clicks"), calls, record.get("feature_version")]
    groups.append((record["separation"] or {}).get("settings"))
    return hashlib.sha256(json.dumps(groups, sort_keys=True).encode()).hexdigest()[:6]


def _seconds(clock: datetime) -> float:
    plain = clock.astimezone(UTC).replace(tzinfo=None) if clock.tzinfo else clock
    return (plain - _EPOCH).total_seconds()

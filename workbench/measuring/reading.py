"""Reading the folder that `measure` wrote for one recording. The recording is not needed."""

import csv
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Self, TextIO

from workbench.audio.clock.timeline import Timeline
from workbench.core.errors import WorkbenchError, reason
from workbench.measuring.export import FORMAT_VERSION, RECORD_NAME
from workbench.measuring.resaved import as_written, is_as_written

Cells = dict[str, str]
"""A row of a table, by column."""

_DAMAGE = (ValueError, LookupError, TypeError, ArithmeticError, csv.Error)


class Unreadable(Exception):
    """A result that was deleted or changed after it was made."""


@dataclass(frozen=True, slots=True)
class Measured:
    """What a folder's record says. `begin` and `end` are seconds from the start of the file."""

    timeline: Timeline | None
    begin: float
    end: float
    rate: int
    channel: int
    calibration: float | None
    version: int
    recorder: str | None

    @classmethod
    def read(cls, folder: Path) -> Self:
        with reading(folder / RECORD_NAME) as file:
            record = json.load(file)
            if record["format_version"] > FORMAT_VERSION:
                raise Unreadable(f"{RECORD_NAME} comes from a newer Dolphin Workbench")
            source, span = record["input"], record["excerpt"]
            rate, calibration = int(source["sample_rate"]), record["calibration_db"]
            begin, end = span["start_sample"] / rate, span["end_sample"] / rate
            timeline = _timeline(source, end)
            if not 0 <= begin < end < 1e9 or (timeline and timeline.duration < end):
                raise ValueError
            version, recorder = record["format_version"], source.get("recorder")
            channel = int(span["channel"])
            return cls(timeline, begin, end, rate, channel, calibration, version, recorder)

    def cells(self) -> tuple[object, ...]:
        clock = self.timeline and self.timeline.clock_at(self.begin).isoformat()
        span = self.begin, self.end, self.end - self.begin
        return clock, *span, self.rate, self.channel, self.calibration


def read_record(folder: Path) -> dict[str, Any]:
    with reading(folder / RECORD_NAME) as file:
        return dict(json.load(file))


def read_rows(folder: Path, table: str) -> Iterator[Cells]:
    """The rows of a table, such as "whistles", other than blank ones."""
    with reading(folder / f"{table}.csv") as file:
        rows = csv.reader(file)
        header = next(rows, [])
        for row in filter(any, rows):
            yield dict(zip(header, row, strict=True))


@contextmanager
def reading(path: Path) -> Iterator[TextIO]:
    """Any sign of damage while the file is open becomes `Unreadable`.

    A table reads as it was written, however a spreadsheet has saved it since.
    """
    try:
        resaved = path.suffix == ".csv" and not is_as_written(path)
        with as_written(path) if resaved else path.open(encoding="utf-8-sig", newline="") as file:
            yield file
    except WorkbenchError as error:
        raise Unreadable(str(error).replace(str(path), path.name).rstrip(".")) from error
    except OSError as error:
        raise Unreadable(f"{path.name} cannot be read ({reason(error)})") from error
    except _DAMAGE as error:
        raise Unreadable(f"{path.name} is damaged, or was changed") from error


def _timeline(source: dict[str, Any], end: float) -> Timeline | None:
    """Version 1 stored only the start."""
    if "timeline" in source:
        return Timeline.from_json(source["timeline"]) if source["timeline"] else None
    start = source["start_time"]
    return Timeline.continuous(datetime.fromisoformat(start), end) if start else None

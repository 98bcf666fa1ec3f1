"""The clock time of every moment of a recording, which is not always its start plus its samples."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any, NamedTuple, Self

_SAME_TIME = 0.002  # seconds; a HARP dates its segments to the millisecond
_MOST_STORED = 1000  # segments in a record; of more, only the runs are stored


class Segment(NamedTuple):
    """Sound recorded without a pause, from `begin` to `end` in seconds into the recording.

    `clock` is the time at `begin`.
    """

    begin: float
    end: float
    clock: datetime


@dataclass(frozen=True)
class Timeline:
    """The segments of a recording of `duration` seconds, in order. The first begins at 0.

    On a duty cycle they abut in the recording, and the clock jumps between them. On a trigger the
    recording has silence between them, through which the recorder listened and the clock ran on.
    `pace` is the true length of one of the recorder's seconds.
    """

    segments: tuple[Segment, ...]
    duration: float
    pace: float = 1.0

    @classmethod
    def continuous(cls, start: datetime, duration: float) -> Self:
        return cls((Segment(0.0, duration, start),), duration)

    @property
    def start(self) -> datetime:
        return self.segments[0].clock

    @property
    def end(self) -> datetime:
        return self.clock_at(self.duration)

    @cached_property
    def runs(self) -> tuple[Segment, ...]:
        """The spans through which the clock runs without a jump. They cover the recording."""
        runs = [self.segments[0]]
        for segment in self.segments[1:]:
            jump = segment.clock - self._clock_in(runs[-1], segment.begin)
            if abs(jump.total_seconds()) > _SAME_TIME:
                runs.append(segment)
        ends = [*(run.begin for run in runs[1:]), self.duration]
        return tuple(run._replace(end=end) for run, end in zip(runs, ends, strict=True))

    def clock_at(self, seconds: float) -> datetime:
        """The clock time this many seconds into the recording."""
        index = bisect_right(self.runs, seconds, key=lambda run: run.begin)
        return self._clock_in(self.runs[max(index - 1, 0)], seconds)

    def runs_within(self, begin: float, end: float) -> Iterator[Segment]:
        """The parts of `runs` that lie between these seconds of the recording."""
        for run in self.runs:
            first, last = max(run.begin, begin), min(run.end, end)
            if first < last:
                yield Segment(first, last, self._clock_in(run, first))

    def to_json(self) -> dict[str, object]:
        segments = self.segments if len(self.segments) <= _MOST_STORED else self.runs
        return {
            "duration_s": self.duration,
            "pace": self.pace,
            "segments": [
                {"start_s": begin, "end_s": end, "clock_time": clock.isoformat()}
                for begin, end, clock in segments
            ],
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        """Raises `ValueError`, `LookupError` or `TypeError` if `stored` is damaged."""
        segments = tuple(
            Segment(
                float(one["start_s"]),
                float(one["end_s"]),
                datetime.fromisoformat(one["clock_time"]),
            )
            for one in stored["segments"]
        )
        if not segments or not 0.5 < stored["pace"] < 2:
            raise ValueError("not a timeline")
        return cls(segments, float(stored["duration_s"]), float(stored["pace"]))

    def _clock_in(self, run: Segment, seconds: float) -> datetime:
        return run.clock + timedelta(seconds=(seconds - run.begin) * self.pace)

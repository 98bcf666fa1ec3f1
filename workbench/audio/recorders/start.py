"""Which of the start times that a file states is believed, and the timeline that follows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from workbench.audio.clock.names import read_by_pattern
from workbench.audio.clock.settings import ClockSettings
from workbench.audio.clock.timeline import Segment, Timeline
from workbench.audio.recorders.clues import NAME, Clue
from workbench.audio.recorders.soundtrap import LOG

_SLACK = 2  # seconds between a recorder's naming a file and its first sample
_ZONE_STEP, _FURTHEST_ZONE = 900, 14 * 3600


@dataclass(frozen=True)
class StatedTimes:
    """All that a file says about time. `clues` have a start, and the most trusted come first.

    `segments` holds for each its begin and end in the recording, and the seconds by the clock
    from the start of the first. With none, the recording is continuous.
    """

    clues: tuple[Clue, ...] = ()
    segments: tuple[tuple[float, float, float], ...] = ()

    def resolve(
        self, name: str, duration: float, clock: ClockSettings
    ) -> tuple[Timeline | None, str, list[str]]:
        """The timeline of the file called `name`, where its start came from, and notices."""
        clues, notices = list(self.clues), []
        zoned = [clue for clue in clues if clue.start and clue.start.tzinfo]
        best = next(iter(zoned or clues), None)
        if clock.name_pattern:
            if reading := read_by_pattern(clock.name_pattern, name):
                clues = [clue for clue in clues if not clue.source.endswith(NAME)]
                named = Clue(f"{NAME}, by the pattern", reading.start, precision=reading.precision)
                # Metadata that bears the name out has the zone and the fraction as well.
                if best not in clues or not _agree(best, named):
                    best = named
            else:
                notices.append(f"The name does not fit the pattern {clock.name_pattern}.")
        if not best or not best.start:
            return None, "", notices
        notices += filter(None, [best.doubt, _disagreement(best, clues)])
        notices += clock.notices(best.start)
        plain = Timeline.continuous(best.start, duration)
        segments = [Segment(begin, end, plain.clock_at(at)) for begin, end, at in self.segments]
        timeline = replace(plain, segments=tuple(segments)) if segments else plain
        return clock.corrected(timeline), best.source, notices


def _disagreement(best: Clue, clues: Sequence[Clue]) -> str | None:
    agreeing = [best, *(clue for clue in clues if _agree(best, clue))]
    others = [clue for clue in clues if not any(_agree(one, clue) for one in agreeing)]
    if not others:
        return None
    stated = " and ".join(f"the {clue.source} says {clue.start}" for clue in others)
    return f"The start times disagree: {stated}. That of the {best.source} is used."


def _agree(a: Clue | None, b: Clue) -> bool:
    """Whether two clues give the same start. One without a zone may be local time or UTC."""
    if not (a and a.start and b.start):
        return False
    slack = _SLACK + max(a.precision, b.precision)
    if a.start.tzinfo and b.start.tzinfo:
        return abs((a.start - b.start).total_seconds()) <= slack
    gaps = [
        abs((x - y).total_seconds()) for x in _naive_times(a.start) for y in _naive_times(b.start)
    ]
    if LOG in (a.source, b.source):  # SoundTraps name their files in the host computer's zone
        gaps = [(gap + slack) % _ZONE_STEP - slack for gap in gaps if gap <= _FURTHEST_ZONE + slack]
    return any(gap <= slack for gap in gaps)


def _naive_times(time: datetime) -> list[datetime]:
    """The time without a zone: as local time, and also as UTC if the zone is known."""
    return [one.replace(tzinfo=None) for one in (time, time.tzinfo and time.astimezone(UTC)) if one]

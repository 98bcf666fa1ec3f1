"""Edits by hand, kept as geometry so that they can be applied on top of any tracing."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from workbench.calls.clicks import Clicks, ClickSettings, Train, trains_of
from workbench.calls.clicks.others import other_sounds
from workbench.calls.others import OtherSound, in_order
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import (
    LONGEST,
    STEP,
    Contour,
    Overtone,
    Whistle,
    cropped,
    joined,
    redrawn,
    split,
)
from workbench.core.arrays import Flags, Floats
from workbench.core.errors import WorkbenchError

if TYPE_CHECKING:  # The tracer is slow to import, and start-up does not need it.
    from workbench.calls.finding import Calls

Call = Whistle | Train | OtherSound

REJECTED, BY_HAND = "rejected", "Marked by hand as not a call."

_NEAR = 0.025  # two tracings of one ridge differ by less than this share of its frequency
_SHARED_SECONDS, _SHARED_PART = 0.1, 0.6  # contours that run together for less only cross
_SHORTEST_REST = 0.08  # seconds. What an edit leaves of a contour is dropped if shorter
_SAME_CLICK = 0.001  # seconds


class _Model(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Line(_Model):
    """A contour as plain numbers: seconds, hertz and dB, with None for a level that is unknown."""

    times: Annotated[tuple[Annotated[float, Field(ge=0, le=1e9)], ...], Field(min_length=2)]
    hertz: tuple[Annotated[float, Field(gt=0, le=1e7)], ...]
    levels: tuple[float | None, ...] = ()
    overtones: tuple[tuple[Annotated[int, Field(ge=1, le=1000)], "Line"], ...] = ()
    doubts: tuple[float, ...] = ()

    @model_validator(mode="after")
    def _check_points(self) -> Self:
        count = len(self.times)
        if len(self.hertz) != count or len(self.levels) not in (0, count):
            raise ValueError("a contour needs a frequency for each time")
        if np.diff(self.times).min() <= 0 or self.times[-1] - self.times[0] > LONGEST + 1:
            raise ValueError(f"a contour's times must rise, over at most {LONGEST:g} s")
        return self

    @classmethod
    def along(cls, contour: Contour) -> Self:
        """A line with the contour's times and frequencies, but no levels or overtones."""
        times, hertz = contour.times.round(7).tolist(), contour.hertz.round(2).tolist()
        return cls(times=times, hertz=hertz)

    @classmethod
    def of(cls, contour: Contour) -> Self:
        levels = tuple(round(db, 2) if np.isfinite(db) else None for db in contour.levels.tolist())
        more: dict[str, object] = {"levels": levels}
        if isinstance(contour, Whistle):
            more["overtones"] = tuple((int(o.number), cls.of(o)) for o in contour.overtones)
            more["doubts"] = tuple(map(float, contour.doubts))
        return cls.along(contour).model_copy(update=more)

    @cached_property
    def whistle(self) -> Whistle:
        overtones = tuple(Overtone(*line._arrays(), number) for number, line in self.overtones)
        return Whistle(*self._arrays(), overtones, doubts=self.doubts)

    def matches(self, contour: Contour) -> bool:
        """Whether it is this very contour, but for rounding."""
        return (
            len(contour.times) == len(self.times)
            and abs(contour.start - self.times[0]) < STEP / 10
            and np.allclose(contour.hertz, self.whistle.hertz, rtol=1e-4, atol=0.01)
        )

    def _arrays(self) -> tuple[Floats, Floats, Floats]:
        levels = np.array(self.levels or [None] * len(self.times), float)
        return np.array(self.times), np.array(self.hertz), levels


class TrainVerdict(_Model):
    """Whether the clicks at `times` are a call. A burst pulse has no times, only its span."""

    begin: float
    end: float
    times: tuple[float, ...]
    is_call: bool

    def concerns(self, train: Train) -> bool:
        if self.times and train.kind != "burst pulse":
            return bool(self.covers(train.times).mean() > 0.5)
        shared = min(self.end, train.end) - max(self.begin, train.begin)
        bursts = not self.times and train.kind == "burst pulse"
        return bursts and shared > (train.end - train.begin) / 2

    def covers(self, times: Floats) -> Flags:
        first, last = np.searchsorted(self.times, [times - _SAME_CLICK, times + _SAME_CLICK])
        return np.asarray(last > first)


class Edits(_Model):
    """All that a user has changed in the calls of one channel.

    Whatever is traced along a `removed` or an `added` contour gives way to those `added`.
    Contours that are `rejected` become other sounds. Of the `verdicts` on a train, the last holds.
    """

    added: tuple[Line, ...] = ()
    removed: tuple[Line, ...] = ()
    rejected: tuple[Line, ...] = ()
    verdicts: tuple[TrainVerdict, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.rejected or self.verdicts)

    def replacing(self, old: Iterable[Whistle], new: Iterable[Whistle]) -> Self:
        """With the `old` whistles, whether traced or made by hand, replaced by the `new`."""
        added, removed, rejected = self.added, self.removed, self.rejected
        for whistle in old:
            if not any(line.matches(whistle) for line in added + rejected):
                removed += (Line.along(whistle),)
            added = tuple(line for line in added if not line.matches(whistle))
            rejected = tuple(line for line in rejected if not line.matches(whistle))
        added += tuple(map(Line.of, new))
        return self.model_copy(update={"added": added, "removed": removed, "rejected": rejected})

    def joining(self, one: Whistle, other: Whistle) -> Self:
        return self.replacing([one, other], [joined(one, other)])

    def splitting(self, whistle: Whistle, seconds: float) -> Self:
        return self.replacing([whistle], split(whistle, seconds))

    def swapping(self, one: Whistle, other: Whistle, seconds: float) -> Self:
        """With the two whistles' tails exchanged from that time on."""
        (head, tail), (other_head, other_tail) = split(one, seconds), split(other, seconds)
        return self.replacing([one, other], [joined(head, other_tail), joined(other_head, tail)])

    def redrawing(self, whistle: Whistle | None, stroke: Contour) -> Self:
        """With the stroke in place of the part that it spans, or as a new whistle if None."""
        new = redrawn(whistle, stroke.times, stroke.hertz)
        within = (stroke.start <= new.times) & (new.times <= stroke.end)
        levels = np.where(within, np.interp(new.times, stroke.times, stroke.levels), new.levels)
        return self.replacing([whistle] if whistle else [], [replace(new, levels=levels)])

    def deleting(self, whistles: Iterable[Whistle]) -> Self:
        return self.replacing(whistles, [])

    def judging(self, sound: Call, is_call: bool) -> Self:
        """With an other sound taken for a call, or the reverse."""
        call = sound.call if isinstance(sound, OtherSound) else sound
        if isinstance(call, Whistle):
            if is_call:
                return self.replacing([call], [call])
            rest = self.deleting([call])
            return rest.model_copy(update={"rejected": (*rest.rejected, Line.of(call))})
        if isinstance(call, Clicks):
            if not call.sequences:
                raise WorkbenchError("A single impulse cannot be a call: a train needs more.")
            call = call.sequences[0]
        times = () if call.kind == "burst pulse" else tuple(call.times.round(6).tolist())
        verdict = TrainVerdict(begin=call.begin, end=call.end, times=times, is_call=is_call)
        return self.model_copy(update={"verdicts": (*self.verdicts, verdict)})

    def within(self, span: tuple[float, float]) -> Self:
        """Only the edits that overlap a span in seconds."""

        def inside(lines: tuple[Line, ...]) -> tuple[Line, ...]:
            return tuple(one for one in lines if one.times[0] < span[1] and one.times[-1] > span[0])

        return self.model_copy(
            update={
                "added": inside(self.added),
                "removed": inside(self.removed),
                "rejected": inside(self.rejected),
                "verdicts": tuple(
                    v for v in self.verdicts if v.begin < span[1] and v.end > span[0]
                ),
            }
        )

    def remains(self, traced: Sequence[Whistle]) -> list[list[Whistle]]:
        """For each traced contour, what the edits leave of it: itself, nothing, or some parts."""
        starts, ends = np.array([(one.start, one.end) for one in traced]).reshape(-1, 2).T
        found: list[list[Whistle]] = [[whistle] for whistle in traced]
        # A contour that is traced just as it was is removed alone, whatever lies close to it.
        matched, unmatched = list[Whistle](), list[Whistle]()
        for line in self.removed:
            candidates = np.flatnonzero(abs(starts - line.times[0]) < STEP).tolist()
            same = [index for index in candidates if line.matches(traced[index])]
            (matched if same else unmatched).append(line.whistle)
            for index in same:
                found[index] = []
        by_hand = [line.whistle for line in self.added + self.rejected]
        touched = np.zeros(len(traced), bool)
        for contour in unmatched + by_hand:
            touched |= (starts < contour.end) & (ends > contour.start)
        for index in np.flatnonzero(touched).tolist():
            for whistle in found[index]:
                claimed = along(whistle, by_hand) & ~along(whistle, matched)
                found[index] = _without(whistle, claimed | along(whistle, unmatched))
        return found

    def applied(
        self,
        calls: "Calls",
        settings: DetectorSettings,
        span: tuple[float, float] = (0, np.inf),
        band: tuple[float, float] = (0, np.inf),
    ) -> "Calls":
        """The calls after the edits. What was added is cropped to a span in seconds and a band."""
        if not self:
            return calls
        tonal = [(one, one.call) for one in calls.others if isinstance(one.call, Whistle)]
        remains = self.remains([*calls.whistles, *(contour for _, contour in tonal)])
        stems = calls.whistle_stems or ("",) * len(calls.whistles)
        named = [(p, stem) for stem, parts in zip(stems, remains, strict=False) for p in parts]
        for whistle in _cropped(self.added, span, band):
            beneath = best_match(whistle, calls.whistles) or 0
            named.append((whistle, stems[beneath] if stems else ""))
        named.sort(key=lambda pair: pair[0].start)

        others = [
            one if part is contour else OtherSound.of_whistle(part, one.kind, one.reason, one.stem)
            for (one, contour), parts in zip(tonal, remains[len(stems) :], strict=True)
            for part in parts
        ]
        for whistle in _cropped(self.rejected, span, band):
            others.append(OtherSound.of_whistle(replace(whistle, confidence=0), REJECTED, BY_HAND))
        if self.verdicts:
            clicks = self._judged(calls.clicks, settings.clicks)
            calls = replace(calls, clicks=clicks, trains=tuple(trains_of(clicks, settings.clicks)))
            others += other_sounds(clicks)
        else:
            others += [one for one in calls.others if not isinstance(one.call, Whistle)]
        return replace(
            calls,
            whistles=tuple(whistle for whistle, _ in named),
            whistle_stems=tuple(stem for _, stem in named),
            others=in_order(others),
        )

    def _judged(self, clicks: Clicks, settings: ClickSettings) -> Clicks:
        trains = list(clicks.sequences)
        for verdict in self.verdicts:
            concerned = [index for index, train in enumerate(trains) if verdict.concerns(train)]
            for index in concerned:
                trains[index] = with_verdict(trains[index], verdict.is_call)
            if verdict.is_call and not concerned:  # loose impulses, which become a train
                taken = np.concatenate([np.zeros(0), *(train.times for train in trains)])
                rows = np.flatnonzero(verdict.covers(clicks.time) & ~np.isin(clicks.time, taken))
                if len(rows) > 1:
                    trains.append(with_verdict(clicks.train_of(rows), is_call=True))
        return replace(clicks, sequences=tuple(trains)).judged(lambda t: t.number > 0, settings)


def with_verdict(train: Train, is_call: bool) -> Train:
    """The train as a sure call, or as rejected by hand."""
    if is_call:
        return replace(train, number=1, confidence=1.0)
    return replace(train, number=0, confidence=0.0, other_kind=REJECTED, reason=BY_HAND)


def along(contour: Contour, others: Iterable[Contour]) -> Flags:
    """Which points of the contour lie on one of the others."""
    near = np.zeros(len(contour.times), bool)
    for other in others:
        if other.start <= contour.end and other.end >= contour.start:
            near |= abs(other.at(contour.times) - contour.hertz) <= _NEAR * contour.hertz
    return near


def best_match(contour: Contour, others: Sequence[Contour]) -> int | None:
    """The index of the one among the others that shares most of the contour's points, if any."""
    shared = {
        index: int(along(contour, [other]).sum())
        for index, other in enumerate(others)
        if other.times[0] <= contour.times[-1] and other.times[-1] >= contour.times[0]
    }
    return max(shared, key=shared.__getitem__) if any(shared.values()) else None


def runs(flags: Flags) -> list[slice]:
    """A slice for each unbroken run of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(first, stop) for first, stop in edges.reshape(-1, 2).tolist()]


def _without(whistle: Whistle, claimed: Flags) -> list[Whistle]:
    """The parts that are not claimed. A short claim is a mere crossing, and takes nothing."""
    if claimed.mean() < _SHARED_PART:
        for run in runs(claimed):
            claimed[run] = np.ptp(whistle.times[run]) >= _SHARED_SECONDS
    if not claimed.any():
        return [whistle]
    spans = [(whistle.times[run][0], whistle.times[run][-1]) for run in runs(~claimed)]
    long = (span for span in spans if span[1] - span[0] >= _SHORTEST_REST)
    return [part for span in long for part in cropped(whistle, span, (0, np.inf))]


def _cropped(
    lines: Iterable[Line], span: tuple[float, float], band: tuple[float, float]
) -> Iterator[Whistle]:
    for line in lines:
        yield from cropped(line.whistle, (span[0] - STEP, span[1] + STEP), band)


NO_EDITS = Edits.model_construct()

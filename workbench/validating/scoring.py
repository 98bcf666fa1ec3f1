"""Precision, recall and the other figures of a detector against a truth."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import inf, isnan, nan
from typing import NamedTuple

import numpy as np

from workbench.calls.annotations import Span
from workbench.calls.call import Call, Geometry, kind_of
from workbench.calls.matching import Box
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress
from workbench.core.wording import counted
from workbench.review.precision import wilson_interval
from workbench.store.index import Index
from workbench.validating.pairing import Fit, fit, pair
from workbench.validating.truth import TrueCall, Truth

INTERVALS = (
    "Intervals are 95% Wilson score intervals. Calls in one minute tend to fare alike, so their "
    "number is divided by the design effect between minutes."
)
THRESHOLDS = np.arange(1, 100) / 100

Minute = tuple[int, float]
"""The place of a file, and the second at which a minute of one of its stretches begins."""


class Share(NamedTuple):
    """With its 95% interval. All are NaN if there was nothing to count."""

    value: float
    low: float
    high: float

    def __str__(self) -> str:
        if isnan(self.value):
            return "unknown"
        return f"{self.value:.0%} ({self.low:.0%} to {self.high:.0%})"


class Miss(NamedTuple):
    """`other` is the surest other sound that was traced there, if any."""

    file: int
    truth: TrueCall
    other: Call | None


class Outcome(NamedTuple):
    """Of a detection, whether it is `right`; of a true call, whether it was found.

    `confidence` is the detection's, or the highest among those that find the true call.
    """

    minute: Minute
    right: bool
    confidence: float


@dataclass
class Score:
    """One kind of call. `candidates` are the `detections` and the other sounds of like form."""

    kind: str
    seconds: float
    minutes: int
    detections: list[Outcome] = field(default_factory=list)
    candidates: list[Outcome] = field(default_factory=list)
    truths: list[Outcome] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)
    false: list[tuple[int, Call]] = field(default_factory=list)
    missed: list[Miss] = field(default_factory=list)

    @property
    def precision(self) -> Share:
        return clustered_share(self.detections)

    @property
    def recall(self) -> Share:
        return clustered_share(self.truths)

    def curve(self) -> tuple[Floats, Floats, Floats]:
        """Precision, recall and false calls an hour at each of `THRESHOLDS`. NaN if undefined."""

        def reaching(outcomes: Iterable[Outcome]) -> Floats:
            values = np.sort([one.confidence for one in outcomes])
            return np.asarray(len(values) - values.searchsorted(THRESHOLDS), float)

        every, true = reaching(self.candidates), reaching(c for c in self.candidates if c.right)
        recall = reaching(self.truths) / (len(self.truths) or nan)
        return true / np.where(every, every, nan), recall, (every - true) * 3600 / self.seconds

    def best_confidence(self) -> float:
        """The least confidence of the highest F1 score: of equals, the nearest to a half."""
        precision, recall, _ = self.curve()
        scores = np.nan_to_num(2 * precision * recall / np.maximum(precision + recall, 1e-9))
        best = THRESHOLDS[scores >= scores.max() - 1e-9]
        return float(best[abs(best - 0.5).argmin()]) if scores.any() else nan

    def summary(self) -> dict[str, object]:
        """A row of `summary.csv`."""
        heard, held = ({one.minute for one in own} for own in (self.detections, self.truths))
        fits = np.mean(self.fits, axis=0).tolist() if self.fits else [nan] * 3
        figures = {
            "true": len(self.detections) - len(self.false),
            "false": len(self.false),
            "missed": len(self.missed),
            "found": len(self.truths) - len(self.missed),
            **dict(zip(_with_interval("precision"), self.precision, strict=True)),
            **dict(zip(_with_interval("recall"), self.recall, strict=True)),
            "false_per_hour": 3600 * len(self.false) / self.seconds,
            "minutes": self.minutes,
            "true_positive_minutes": len(heard & held),
            "false_positive_minutes": len(heard - held),
            "missed_positive_minutes": len(held - heard),
            "best_confidence": self.best_confidence(),
            **dict(zip(("coverage", "fragmentation", "deviation_hz"), fits, strict=True)),
        }
        return {"kind": self.kind} | {name: round(value, 4) for name, value in figures.items()}

    def __str__(self) -> str:
        return (
            f"{self.kind.capitalize()}s: precision {self.precision}, recall {self.recall}; "
            f"{len(self.false):,} false and {len(self.missed):,} missed."
        )


@dataclass(frozen=True)
class Validation:
    """The detector's own calls, before any verdict, against the truth."""

    index: Index
    truth: Truth
    scores: list[Score]

    @property
    def detectors(self) -> list[str]:
        index = self.index
        return sorted({index.detector_of(index.files[file]) for file in self.truth.stretches})

    @property
    def scope(self) -> str:
        """Which stretches the truth is taken to cover, in a sentence."""
        recordings = counted(len(self.truth.stretches), "recording")
        return (
            f"The truth is {self.truth.source}, taken to cover {self.truth.covers}: "
            f"{self.scores[0].seconds / 60:,.1f} minutes in {recordings}."
        )

    @property
    def notices(self) -> list[str]:
        said = [self.scope, *self.truth.notices]
        if self.index.detector or any(self.index.files[f].taught for f in self.truth.stretches):
            said.append(
                "The detector is a taught one, which does better on calls that it was taught from. "
                "Random minutes are never among those."
            )
        return said

    def __str__(self) -> str:
        return "\n".join(map(str, self.scores))


def validate(index: Index, truth: Truth, progress: Progress = no_progress) -> Validation:
    """No recording is read. A kind with neither calls nor detections is left out, but the first."""
    spans = [span for own in truth.stretches.values() for span in own]
    if not spans:
        raise WorkbenchError(f"Nothing in {truth.source} lies in the spans that were measured.")
    seconds = sum(end - start for start, end in spans)
    minutes = sum(int(np.ceil((end - start) / 60)) for start, end in spans)
    scores = [Score(kind, seconds, minutes) for kind in truth.kinds]
    for done, file in enumerate(truth.stretches):
        progress(done / len(truth.stretches))
        results = index.results(file)
        found = index.as_taught(results.calls.every, results)
        calls = [call for call in found if call.id not in truth.undecided]
        for score in scores:
            _add(score, file, [call for call in calls if kind_as_call(call) == score.kind], truth)
    kept = [score for score in scores if score.detections or score.truths] or scores[:1]
    return Validation(index, truth, kept)


def kind_as_call(call: Call) -> str:
    """Its kind, or the one that an other sound would have at a lower least confidence."""
    return call.kind if call.counts else kind_of(call.geometry)


def clustered_share(outcomes: Sequence[Outcome]) -> Share:
    """The share that is right, with a Wilson interval for Kish's effective number of them."""
    if not outcomes:
        return Share(nan, nan, nan)
    sizes = Counter(one.minute for one in outcomes)
    rights = Counter(one.minute for one in outcomes if one.right)
    count, clusters = len(outcomes), len(sizes)
    share, effect = rights.total() / count, 1.0
    if clusters > 1 and 0 < share < 1:
        squares = sum((rights[minute] - share * size) ** 2 for minute, size in sizes.items())
        effect = max(1, clusters / (clusters - 1) * squares / (count * share * (1 - share)))
    return Share(share, *wilson_interval(share * count / effect, count / effect))


def _add(score: Score, file: int, calls: list[Call], truth: Truth) -> None:
    """Count a file's candidates of the score's kind. A call belongs where it starts."""
    truths = [one for one in truth.calls.get(file, ()) if one.kind == score.kind]
    paired = pair([call.geometry for call in calls], [one.geometry for one in truths])
    finders = defaultdict[int, list[Call]](list)
    for call, places in zip(calls, paired, strict=True):
        for place in places:
            finders[place].append(call)
        if minute := _minute(file, call.geometry, truth.stretches[file]):
            score.candidates.append(outcome := Outcome(minute, bool(places), _confidence(call)))
            if call.counts:
                score.detections.append(outcome)
                score.false += [(file, call)] * (not places)
    for place, one in enumerate(truths):
        if not (minute := _minute(file, one.geometry, truth.stretches[file])):
            continue
        sure = [call for call in finders[place] if call.counts]
        best = max(finders[place], key=_confidence, default=None)
        score.truths.append(Outcome(minute, bool(sure), _confidence(best) if best else -inf))
        if not sure:
            score.missed.append(Miss(file, one, best))
        elif truth.has_contours and isinstance(one.geometry, Whistle):
            score.fits += filter(None, [fit(one.geometry, [c.contour for c in sure if c.contour])])


def _minute(file: int, geometry: Geometry | Box, stretches: list[Span]) -> Minute | None:
    for start, end in stretches:
        if start <= geometry.start < end:
            return file, start + (geometry.start - start) // 60 * 60
    return None


def _confidence(call: Call) -> float:
    """Another program's detections have none, and pass at any threshold."""
    return float(call.counts) if isnan(call.confidence) else call.confidence


def _with_interval(name: str) -> tuple[str, str, str]:
    return name, f"{name}_95_low", f"{name}_95_high"

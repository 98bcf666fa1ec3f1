"""Teaching a deployment's detector, and testing it by cross-validation against the shipped one."""

from dataclasses import dataclass
from math import isnan, nan
from typing import NamedTuple, Self

import numpy as np
from sklearn.model_selection import GroupKFold

from workbench.calls.call import UNCHECKED, WHISTLE
from workbench.calls.taught import TaughtDetector, shipped_confidence
from workbench.core.arrays import Flags, Floats, Integers
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress, no_progress, portion
from workbench.core.wording import counted
from workbench.review.deployment import Deployment
from workbench.review.rejudging import Judgement, judgement
from workbench.teaching.asking import most_telling
from workbench.teaching.examples import Examples, from_truth, from_verdicts, held_out
from workbench.teaching.fitting import Metric, anchors_among, fit
from workbench.validating.truth import Truth

FEWEST = 3
"""Examples from which a detector can be taught."""

_ENOUGH = 30  # examples from which its test means something
_MOST = 2000  # beyond which fitting takes longer, and gains nothing
_FOLDS = 5


class TooFewExamples(WorkbenchError):
    """More verdicts are needed before anything can be taught."""


class Tested(NamedTuple):
    """Counts among the examples."""

    true: int
    false: int
    missed: int

    @classmethod
    def of(cls, called: Flags, is_whistle: Flags) -> Self:
        pairs = (called, is_whistle), (called, ~is_whistle), (~called, is_whistle)
        return cls(*(int(np.count_nonzero(one & other)) for one, other in pairs))

    @property
    def precision(self) -> float:
        return self.true / ((self.true + self.false) or nan)

    @property
    def recall(self) -> float:
        return self.true / ((self.true + self.missed) or nan)


@dataclass(frozen=True)
class Lesson:
    """`taught` is how the `detector` did on examples that it had not seen, one `fold` at a time."""

    detector: TaughtDetector
    shipped: Tested
    taught: Tested
    fold: str
    notices: tuple[str, ...]

    @property
    def comparison(self) -> str:
        taught, shipped = self.taught, self.shipped
        if not shipped.true + shipped.missed:
            figures = f"{taught.false:,} rejected sounds still pass (shipped: {shipped.false:,})"
        else:
            figures = (
                f"precision {_share(taught.precision)} (shipped: {_share(shipped.precision)}), "
                f"recall {_share(taught.recall)} (shipped: {_share(shipped.recall)})"
            )
        better = taught.false + taught.missed < shipped.false + shipped.missed
        verdict = "" if better else " It is no better than the shipped detector."
        return f"Cross-validated by {self.fold}: {figures}.{verdict}"

    def __str__(self) -> str:
        return f"Taught from {self.detector.taught_from}. {self.comparison}"


class Teacher:
    """Holds a deployment's stored features. It reads no recording, and changes nothing."""

    def __init__(self, deployment: Deployment) -> None:
        self._deployment, self._lines = deployment, deployment.lines()
        if not len(self._lines.files):
            raise WorkbenchError(
                f"The results in {deployment.folder} hold no whistle with the features that "
                "teaching needs. If they were imported, or come from another release, measure "
                "the recordings with --overwrite: the verdicts are kept."
            )
        calls, self._metric = deployment.calls, Metric.of(self._lines.features)
        self._rows = calls.rows_at(self._lines.files, self._lines.records["place"])
        self._line_of = np.full(len(calls), -1)
        self._line_of[self._rows] = np.arange(len(self._rows))
        self._held_out = held_out(deployment)

    def teach(self, truth: Truth | None = None, progress: Progress = no_progress) -> Lesson:
        """From the truth, or else from the verdicts. Raises `TooFewExamples`."""
        if truth and WHISTLE not in truth.kinds:
            raise WorkbenchError(f"{truth.source} marks no whistle, and only whistles are taught.")
        deployment, step = self._deployment, portion(progress, 0, 0.5)
        given = from_truth(deployment, truth, step) if truth else from_verdicts(deployment)
        given = given.only(np.isin(given.rows, self._rows))
        usable = given.only(~self._held_out[given.rows])
        held = len(given.rows) - len(usable.rows)
        kept_apart = (
            f"Another {held:,} measure the detector, as random samples, and never teach it."
        )
        if len(usable.rows) < FEWEST:
            raise TooFewExamples(
                f"Too few to teach from: {counted(len(usable.rows), given.source)}, where at least "
                f"{FEWEST} on whistles or other tonal sounds are needed."
                + f" {kept_apart}"
                * bool(held)
            )
        examples = self._limited(usable)
        features, is_whistle = self._features(examples.rows), examples.is_whistle
        source = counted(len(features), given.source) + (
            f" against {truth.source}" if truth else ""
        )
        unjudged = ~(self._held_out[self._rows] | np.isin(self._rows, examples.rows))
        anchors = anchors_among(self._lines.features, unjudged)
        detector = fit(self._metric, features, is_whistle, examples.labels, anchors, source)
        fold, confidence = self._cross_validated(examples, anchors, portion(progress, 0.6, 1))
        least = self._lines.records["least_confidence"][self._line_of[examples.rows]]
        shipped = Tested.of(shipped_confidence(features) >= least, is_whistle)
        taught = Tested.of(confidence >= least, is_whistle)
        cautions = (*_cautions(is_whistle), *[kept_apart] * bool(held))
        return Lesson(detector, shipped, taught, fold, (*cautions, *_on_truth(truth)))

    def judgement(self, detector: TaughtDetector | None) -> Judgement:
        return judgement(self._deployment.calls, self._lines, detector)

    def to_check(self, judged: Judgement) -> Integers:
        """The unchecked rows that it takes for calls, or nearly: the most telling first."""
        unchecked = self._deployment.calls.verdict.among([UNCHECKED])[self._rows]
        held, features = self._held_out[self._rows], self._lines.features
        known = features[~unchecked & ~held][-_MOST:]
        state = judged.confidence, judged.called, unchecked & ~held
        return self._rows[most_telling(self._metric, features, *state, known)]

    def _features(self, rows: Integers) -> Floats:
        return self._lines.features.take(self._line_of[rows], axis=0)

    def _limited(self, examples: Examples) -> Examples:
        """If there are too many, those go first that nobody would take for a whistle."""
        plain = ~examples.is_whistle & (examples.labels.codes == 0)
        plain &= shipped_confidence(self._features(examples.rows)) < 0.1
        order = np.argsort(np.random.default_rng(0).exponential(1 + 20 * plain))
        return examples.only(np.sort(order[:_MOST]))

    def _cross_validated(
        self, examples: Examples, anchors: Floats, progress: Progress
    ) -> tuple[str, Floats]:
        """What the folds are, and each example's confidence by a detector not taught its fold."""
        calls, features = self._deployment.calls, self._features(examples.rows)
        fold, groups = "recording", calls.file[examples.rows].astype(int)
        if len(np.unique(groups)) == 1:
            ranks = calls.start[examples.rows].argsort().argsort()
            fold, groups = "fifths of the one recording", ranks * _FOLDS // len(ranks)
        folds, confidence = min(_FOLDS, len(np.unique(groups))), np.zeros(len(features))
        for done, (seen, unseen) in enumerate(GroupKFold(folds).split(features, groups=groups)):
            progress(done / folds)
            part = examples.only(seen)
            detector = fit(self._metric, features[seen], part.is_whistle, part.labels, anchors)
            confidence[unseen], _ = detector.judge(features[unseen])
        return fold, confidence


def _cautions(is_whistle: Flags) -> list[str]:
    said = []
    if not is_whistle.any():
        said.append(
            "The examples are all of one kind: none is a whistle, so nothing shows how many are "
            "now lost. Accept some true ones, and teach again."
        )
    elif is_whistle.all():
        said.append(
            "The examples are all of one kind: all are whistles, so nothing shows how many false "
            "ones now pass. Reject some, and teach again."
        )
    if len(is_whistle) < _ENOUGH:
        said.append(f"Under {_ENOUGH} examples are too few to trust its figures.")
    return said


def _on_truth(truth: Truth | None) -> tuple[str, ...]:
    return (f"The truth is taken to cover {truth.covers}.", *truth.notices) if truth else ()


def _share(value: float) -> str:
    return "unknown" if isnan(value) else f"{value:.0%}"

"""What is shown of each type: its typical whistle, its contours overlaid, and when it occurred."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from workbench.calls.whistles.contour import Contour
from workbench.cataloguing.catalogue import Catalogue, WhistleType
from workbench.cataloguing.clustering import by_typicality
from workbench.cataloguing.contours import Contours
from workbench.cataloguing.sigid import Sigid, sigid
from workbench.core.arrays import Floats, Integers
from workbench.review.deployment import Deployment

_OVERLAID = 30  # contours, beyond which an overlay is only a smear
_CANDIDATES = 12


@dataclass(frozen=True, eq=False)
class TypeSummary:
    """`members` are in order of typicality, but the first is one that sounds alone, if a very
    typical one does: it is the one that is shown and played.
    """

    type: WhistleType
    members: Contours
    sigid: Sigid

    @classmethod
    def of(cls, one: WhistleType, members: Contours, deployment: Deployment) -> Self:
        ranked = by_typicality(members)
        candidates = ranked.rows[: min(len(ranked) // 3, _CANDIDATES)].tolist()
        first = next((n for n, row in enumerate(candidates) if _is_alone(deployment, row)), 0)
        order = np.argsort(np.arange(len(ranked)) != first, kind="stable")
        return cls(one, ranked[order], sigid(deployment, deployment.calls.whistles(members.rows)))

    @cached_property
    def overlay(self) -> list[Contour]:
        """An even spread of the members, or else of its exemplars, with the most typical first.

        That begins at 0 s, and each other is shifted in time to where it matches best.
        """
        source = self.members or self.type.exemplars
        chosen = np.linspace(0, len(source) - 1, min(len(source), _OVERLAID)).round().astype(int)
        contours = source[chosen].each()
        return contours[:1] + [_aligned(one, contours[0]) for one in contours[1:]]


def summaries(
    catalogue: Catalogue, contours: Contours, deployment: Deployment
) -> list[TypeSummary]:
    """A summary of each type that is kept, or that holds a whistle that counts."""
    pairs = ((one, catalogue.members(one.id, contours)) for one in catalogue.types)
    return [TypeSummary.of(one, own, deployment) for one, own in pairs if own or one.kept]


class TimeAxis:
    """Places calls from 0 to 1: by the clock if every file is dated, else with files end to end."""

    def __init__(self, deployment: Deployment) -> None:
        self._calls, files = deployment.calls, deployment.files
        self.dated = all(file.timeline for file in files)
        lengths = np.array([file.end - file.begin for file in files])
        self._offsets = np.cumsum(lengths) - lengths - [file.begin for file in files]
        spans = deployment.effort if self.dated else np.array([[0, lengths.sum()]])
        self._first, self._length = float(spans.min()), float(np.ptp(spans))
        self.effort: Floats = (spans - self._first) / self._length
        """The spans that were measured, as rows of a first and a last place."""
        self.words = f"the {len(files):,} recordings end to end" if files[1:] else "the recording"
        if self.dated:
            first, last = (deployment.clock_time(float(t)) for t in (spans.min(), spans.max()))
            self.words = f"{first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} ({deployment.zone_name})"

    def places(self, rows: Integers) -> Floats:
        calls = self._calls
        seconds = calls.start[rows] + self._offsets[calls.file[rows]]
        return ((calls.clock[rows] if self.dated else seconds) - self._first) / self._length

    def counts(self, rows: Integers, bins: int) -> Integers:
        return np.histogram(self.places(rows).clip(0, 1), bins, (0, 1))[0]


def _is_alone(deployment: Deployment, row: int) -> bool:
    calls = deployment.calls
    rows = calls.rows_of(int(calls.file[row]))
    rows = rows[(calls.start[rows] < calls.end[row]) & (calls.end[rows] > calls.start[row])]
    return len(calls.contoured(rows)) == 1


def _aligned(contour: Contour, typical: Contour) -> Contour:
    slack, margin = typical.duration - contour.duration, 0.15 * typical.duration
    shifts = np.linspace(min(slack, 0) - margin, max(slack, 0) + margin, 31)
    theirs = np.log(typical.at(contour.times + shifts[:, None]))
    known = np.isfinite(theirs)
    differences = np.where(known, theirs - np.log(contour.hertz), 0)
    shared = np.maximum(known.sum(axis=1), 1)
    variances = (
        np.square(differences).sum(axis=1) / shared - (differences.sum(axis=1) / shared) ** 2
    )
    cost = (np.sqrt(variances.clip(0)) + 0.01) / shared
    cost[shared < 0.7 * shared.max()] = np.inf
    return Contour(contour.times + shifts[cost.argmin()], contour.hertz, contour.levels)

"""The detectors' precision, from a simple random sample of their calls, checked by a person."""

import secrets
from dataclasses import dataclass, replace
from functools import cache
from math import sqrt
from statistics import NormalDist
from typing import Self

import numpy as np

from workbench.calls.call import ACCEPTED, DISPUTED, REPLACED, UNCHECKED, WHISTLE
from workbench.core.arrays import Integers
from workbench.core.errors import WorkbenchError
from workbench.review.deployment import Deployment
from workbench.store.database import Source, Store, now
from workbench.store.identity import source_of

COLUMNS = (
    *("sample", "drawn_at", "reviewer", "scope", "population", "seed"),
    *("size", "checked", "correct"),
    *("precision", "wilson_95_low", "wilson_95_high", "taught_detector"),
)


def wilson_interval(correct: float, checked: float) -> tuple[float, float]:
    """The 95% Wilson score interval of a proportion, without continuity correction."""
    z = NormalDist().inv_cdf(0.975)  # SciPy's takes only whole numbers, and not effective ones
    middle, reach = correct + z**2 / 2, z * sqrt(correct * (1 - correct / checked) + z**2 / 4)
    return max((middle - reach) / (checked + z**2), 0), min((middle + reach) / (checked + z**2), 1)


@dataclass(frozen=True)
class Sample:
    """`size` of the `population` calls that `scope` describes. Some have been `checked`.

    `detector` names the taught one whose calls they were, or is blank for the calls as measured.
    """

    id: int
    drawn_at: str
    reviewer: str
    scope: str
    population: int
    seed: int
    size: int
    checked: int = 0
    correct: int = 0
    detector: str = ""

    @classmethod
    def draw(
        cls, deployment: Deployment, among: Integers, size: int, scope: str, reviewer: str
    ) -> Self:
        """Draw and store a sample of the detectors' own calls `among` these rows.

        The verdicts already given play no part, since leaving out the rejected would bias it.
        """
        population = np.sort(among[deployment.calls.called[among]])
        if not len(population):
            raise WorkbenchError("The detectors found no calls that pass this filter.")
        seed, size = secrets.randbits(31), min(size, len(population))
        rows = np.random.default_rng(seed).choice(population, size, replace=False)
        taught = deployment.index.detector
        values = now(), reviewer, scope, len(population), seed, size, 0, 0
        detector = taught.name if taught else ""
        with deployment.store.writing() as database:
            insert = "INSERT INTO samples VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
            id = database.execute(insert, (*values, detector)).lastrowid or 0
            ids = deployment.calls.id
            calls = [(id, *source_of(deployment.file_of(row)), int(ids[row])) for row in rows]
            database.executemany("INSERT INTO sampled VALUES (?, ?, ?, ?, ?)", calls)
        return cls(id, *values, detector)

    def rows(self, deployment: Deployment) -> list[int]:
        """In the order drawn. There are none once measuring again has changed any of them."""
        select = "SELECT file, sha256, channel, call FROM sampled WHERE sample = ? ORDER BY rowid"
        rows_by_id, found = cache(deployment.calls.rows_by_id), []
        for *source, call in deployment.store.query(select, self.id):
            rows = (
                rows_by_id(file).get(call) for file in deployment.index.owners.of(Source(*source))
            )
            found += [row for row in rows if row is not None]
        holds = len(found) == self.size and (
            self.detector or deployment.calls.detected[found].all()
        )
        return found if holds else []

    def counted(self, deployment: Deployment, rows: list[int]) -> Self:
        """With the verdicts on its `rows` counted, and stored.

        A call is correct if it was accepted as the kind that was detected, or was mended.
        """
        calls = deployment.calls
        checked = sum(calls.verdict[row] not in (UNCHECKED, DISPUTED) for row in rows)
        correct = sum(
            calls.verdict[row] in (ACCEPTED, REPLACED)
            and calls.kind[row] == (calls.found_kind[row] if calls.detected[row] else WHISTLE)
            for row in rows
        )
        if not rows or (checked, correct) == (self.checked, self.correct):
            return self
        with deployment.store.writing() as database:
            update = "UPDATE samples SET checked = ?, correct = ? WHERE id = ?"
            database.execute(update, (checked, correct, self.id))
        return replace(self, checked=checked, correct=correct)

    def cells(self) -> tuple[object, ...]:
        """Under `COLUMNS`."""
        *values, detector = vars(self).values()
        if not self.checked:
            return *values, None, None, None, detector
        shares = self.correct / self.checked, *wilson_interval(self.correct, self.checked)
        return *values, *(round(share, 4) for share in shares), detector

    def __str__(self) -> str:
        drawn = f"a random sample of {self.size:,} from {self.population:,}"
        if not self.checked:
            return f"None of {drawn} has been checked."
        low, high = wilson_interval(self.correct, self.checked)
        left = self.size - self.checked
        return (
            f"Precision{' so far' * bool(left)} {self.correct / self.checked:.1%} "
            f"(95% Wilson interval {low:.1%} to {high:.1%}): {self.correct:,} correct in {drawn}"
            f"{f', with {left:,} to check' * bool(left)}."
        )


def sampled_calls(store: Store) -> list[int]:
    """The ids of the calls in all samples."""
    return [id for (id,) in store.query("SELECT call FROM sampled")]


def stored_samples(store: Store) -> list[Sample]:
    """Oldest first."""
    return [Sample(*row) for row in store.query("SELECT * FROM samples ORDER BY id")]

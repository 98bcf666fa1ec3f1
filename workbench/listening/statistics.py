"""Confidence intervals, the t test, the binomial test and Holm's correction.

Each takes one value for each listener, since only those are independent.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

_ROUNDING = 1e-9  # far below a step of any scale


@dataclass(frozen=True)
class Summary:
    """`ci95` is half the width of Student's interval. What needs more listeners is None."""

    n: int
    mean: float | None = None
    sd: float | None = None
    ci95: float | None = None
    median: float | None = None
    q1: float | None = None
    q3: float | None = None
    iqr: float | None = None

    @property
    def interval(self) -> tuple[float, float] | tuple[None, None]:
        if self.mean is None or self.ci95 is None:
            return None, None
        return self.mean - self.ci95, self.mean + self.ci95


def summarise(values: Sequence[float]) -> Summary:
    n = len(values)
    if not n:
        return Summary(0)
    q1, median, q3 = np.percentile(values, [25, 50, 75]).tolist()
    sd = ci95 = None
    if n > 1:
        sd = float(np.std(values, ddof=1)) if np.ptp(values) > _ROUNDING else 0.0
        ci95 = float(scipy.stats.t.ppf(0.975, n - 1)) * sd / math.sqrt(n)
    return Summary(n, math.fsum(values) / n, sd, ci95, median, q1, q3, q3 - q1)


def t_test(differences: Summary) -> tuple[float | None, float | None]:
    """One-sample t test of the differences against zero: t and its two-sided p.

    Where all listeners differ by the same amount, as they may on a coarse scale, t is undefined
    and p is that of the exact sign test.
    """
    n, mean, sd = differences.n, differences.mean, differences.sd
    if mean is None or sd is None:
        return None, None
    if sd == 0:
        return None, 0.5 ** (n - 1) if abs(mean) > _ROUNDING else 1.0
    t = mean / sd * math.sqrt(n)
    return t, 2 * float(scipy.stats.t.sf(abs(t), n - 1))


def holm(chances: Sequence[float | None]) -> list[float | None]:
    """Holm's correction of p values. A test that could not be made does not count."""
    ranked = sorted((p, index) for index, p in enumerate(chances) if p is not None)
    corrected: list[float | None] = [None] * len(chances)
    highest = 0.0
    for rank, (p, index) in enumerate(ranked):
        corrected[index] = highest = min(1.0, max(highest, p * (len(ranked) - rank)))
    return corrected


def binomial_test(right: int, trials: int) -> float:
    """One-sided exact binomial test: the p of at least `right` of `trials` by guessing."""
    return float(scipy.stats.binom.sf(right - 1, trials, 0.5))

"""The SIGID rule, by which a whistle type is taken for a signature whistle from its timing alone.

After Janik, King, Sayigh and Wells (2013), "Identifying signature whistles from recordings of
groups of unrestrained bottlenose dolphins".
"""

from functools import lru_cache
from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from workbench.audio.clock.continuity import series_of
from workbench.core.arrays import Floats, Integers
from workbench.review.deployment import Deployment

LEAST_WHISTLES = 4
LEAST_SHARE = 0.75
LOOP_GAP, LEAST_GAP, MOST_GAP = 0.25, 1.0, 10.0
"""Seconds from the end of one whistle to the start of the next."""

RULE = (
    f"a bout of {LEAST_WHISTLES} whistles or more, none over {MOST_GAP:g} s from the next, in "
    f"which {LEAST_SHARE:.0%} lie {LEAST_GAP:g} to {MOST_GAP:g} s from a neighbour; loops under "
    f"{LOOP_GAP:g} s apart are one whistle"
)


class Sigid(NamedTuple):
    """A type's whistles, those in bouts that meet the `RULE`, and the number of such bouts."""

    whistles: int
    in_bouts: int
    bouts: int

    @property
    def met(self) -> bool:
        return self.bouts > 0

    def __str__(self) -> str:
        if not self.whistles:
            return "SIGID is only for whistles"
        if not self.met:
            return f"SIGID not met: no bout of {LEAST_WHISTLES} whistles 1 to 10 s apart"
        return f"SIGID met: {self.in_bouts:,} of {self.whistles:,} in bouts"


def qualifying_bouts(starts: Floats, ends: Floats) -> Integers:
    """For each bout that meets the `RULE`, how many of these contours it holds."""
    order = starts.argsort()
    gaps = np.append(np.inf, starts[order][1:] - np.maximum.accumulate(ends[order])[:-1]).round(6)
    bout, is_first_loop = np.cumsum(gaps > MOST_GAP) - 1, gaps >= LOOP_GAP
    after_gap = ((gaps >= LEAST_GAP) & (gaps <= MOST_GAP))[is_first_loop]
    spaced = after_gap | np.append(after_gap[1:], False)
    whistles, in_step = (np.bincount(bout[is_first_loop], weights) for weights in (None, spaced))
    return np.bincount(bout)[(whistles >= LEAST_WHISTLES) & (in_step >= LEAST_SHARE * whistles)]


def sigid(deployment: Deployment, rows: Integers) -> Sigid:
    """A bout may run on into the next dated file of the same recorder."""
    calls = deployment.calls
    files, file_of = np.unique(calls.file[rows], return_inverse=True)
    numbers: dict[object, int] = {}
    sites = []
    for file in (deployment.files[place] for place in files.tolist()):
        site = _site(file.name, file.recording) if file.timeline else file.sha256
        sites.append(numbers.setdefault(site, len(numbers)))
    site_of = np.array(sites, int)[file_of]
    starts = np.where(np.isnan(calls.clock[rows]), calls.start[rows], calls.clock[rows])
    ends = starts + (calls.end[rows] - calls.start[rows])
    each = (site_of == site for site in range(len(numbers)))
    sizes = [size for own in each for size in qualifying_bouts(starts[own], ends[own]).tolist()]
    return Sigid(len(rows), sum(sizes), len(sizes))


@lru_cache(maxsize=100_000)  # reading a name is slow, and each type asks for the same ones
def _site(name: str, recording: str) -> tuple[str, ...]:
    return series_of(PurePosixPath(name).with_name(recording))

"""The SIGID rule, by which a whistle type is taken for a signature whistle from its timing alone.

After Janik, King, Sayigh and Wells (2013), "Identifying signature whistles from recordings of
groups of unrestrained bottlenose dolphins".
"""

from pathlib import PurePosixPath
from typing import NamedTuple

import numpy as np

from workbench.core.arrays import Flags, Floats, Integers
from workbench.review.deployment import Deployment

LEAST_WHISTLES = 4
LEAST_SHARE = 0.75
GAPS = 1.0, 10.0
"""The seconds from the end of one whistle to the start of another in the same bout."""


class Sigid(NamedTuple):
    """A type's number of whistles, and of those that are in a bout with another of them."""

    whistles: int
    in_bouts: int

    @property
    def met(self) -> bool:
        return self.whistles >= LEAST_WHISTLES and self.in_bouts >= LEAST_SHARE * self.whistles

    def __str__(self) -> str:
        if self.whistles < LEAST_WHISTLES:
            return f"SIGID not met: fewer than {LEAST_WHISTLES} whistles"
        verdict = "met" if self.met else "not met"
        return f"SIGID {verdict}: {self.in_bouts:,} of {self.whistles:,} in bouts"


def in_bouts(starts: Floats, ends: Floats) -> Flags:
    """Which of these whistles have another that begins, or ended, 1 to 10 s away."""
    least, most = GAPS

    def any_within(times: Floats, first: Floats, last: Floats) -> Flags:
        times = np.sort(times)
        return np.asarray(times.searchsorted(last, "right") > times.searchsorted(first))

    followed = any_within(starts, ends + least, ends + most)
    return followed | any_within(ends, starts - most, starts - least)


def sigid(deployment: Deployment, rows: Integers) -> Sigid:
    """A bout may run on into the next dated file of the same folder and channel."""
    calls = deployment.calls
    files, file_of = np.unique(calls.file[rows], return_inverse=True)
    numbers: dict[object, int] = {}
    sites = []
    for file in (deployment.files[place] for place in files.tolist()):
        site = (PurePosixPath(file.name).parent, file.channel) if file.timeline else file.folder
        sites.append(numbers.setdefault(site, len(numbers)))
    site_of = np.array(sites, int)[file_of]
    starts = np.where(np.isnan(calls.clock[rows]), calls.start[rows], calls.clock[rows])
    ends = starts + (calls.end[rows] - calls.start[rows])
    each = (site_of == site for site in range(len(numbers)))
    return Sigid(len(rows), sum(int(in_bouts(starts[own], ends[own]).sum()) for own in each))

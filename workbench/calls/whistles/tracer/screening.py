"""Screening: the frames that are worth tracing, because a whistle could pass through them.

A whistle counts only if the stem holds a share of its points. So each frame in which the stem holds
anything allows for so many frames of whistle, and empty sea allows for none.
"""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from workbench.calls.whistles.tracer.joins import LONGEST_JOIN
from workbench.calls.whistles.tracer.ridges import LEAST_PEAK, MARGIN
from workbench.calls.whistles.tracer.spectrogram import Block
from workbench.core.arrays import Flags, Integers

IN_STEM, STEM_SHARE = -15.0, 0.15
"""The stem holds a whistle to within these dB, for this share of its points."""

_FRAMES_A_POINT = 3  # in a whistle so faint that it has gaps


class Screened(NamedTuple):
    """A block, and the frames in which the stem holds a cell that could be a ridge point."""

    block: Block | None
    held: Integers

    @classmethod
    def of(cls, block: Block | None) -> "Screened":
        if not block:
            return cls(None, np.zeros(0, int))
        stem, mixture = (cells[MARGIN:-MARGIN] for cells in (block.cells.stem, block.cells.mixture))
        share = 10 ** (IN_STEM / 20)
        held = (stem > share * mixture) & ((stem > LEAST_PEAK) | (mixture > LEAST_PEAK))
        return cls(block, block.first + MARGIN + np.flatnonzero(held.any(axis=1)))


def worth_tracing(blocks: Iterable[Screened]) -> Iterator[Block | None]:
    """Each block, cropped to the frames that a whistle could reach from it or its neighbours."""
    nothing = Screened.of(None)
    before = nothing.held
    for (block, held), after in pairwise(chain(blocks, [nothing])):
        yield block and _cropped(block, np.concatenate([before, held, after.held]))
        before = held


def _cropped(block: Block, held: Integers) -> Block | None:
    """A join's length more is kept on either side, where the rivals of a whistle's ends lie."""
    if not len(held):
        return None
    frames = block.frames(MARGIN)
    start, stop = frames.start - LONGEST_JOIN, frames.stop + LONGEST_JOIN
    numbers = np.arange(min(held[0], start), max(held[-1] + 1, stop))
    wanted = numbers[within_reach(np.isin(numbers, held)) & (start <= numbers) & (numbers < stop)]
    if not len(wanted):
        return None
    first, last = wanted[0] - LONGEST_JOIN, wanted[-1] + LONGEST_JOIN
    return block.only(range(max(first, frames.start), min(last + 1, frames.stop)), MARGIN)


def within_reach(held: Flags) -> Flags:
    """Whether each frame is in some span of which enough is `held` for a whistle."""
    totals = np.cumsum(np.append(0, held - STEM_SHARE / _FRAMES_A_POINT))
    lowest, highest = np.minimum.accumulate(totals), np.maximum.accumulate(totals[::-1])[::-1]
    return np.asarray(highest[1:] >= lowest[:-1])

"""Long sound is separated in overlapping blocks, which bounds memory and uses every core."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from threading import Lock

import numpy as np

from workbench.core.arrays import Samples
from workbench.core.progress import Progress
from workbench.separation.model.method import Task
from workbench.transforms.blocks import equal_blocks
from workbench.transforms.filters import band_pass

_most_threads = 4  # each holds a block's spectrograms


def limit_threads(most: int) -> None:
    """For the whole process, such as one of several workers. The stems stay the same."""
    global _most_threads
    _most_threads = most


@dataclass(frozen=True, eq=False)
class Split:
    """Two sounds, the cost after each iteration, and the norm of what the model leaves."""

    whistles: Samples
    clicks: Samples
    costs: list[float]
    residual: float


def in_blocks(
    split: Callable[[Samples, Progress], Split], task: Task, length: int, overlap: int
) -> Split:
    """Run `split` on equal blocks of at most about `length`, and cross-fade the results.

    Costs and residuals are norms, so those of the blocks add in quadrature.
    """
    samples = task.samples
    count = math.ceil(len(samples) / length)
    if count > 1:
        count += count % 2  # an odd number would leave a core idle
    blocks = equal_blocks(0, len(samples), count, overlap)
    sounds = np.zeros((2, len(samples)), np.float32)
    done, lock = np.zeros(count), Lock()

    def report(index: int, share: float) -> None:
        with lock:
            done[index] = share
            task.progress(float(done.mean()))

    def run(index: int) -> tuple[list[float], float]:
        report(index, 0)
        span = slice(blocks[index].start, blocks[index].stop)
        found = split(samples[span], partial(report, index))
        # Masking spreads energy, and what lies outside the band belongs to the background.
        faded = np.stack(
            [band_pass(x, task.rate, *task.band) for x in (found.whistles, found.clicks)]
        )
        blocks[index].fade(faded)
        with lock:  # no sample has more than two terms, so their order cannot change the sum
            sounds[:, span] += faded
        report(index, 1)
        return found.costs, found.residual

    with ThreadPoolExecutor(min(_most_threads, os.cpu_count() or 1)) as pool:
        curves, residuals = zip(*pool.map(run, range(count)), strict=True)
    costs = [
        math.hypot(*(curve[min(step, len(curve) - 1)] for curve in curves))
        for step in range(max(map(len, curves)))
    ]
    return Split(sounds[0], sounds[1], costs, math.hypot(*residuals))

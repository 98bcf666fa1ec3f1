"""Long sound is separated in overlapping blocks, which bounds memory and uses every core."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from threading import Lock

import numpy as np

from workbench.core.arrays import Samples
from workbench.core.parallel import parallel_map
from workbench.core.progress import simultaneous
from workbench.separation.model.method import Task
from workbench.transforms.blocks import equal_blocks
from workbench.transforms.filters import band_pass


@dataclass(frozen=True, eq=False)
class Split:
    """Two sounds, the cost after each iteration, and the norm of what the model leaves."""

    whistles: Samples
    clicks: Samples
    costs: list[float]
    residual: float


def in_blocks(split: Callable[[Task], Split], task: Task, length: int, overlap: int) -> Split:
    """Run `split` on equal blocks of at most about `length`, and cross-fade the results.

    Costs and residuals are norms, so those of the blocks add in quadrature.
    """
    samples = task.samples
    count = math.ceil(len(samples) / length)
    if count > 1:
        count += count % 2  # an odd number would leave a core idle
    blocks = equal_blocks(0, len(samples), count, overlap)
    sounds = np.zeros((2, len(samples)), np.float32)
    steps, lock = simultaneous(task.progress, count), Lock()

    def run(index: int) -> tuple[list[float], float]:
        steps[index](0)
        span = slice(blocks[index].start, blocks[index].stop)
        start = task.start + span.start
        found = split(replace(task, samples=samples[span], start=start, progress=steps[index]))
        # Masking spreads energy, and what lies outside the band belongs to the background.
        faded = np.stack(
            [band_pass(x, task.rate, *task.band) for x in (found.whistles, found.clicks)]
        )
        blocks[index].fade(faded)
        with lock:  # no sample has more than two terms, so their order cannot change the sum
            sounds[:, span] += faded
        steps[index](1)
        return found.costs, found.residual

    curves, residuals = zip(*parallel_map(run, range(count)), strict=True)
    costs = [
        math.hypot(*(curve[min(step, len(curve) - 1)] for curve in curves))
        for step in range(max(map(len, curves)))
    ]
    return Split(sounds[0], sounds[1], costs, math.hypot(*residuals))

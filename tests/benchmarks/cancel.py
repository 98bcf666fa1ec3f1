"""How long Cancel can take, for every method and preset: python -m tests.benchmarks.cancel

Work stops at its next report of progress, so the worst wait is the longest gap between two
reports. Each recipe is cancelled twice, early and late, which also counts winding down threads.
The sounds are the longest that run whole, and one that runs in blocks. Two arguments give another
length in seconds, and its rate.
"""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from tests.benchmarks.harness import report
from tests.separation.methods.test_contract import RECIPES, scene
from tests.support import excerpt_of, wav
from workbench.core.errors import Cancelled
from workbench.separation.running.run import separate

SOUNDS = ((20, 96_000), (60, 96_000), (20, 192_000), (7, 576_000))


def longest_wait(excerpt, recipe, cancel_after):
    """Between two reports, or from the last one that passed until the work has stopped."""
    times = [time.perf_counter()]

    def progress(done):
        if (now := time.perf_counter()) > times[0] + cancel_after:
            raise Cancelled
        times.append(now)

    with suppress(Cancelled):
        separate(excerpt, recipe, progress)
    return np.diff([*sorted(times), time.perf_counter()]).max()


def measure(length, rate):
    with tempfile.TemporaryDirectory() as folder:
        path = wav(Path(folder, "sea.wav"), np.tile(scene(rate, 1), length), rate)
        print(f"The longest wait for Cancel, on {length} s at {rate // 1000} kHz")
        for recipe in RECIPES:
            separate(excerpt_of(path, end=0.1), recipe)  # imports what the method needs
            wait = max(longest_wait(excerpt_of(path), recipe, after) for after in (0.3, 8))
            report(f"{recipe.method.name}, {recipe.preset}", wait, "s", at_most=1)


if __name__ == "__main__":
    for sound in [map(int, sys.argv[1:])] if sys.argv[1:] else SOUNDS:
        measure(*sound)

"""How long Cancel can take, for every method and preset: python -m tests.benchmarks.cancel

Work stops at its next report of progress, so the worst wait is the longest gap between two
reports. A second run is then really cancelled, half way, which also counts winding down threads.
"""

import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from tests.benchmarks.harness import report, seconds
from tests.separation.test_contract import RECIPES, scene
from tests.support import excerpt_of, wav
from workbench.errors import Cancelled
from workbench.separation.run import separate

RATE = 96_000


def report_times(excerpt, recipe):
    times = []
    separate(excerpt, recipe, lambda _: times.append(time.perf_counter()))
    return np.sort(times)


def wait_when_cancelled(excerpt, recipe, after):
    pressed = time.perf_counter() + after

    def progress(done):
        if time.perf_counter() > pressed:
            raise Cancelled

    def work():
        with suppress(Cancelled):
            separate(excerpt, recipe, progress)

    return seconds(work) - after


def main(length=20):
    with tempfile.TemporaryDirectory() as folder:
        path = wav(Path(folder, "sea.wav"), np.tile(scene(RATE, 1), length), RATE)
        print(f"The longest wait for Cancel, on {length} s at {RATE // 1000} kHz")
        for recipe in RECIPES:
            separate(excerpt_of(path, end=0.3), recipe)  # imports what the method needs
            times = report_times(excerpt_of(path), recipe)
            wait = wait_when_cancelled(excerpt_of(path), recipe, np.ptp(times) / 2)
            name = f"{recipe.method.name}, {recipe.preset}"
            report(name, max(np.diff(times).max(), wait), "s", at_most=1)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""A simulated user mends the choruses of `../shared/chorus.py eight`, a stroke at a time.

In each scene they stroke the worst whistle, at most as often as whistles were wrong at first.
"""

import sys
import time

import numpy as np
from scipy.ndimage import gaussian_filter1d

from tests.benchmarks.harness import report
from tests.support import shared_file
from workbench.audio.sound import Clip
from workbench.calls import edits
from workbench.calls.annotations import apply_log
from workbench.calls.finding import find_calls
from workbench.calls.whistles.snapping import snap_to_ridge

ERROR_HZ, ERROR_SECONDS, TREMOR = (
    200,
    0.015,
    0.04,
)  # rms, rms at each end, and s over which it varies
NEAR_HZ, STEP, WHOLE = 350, 0.005, 0.8  # as the scorer has them


def scenes(suite):
    shared = shared_file("whistles/contours.csv").parents[2]
    sys.path.append(str(shared))
    import chorus

    for scene in chorus.build_scenes(shared / "choruses.toml", suite, [shared / "data"]):
        sound = Clip(scene.mixture.astype(np.float32), chorus.RATE)
        yield sound, [(one.times, one.hertz) for one in scene.whistles]


def wholeness(truth, contours):
    """The share that the best contour and the true whistle have of each other."""
    grid = np.arange(0, max(one.end for one in contours) + 3, STEP)
    true, found = np.interp(grid, *truth, np.nan, np.nan), np.array([c.at(grid) for c in contours])
    shared = (abs(found - true) <= NEAR_HZ).sum(axis=1)
    return (shared / np.maximum(np.isfinite(true).sum(), np.isfinite(found).sum(axis=1))).max()


def stroke_along(truth, random):
    start, end = truth[0][[0, -1]] + random.normal(0, ERROR_SECONDS, 2)
    times = np.arange(start, end, STEP)
    error = gaussian_filter1d(random.standard_normal(len(times)), TREMOR / STEP)
    return times, np.interp(times, *truth) + ERROR_HZ * error / np.sqrt(np.mean(error**2))


def mend(sound, found, truths, random, reach):
    """Whistles whole before and after, and each stroke's processor time and median error."""
    log, strokes, before = (), [], None
    while True:
        calls = apply_log(found, log)
        whistles = [call.contour for call in calls.whistles]
        scores = np.array([wholeness(truth, whistles) for truth in truths])
        whole = int((scores >= WHOLE).sum())
        before = whole if before is None else before
        if whole == len(truths) or len(strokes) == len(truths) - before:
            return before, whole, strokes
        truth = truths[scores.argmin()]
        began, traced = time.process_time(), [c.contour for c in calls.every if c.contour]
        line = snap_to_ridge(sound, *stroke_along(truth, random), reach, traced)
        log += edits.stroking(line, whistles, log)
        error = np.median(abs(line.hertz - np.interp(line.times, *truth)))
        strokes.append((time.process_time() - began, error))


def run(cases, reach):
    random = np.random.default_rng(0)
    before, after, strokes = zip(*(mend(*case, random, reach) for case in cases), strict=True)
    count, strokes = (
        sum(len(truths) for *_, truths in cases),
        np.concatenate([s for s in strokes if s]),
    )
    print(f"Snapping within {reach} Hz: {len(strokes)} strokes for {count - sum(before)} wrong")
    report("  whole before", 100 * sum(before) / count, "%")
    report("  whole after", 100 * sum(after) / count, "%", at_least=90)
    report("  median error of a snapped stroke", np.median(strokes[:, 1]), "Hz")
    report("  longest time to snap and relink", 1000 * strokes[:, 0].max(), "ms CPU")


if __name__ == "__main__":
    cases = [(s, find_calls(s, {}, s, 0, s.stop), truths) for s, truths in scenes("eight")]
    for reach in (500, 1500):  # as when zoomed in on the whistles, and showing 48 kHz
        run(cases, reach)

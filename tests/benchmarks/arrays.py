"""Bearings on simulated arrays of several shapes and sizes, and the time that an array costs.

python -m tests.benchmarks.arrays
"""

import time
from functools import partial

import numpy as np

import workbench
from tests.arrays import scenes
from tests.arrays.scenes import RATE, TETRAHEDRON, Animal
from tests.benchmarks.harness import report
from workbench.arrays.plane_waves import turn

SHAPES = scenes.arch, scenes.dip, scenes.rise, lambda x: 9000 + 60 * np.sin(9 * x)
PAIR = np.array([[0, 0, 0], [0, -0.5, 0]])
CASES = {  # positions; the animals' speed in m/s at 50 m; the rms of noise from one direction
    "5 cm": (TETRAHEDRON / 10, 0, 0),
    "50 cm": (TETRAHEDRON, 0, 0),
    "2 m": (TETRAHEDRON * 4, 0, 0),
    "10 m": (TETRAHEDRON * 20, 0, 0),
    "two hydrophones, 50 cm": (PAIR, 0, 0),
    "two hydrophones, 10 m": (PAIR * 20, 0, 0),
    "moving, 50 cm": (TETRAHEDRON, 4, 0),
    "moving, 2 m": (TETRAHEDRON * 4, 4, 0),
    "moving, 10 m": (TETRAHEDRON * 20, 4, 0),
    "noise from one direction, 50 cm": (TETRAHEDRON, 0, 0.06),
    "the same, two hydrophones": (PAIR, 0, 0.06),
}
SECONDS = 16


def scene(positions, speed, ship, rng):
    """Each second, a whistle and clicks from another bearing, with an echo from the surface."""
    parts, bearings = [], rng.uniform(20, 160 if len(positions) == 2 else 380, SECONDS)
    for second, bearing in enumerate(bearings):
        shape, scale = SHAPES[second % len(SHAPES)], rng.uniform(0.85, 1.15)
        span = rng.uniform(0.1, 0.3), rng.uniform(0.7, 0.9)
        sounds = [
            scenes.whistle(*span, lambda x, shape=shape, scale=scale: scale * shape(x)),
            scenes.clicks(scenes.beats(0.1, 0.9, 0.06), 0.4 + 6 * ship),
        ]
        late, turning = rng.uniform(0.001, 0.006), np.degrees(speed / 50)
        echoes = [lambda t, one=one, late=late: -0.35 * one(t - late) for one in sounds]
        animals = [
            Animal(bearing, sounds, 0, turning, 50),
            Animal(bearing, echoes, 30, turning, 50),
            scenes.ship(100, ship, rng),
        ]
        parts.append(scenes.channels(animals, positions, noise=0.01, seed=second))
    return workbench.from_array(np.hstack(parts).T, RATE), bearings


def described(times, table, bearings, speed):
    true = bearings[times.astype(int)] + np.degrees(speed / 50) * (times % 1 - 0.5)
    errors = abs(turn(table["bearing_deg"] - true))
    given = np.isfinite(errors)
    if not given.any():
        return f"0 of {len(times)}"
    wrong = np.count_nonzero(errors[given] > 5)
    covered = np.mean(errors[given] <= 2 * table["bearing_sd_deg"][given])
    return (
        f"{given.sum()} of {len(times)}, median error {np.median(errors[given]):.1f}°, "
        f"{wrong} over 5°, {covered:.0%} within 2 SD"
    )


def processor_time(work):
    began = time.process_time()
    work()
    return time.process_time() - began


def main():
    for name, (positions, speed, ship) in CASES.items():
        recording, bearings = scene(positions, speed, ship, np.random.default_rng(0))
        found = workbench.measure(recording, array=positions)
        whistles, clicks = found.whistles, found.clicks
        middles = (whistles["start_s"] + whistles["end_s"]) / 2
        print(name)
        print("  whistles:", described(middles, whistles, bearings, speed))
        print("  clicks:", described(clicks["time_s"], clicks, bearings, speed))

    chorus = np.tile(scenes.channels(scenes.three_animals(), seconds=2, rate=96_000), 10)
    one, four = (workbench.from_array(x.T, 96_000) for x in (chorus[0], chorus))
    for run, options in ((workbench.measure, {}), (workbench.separate, {"method": "calls"})):
        alone = processor_time(partial(run, one, **options))
        together = processor_time(partial(run, four, array=TETRAHEDRON, **options))
        report(f"{run.__name__}: four channels against one", together / alone, "times", at_most=2.5)


if __name__ == "__main__":
    main()

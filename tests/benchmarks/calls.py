"""The calls method: extraction along true contours, and its speed and memory.

`python -m tests.benchmarks.calls [extraction] [shapes] [long[=MINUTES]]`. The first two
need `../shared`.
"""

import csv
import gzip
import resource
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import soundfile

from tests.benchmarks.harness import report
from tests.support import ROOT, excerpt_of, shared_file
from workbench.audio.sound import Clip
from workbench.calls.edits import splitting
from workbench.calls.extraction.whistles import whistle_sounds
from workbench.calls.whistles import shapes
from workbench.calls.whistles.contour import Whistle
from workbench.core.memory import reuse_freed_memory
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.similarity import Similarity
from workbench.separation.running.editing import with_edits
from workbench.separation.running.run import separate

RATE = 96_000
SHARED = ROOT.parent / "shared"


def timed(work):
    """The result, and the processor's seconds."""
    began = time.process_time()
    return work(), time.process_time() - began


def contour(times, hertz):
    return Whistle(np.asarray(times), np.asarray(hertz), np.full(len(times), np.nan))


def extraction(folder):
    sys.path.insert(0, str(SHARED))
    import chorus

    scores, times = [], []
    for scene in chorus.build_scenes(SHARED / "choruses.toml", "four", [SHARED / "data"]):
        soundfile.write(folder / "scene.wav", scene.mixture, RATE, "FLOAT")
        clicks = separate(excerpt_of(folder / "scene.wav"), Recipe.named())["clicks"].sound
        contours = [contour(one.times, one.hertz) for one in scene.whistles]
        pieces = []
        for sound in whistle_sounds(Clip(scene.mixture.astype("f4"), RATE), contours, clicks):
            samples, seconds = timed(lambda one=sound: one.read(one.start, one.stop))
            pieces.append((sound.start, samples))
            times.append(seconds)
        scores += chorus.alone(scene, pieces)
    report("Four whistles along their true contours", np.mean(scores), "dB", at_least=13.5)
    report("  one of them, processor time", 1000 * np.median(times), "ms", at_most=100)


def catalogue(folder):
    points = defaultdict(list)
    with gzip.open(shared_file("contours/dclde2011.csv.gz"), "rt") as file:
        for row in csv.DictReader(file):
            point = float(row["time_s"]), float(row["frequency_hz"])
            points[row["recording"], row["whistle"]].append(point)
    contours = [contour(*np.transpose(rows)) for rows in points.values()]
    _, seconds = timed(lambda: shapes.types(contours, 8))
    report(f"Sorting {len(contours)} contours into types", seconds, "s", at_most=60)


def busy(path, minutes):
    """200 whistles a minute, many of them overlapping, with a click train now and then."""
    rng = np.random.default_rng(0)
    with soundfile.SoundFile(path, "w", RATE, 1) as file:
        for _ in range(round(minutes * 20)):
            samples = rng.normal(0, 0.003, 3 * RATE)
            for number in range(10):
                times = np.arange(round(rng.uniform(0.3, 0.6) * RATE)) / RATE
                sweep = 2500 * np.sin(rng.uniform(3, 8) * times + rng.uniform(0, 6))
                phase = 2 * np.pi * np.cumsum(rng.uniform(8000, 16_000) + sweep) / RATE
                start = round((0.25 * number + rng.uniform(0, 0.1)) * RATE)
                samples[start:][: len(times)] += 0.03 * np.sin(phase) + 0.008 * np.sin(2 * phase)
            clicks = np.cumsum(np.linspace(6000, 4000, 20) + rng.normal(0, 50, 20)).astype(int)
            samples[clicks] += np.linspace(0.3, 0.5, 20)
            file.write(samples)
    return excerpt_of(path)


def long(folder, minutes=10):
    excerpt = busy(folder / "long.wav", float(minutes))
    separation, seconds = timed(lambda: separate(excerpt, Recipe.named("calls")))
    whistles = [call.contour for call in separation.calls.whistles]
    report(f"{minutes} minutes with {len(whistles)} whistles, processor time", seconds, "s")
    report("  most memory", resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000, "MB")
    moved = separation.grouping.extended().moved(range(0, len(whistles), 2), 3)
    _, seconds = timed(lambda: separation.regrouped(moved).stems[2].sound.read(RATE, 2 * RATE))
    report("  from regrouping to a second of the new stem", 1000 * seconds, "ms", at_most=100)
    chosen = whistles[len(whistles) // 2]
    middle = (chosen.start + chosen.end) / 2

    def edit():
        edited = with_edits(separation, splitting(chosen, middle))
        edited["whistles"].sound.read(round(chosen.start * RATE), round(chosen.end * RATE))

    report("  from an edit to its new sound", 1000 * timed(edit)[1], "ms", at_most=300)
    report("  the tree and the map", timed(lambda: Similarity.of(separation))[1], "s")


def main():
    reuse_freed_memory()
    parts = {"extraction": extraction, "shapes": catalogue, "long": long}
    for asked in sys.argv[1:] or parts:
        name, *arguments = asked.split("=")
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder), *arguments)


if __name__ == "__main__":
    main()

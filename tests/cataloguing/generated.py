"""A small deployment with known whistle types, whose results are written without the detectors."""

import csv

import numpy as np
import soundfile

from tests.review.generated import whistles_in
from workbench.audio.recording import open_recording
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.measuring.export import save_measurement

RATE, SECONDS = 32_000, 8
NAMES = "bay_20240501T060000Z.wav", "bay_20240501T180000Z.wav", "bay_20240503T060000Z.wav"
SHAPES = {
    "arch": lambda x: 5000 + 5000 * np.sin(np.pi * x),
    "rise": lambda x: 4000 + 8000 * x**2,
    "valley": lambda x: 11_000 - 5000 * np.sin(np.pi * x),
    "odd": lambda x: 8000 + 3000 * np.sin(9 * np.pi * x),
}
# In each file. Arches come in bouts; there are too few rises and valleys for that.
STARTS = {"arch": (0.2, 2.2, 4.2, 7.2), "rise": (0.9, 2.9, 4.9), "valley": (5.7, 6.4)}
ODD_START = 1.55


def whistle(shape, start, random=None):
    """Up to 4% off in pitch, and 10% in length."""
    pitch, length = (1, 1) if random is None else 1 + random.uniform(-1, 1, 2) * (0.04, 0.1)
    times = start + STEP * np.arange(round(0.5 * length / STEP))
    hertz = pitch * SHAPES[shape](np.linspace(0, 1, len(times)))
    return Whistle(times, hertz, np.full(len(times), -29.0))


def whistles_of(file, seed=0):
    """In order of time. Only the first file has the odd one."""
    random = np.random.default_rng([seed, file])
    found = [whistle(shape, start, random) for shape, own in STARTS.items() for start in own]
    return sorted(found + [whistle("odd", ODD_START)] * (file == 0), key=lambda one: one.start)


def shape_at(seconds):
    """The true type of the whistle that sounds then."""
    starts = {start: shape for shape, own in STARTS.items() for start in own} | {ODD_START: "odd"}
    return starts[max(start for start in starts if start <= float(seconds) + 0.02)]


def record(path, whistles):
    time = np.arange(SECONDS * RATE) / RATE
    samples = np.random.default_rng(0).normal(0, 0.002, len(time))
    for one in whistles:
        own = (time >= one.start) & (time <= one.end)
        fade = np.minimum(time[own] - one.start, one.end - time[own]).clip(0, 0.01) / 0.01
        samples[own] += 0.05 * fade * np.sin(2 * np.pi * np.cumsum(one.at(time[own])) / RATE)
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, RATE)


def write_results(recording, folder, whistles):
    recording = open_recording(recording)
    save_measurement(
        folder, whistles_in(whistles, stop=recording.frames), recording, overwrite=True
    )


def make(root, seed=0):
    """Returns the folder of results, beside which lies `sound`."""
    for file, name in enumerate(NAMES):
        record(root / "sound" / name, whistles := whistles_of(file, seed))
        write_results(root / "sound" / name, root / "results" / name[:-4], whistles)
    return root / "results"


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def shapes_by_type(starts, names):
    """For each type's name, the true types of its whistles, in alphabetical order."""
    found = {}
    for start, name in zip(starts, names, strict=True):
        found.setdefault(name, []).append(shape_at(start))
    return {name: sorted(shapes) for name, shapes in found.items()}


def sorted_by(catalogue, deployment):
    rows = deployment.calls.whistles()
    return shapes_by_type(deployment.calls.start[rows], catalogue.names(rows))


ARCHES, RISES, VALLEYS = ["arch"] * 12, ["rise"] * 9, ["valley"] * 6
TRUTH = {"type 1": ARCHES, "type 2": RISES, "type 3": VALLEYS, "": ["odd"]}

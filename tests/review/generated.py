"""A small deployment with known calls, whose results are written without running the detectors."""

import csv
import subprocess
import sys

import numpy as np
import soundfile

from tests.support import ROOT
from workbench.audio.recording import open_recording
from workbench.calls.call import Call, Calls
from workbench.calls.clicks.calls import impulsive_calls
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import Clicks
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.measuring.export import save_measurement
from workbench.measuring.result import Measurement
from workbench.review.deployment import open_deployment

RATE, SECONDS = 32_000, 3
NAMES = "bay_20240501T060000Z.wav", "bay_20240501T180000Z.wav", "reef/reef_20240503T060000Z.wav"
TIME = np.arange(SECONDS * RATE) / RATE
TRAIN, SNAPS = np.arange(2.0, 2.4, 0.05), np.array([2.6, 2.63, 2.71, 2.74])


def line(start, end, first_hz, last_hz, confidence=0.9):
    times = np.linspace(start, end, round((end - start) / STEP) + 1)
    hertz = np.linspace(first_hz, last_hz, len(times))
    return Whistle(times, hertz, np.full(len(times), -29.0), confidence=confidence)


RISING, FALLING = line(0.2, 0.8, 5000, 9000), line(0.3, 0.9, 9000, 5000, 0.8)
FALSE, PING = line(1.1, 1.3, 3000, 3300, 0.6), line(1.4, 1.6, 12_000, 12_100, 0.2)
MISSED = line(1.65, 1.95, 6000, 8000)


def sound_of(contour):
    hertz = np.interp(TIME, contour.times, contour.hertz)
    envelope = np.clip(np.minimum(TIME - contour.start, contour.end - TIME) / 0.01, 0, 1)
    return 0.05 * envelope * np.sin(2 * np.pi * np.cumsum(hertz) / RATE)


def record(path, seed):
    """`FALSE` is traced but not there, and `MISSED` is there but not traced."""
    samples = sum(map(sound_of, (RISING, FALLING, PING, MISSED)))
    samples += np.random.default_rng(seed).normal(0, 0.002, len(TIME))
    samples[np.rint(np.r_[TRAIN, SNAPS] * RATE).astype(int)] += 0.5
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, samples, RATE)


def write_results(recording, folder, whistles=(RISING, FALLING, FALSE)):
    times = np.r_[TRAIN, SNAPS]
    measures = np.tile([-6, 9000, 9000, 4000, 8000], (len(times), 1)).astype(float)
    loose = Clicks.of(times, measures, ClickSettings(), "clicks", sequences=())
    train = loose.train_of(np.arange(len(TRAIN)))
    clicks = Clicks.of(times, measures, ClickSettings(), "clicks", sequences=[train])
    calls = [Call("whistle", one, stem="whistles") for one in whistles]
    calls += [Call("ping", PING, reason="It holds 12 kHz, like a transmitter.")]
    found = Measurement(1, 0, len(TIME), Calls((), clicks).holding(calls + impulsive_calls(clicks)))
    save_measurement(folder, found, open_recording(recording), overwrite=True)


def make(root):
    """Returns the folder of results, beside which lies `sound`."""
    for seed, name in enumerate(NAMES):
        record(root / "sound" / name, seed)
        write_results(root / "sound" / name, root / "results" / name.removesuffix(".wav"))
    return root / "results"


def row_of(deployment, contour, file=0):
    """The first row of a file that starts when the contour does, or at that time."""
    calls, start = deployment.calls, getattr(contour, "start", contour)
    return int(np.flatnonzero((calls.file == file) & np.isclose(calls.start, start))[0])


def table(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


_JUDGING = """
import itertools, pathlib, sys
from workbench.review.deployment import open_deployment
from workbench.review.steps import Step
deployment = open_deployment(pathlib.Path(sys.argv[1]))
for count in itertools.count():
    name = f"{sys.argv[2]} {count}"
    Step(deployment, name).judge([count % 5], "rejected").do()
    print(name, flush=True)
"""


def judge_until_killed(results, run, verdicts):
    """The reviewer's names on the verdicts that a process had confirmed when it was killed."""
    command = [sys.executable, "-c", _JUDGING, results, str(run)]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8") as process:
        confirmed = [process.stdout.readline() for _ in range(verdicts)]
        process.kill()
        return {name.strip() for name in (*confirmed, *process.stdout) if name.endswith("\n")}


def whistles_in(calls, channel=1, stop=0):
    """A measurement of these contours."""
    return Measurement(
        channel, 0, stop, Calls().holding(Call("whistle", one, stem="whistles") for one in calls)
    )


def reviewers(results):
    store = open_deployment(results).store
    return {one.reviewer for one in store.verdicts(store.revisions()).values()}

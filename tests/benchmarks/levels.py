"""The cost of levels: in measuring, on the disk, and in drawing a year.

`python -m tests.benchmarks.levels [measuring] [size] [year]`. It needs `../shared`. Times are
processor times.
"""

import json
import os
import shutil
import sys
import tempfile
import time
from dataclasses import replace
from datetime import timedelta
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import soxr

from tests.benchmarks.harness import close_window, open_window, report, run_until
from tests.benchmarks.season import SOUNDS, looped
from tests.review import generated
from tests.soundscape.generated import START
from tests.support import shared_file
from workbench.archive.totals.levels import LEVELS_TABLE, write_levels
from workbench.audio.clock.timeline import Timeline
from workbench.audio.recording import open_recording
from workbench.audio.sound import Clip
from workbench.core.memory import reuse_freed_memory
from workbench.core.progress import no_progress
from workbench.measuring.export import LEVELS_NAME, save_measurement
from workbench.measuring.noise import own_levels, with_levels, write_tables
from workbench.measuring.plan import MeasurePlan
from workbench.measuring.spectra_file import SPECTRA_NAME, write_spectra
from workbench.review.deployment import open_deployment
from workbench.review.levels.days import Levels
from workbench.soundscape.spectra import measure_spectra
from workbench.store.index import open_index

RATE, MINUTES_A_YEAR = 96_000, 365 * 24 * 60
FIELD = (
    *SOUNDS.values(),
    "encounters/orcasound_someCalls.flac",
    "encounters/pylotwhale_WAV_0111_001_30-60s.flac",
)


def timed(work):
    began = time.process_time()
    return work(), time.process_time() - began


def measuring(root):
    """Against finding the calls alone, so without start-up and the other tables."""

    def add_levels(found, recording):
        found = with_levels(found, recording)
        write_spectra(root, found.spectra, "00", 1, {})
        table = own_levels(found, recording, None, None)
        write_tables(root / LEVELS_NAME, list(table), [table])

    for sound, rate, kind, seconds in (
        ("calm", RATE, "wav", 60),
        ("calm", RATE, "flac", 60),
        ("calm", 576_000, "wav", 20),
        ("busy", RATE, "wav", 30),
    ):
        soundfile.write(path := root / f"{sound}.{kind}", looped(sound, seconds, rate), rate)
        recording = open_recording(path)
        add_levels(MeasurePlan(end=1).run(recording)[1], recording)
        (_, found), finding = timed(lambda: MeasurePlan().run(recording))  # noqa: B023
        _, added = timed(lambda: add_levels(found, recording))  # noqa: B023
        what = f"Added to measuring, {sound}, {rate // 1000} kHz, {kind} ({added:.2f} s)"
        report(what, 100 * added / finding, "%", at_most=15 if sound == "calm" else None)


@cache
def real_minutes():
    """The spectra of field recordings, each resampled to 96 kHz and looped to a minute."""
    found = []
    for name in FIELD:
        samples, rate = soundfile.read(shared_file(name), dtype="float32", always_2d=True)
        samples = np.resize(soxr.resample(samples[:, 0], rate, RATE), 60 * RATE)
        samples += np.random.default_rng(0).normal(0, 1e-5, len(samples))  # above their own band
        found.append(measure_spectra(Clip(samples, RATE), 0, len(samples), None))
    return found


def size(root):
    sizes = []
    for spectra in real_minutes():
        write_spectra(root, spectra, "00", 1, {})
        sizes.append((root / SPECTRA_NAME).stat().st_size * MINUTES_A_YEAR / 1e9)
    report(f"A year in files of a minute, the worst of {len(sizes)}", max(sizes), "GB")


def an_hour(seed):
    """Those minutes in turn, each changed a little so that none compresses as a repeat."""
    random, real = np.random.default_rng(seed), real_minutes()
    minutes = [real[place % len(real)] for place in range(60)]
    joined = {
        name: np.concatenate([getattr(one, name) for one in minutes])
        for name in ("density", "envelope", "recorded")
    }
    for name in ("density", "envelope"):
        joined[name] *= 10 ** random.normal(0, 0.01, joined[name].shape)
    return replace(real[0], edges=np.arange(61) * 60.0, **joined)


def make_year(root):
    """Results of 8,760 hours, with 20 whistles in each. They have no recordings."""
    soundfile.write(root / "hour.wav", np.zeros(RATE), RATE)
    lines = [generated.line(150 * n, 150 * n + 0.1, 6000 + 300 * n, 9000) for n in range(20)]
    found = replace(generated.whistles_in(lines, stop=3600 * RATE), spectra=an_hour(0))
    hour = save_measurement(root / "hour", found, open_recording(root / "hour.wav"), 170)
    record = json.loads((hour / "measurement.json").read_bytes())
    (other := root / "other").mkdir()  # so that a day does not compress as 24 repeats
    write_spectra(other, an_hour(1), record["input"]["sha256"], 1, {})
    for number in range(365 * 24):
        start = START + timedelta(hours=number)
        (folder := root / "results" / f"{start:%Y%m%dT%H%M%SZ}").mkdir(parents=True)
        os.link(hour / "calls.npz", folder / "calls.npz")
        os.link((hour, other)[number % 2] / SPECTRA_NAME, folder / SPECTRA_NAME)
        timeline = Timeline.continuous(start, 3600).to_json()
        record["input"] |= {"name": f"{folder.name}.wav", "timeline": timeline}
        (folder / "measurement.json").write_text(json.dumps(record), encoding="utf-8")
    levels = Levels(open_index(root / "results"))
    report("Putting a year's levels in the store, once", timed(levels.update)[1], "s")
    write = lambda: write_levels(root / LEVELS_TABLE, levels, START.tzinfo, no_progress)  # noqa: E731
    report(f"Writing its {LEVELS_TABLE}", timed(write)[1], "s")
    own = sum((hour / name).stat().st_size for name in (SPECTRA_NAME, LEVELS_NAME)) * 365 * 24
    shared = sum(path.stat().st_size for path in (levels.index.store.path, root / LEVELS_TABLE))
    report(
        "A year in files of an hour, with tables and store", (own + shared) / 1e9, "GB", at_most=3
    )


def year(root):
    from PySide6.QtCore import QTimer

    if not (root / "results").exists():
        make_year(root)
    window, deployment = open_window(None), open_deployment(root / "results")
    window.resize(1920, 1080)
    window.review.show(deployment)  # which imports all that it needs
    run_until(lambda: window.review.panel.overview.settled and window.review.panel.viewer.settled)
    began = time.process_time()
    window.review.show(deployment)
    overview = window.review.panel.overview
    run_until(lambda: overview.spectrum.spectrum)
    report("From open results to a year's picture", time.process_time() - began, "s", at_most=1)
    run_until(lambda: overview.settled)
    ticks, waits, timer = [], [], QTimer(interval=2)
    timer.timeout.connect(lambda: ticks.append(time.thread_time()))
    timer.start()
    for factor in (*[1.6] * 30, *[1 / 1.6] * 30):
        began = time.process_time()
        overview.zoom(factor)
        run_until(lambda: overview.settled)
        waits.append(time.process_time() - began)
    report(
        "Longest stall, zooming to a minute and back", 1e3 * max(np.diff(ticks)), "ms", at_most=100
    )
    report("Longest wait for the sharp picture", 1000 * max(waits), "ms")
    close_window(window)


if __name__ == "__main__":
    reuse_freed_memory()
    folder = Path(tempfile.mkdtemp())
    for part in sys.argv[1:] or ("measuring", "size", "year"):
        globals()[part](folder)
    shutil.rmtree(folder)

"""Browsing an hour at 192 kHz. Needs a display, and 1.4 GB of room for temporary files."""

import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import QTimer

from tests.benchmarks.harness import first_picture, open_window, report, run_until, seconds, settle
from tests.benchmarks.window import frame_rate, move
from workbench.core.folders import cache_folder
from workbench.pictures import tiles

RATE = 192_000


def generate(path, length):
    """`length` seconds of 16-bit noise, with a whistle every 97 s and a 50 µs click every 601 s."""
    random = np.random.default_rng(0)
    noise = random.normal(0, 30, 8 * RATE).astype(np.int16)
    time = np.arange(RATE) / RATE
    whistle = 1000 * np.hanning(RATE) * np.sin(2 * np.pi * (8000 + 4000 * time) * time)
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as file:
        for second in range(length):
            samples = noise[random.integers(7 * RATE) :][:RATE].copy()
            if second % 97 == 1:
                samples += whistle.astype(np.int16)
            if second % 601 == 2:
                samples[1000:1010] += np.int16(16_000) * np.array([1, 1, -1, -1, 1] * 2, np.int16)
            file.write(samples)
    return path


def first_pictures(short, hour):
    ratios = []
    for _ in range(3):
        tiles.clear()
        ratios.append(first_picture(hour) / first_picture(short))
    report("First picture of an hour, against 3 s", np.median(ratios), "times", at_most=1.5)


def panning(window):
    """The window's own processor time for a frame, which other programs disturb less than fps."""
    before = time.thread_time()
    rate = frame_rate(lambda step: move(window, step))
    return (time.thread_time() - before) / rate


def show_all(window):
    window.shell.actions["Show all"].trigger()
    run_until(lambda: window.views.settled and window.views.overview.worker.idle)


def reopen(window, path):
    window.opener.open(path)
    settle(window)


def browsing(clip, hour):
    tiles.clear()
    window = open_window(clip)
    usual = panning(window)
    reopen(window, hour)
    report("A frame while the overview fills, against a clip", panning(window) / usual, "times")

    ticks, timer = [], QTimer(interval=2)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    before = time.process_time()
    report("The whole hour in every view", seconds(lambda: show_all(window)), "s")
    report("Processor time for that", time.process_time() - before, "s")
    report("Longest stall meanwhile", 1000 * np.diff(ticks).max(), "ms", at_most=100)
    timer.stop()
    report("A frame afterwards, against a clip", panning(window) / usual, "times")
    stored = sum(file.stat().st_size for file in cache_folder().rglob("*.tile*"))
    report("On disk", stored / 1e6, "MB")

    tiles._tiles.clear()
    tiles._merged.clear()
    reopen(window, hour)
    report("The whole hour, from the disk cache", seconds(lambda: show_all(window)), "s")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    report(
        "Peak memory", peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), "MB", at_most=500
    )

    tiles.clear()
    window.shell.actions["Zoom in"].trigger()
    end = time.perf_counter() + 1
    run_until(lambda: time.perf_counter() > end)
    report("Closing while the pictures fill", 1000 * seconds(window.close), "ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        short, clip, hour = (generate(Path(folder, f"{n}.wav"), n) for n in (3, 6, 3600))
        first_pictures(short, hour)
        browsing(clip, hour)

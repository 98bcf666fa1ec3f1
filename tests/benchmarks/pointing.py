"""From a click on a call to its sound, from an edit to its new sound, and a crowd of calls.

Needs a display. Times to the ear include the 30 ms buffer of the stand-in device.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication

from tests.benchmarks.harness import close_window, open_window, report, run_until, seconds, settle
from tests.benchmarks.window import bare_frame_rate, frame_rate
from tests.gui.chorus import RATE, chorus, rising
from tests.gui.driving import User
from tests.playback.fakes import FakeOutput
from tests.support import wav
from workbench.calls.annotations import replacing
from workbench.calls.whistles.contour import redrawn
from workbench.document.calls import editing
from workbench.pictures.region import Region
from workbench.playback.player import Player


def separated(samples, output):
    path = wav(Path(tempfile.mkdtemp()) / "calls.wav", samples, RATE)
    window = open_window(path, Player(output=output), method="calls")
    window.method.button.click()
    settle(window)
    return window


def until_heard(window, output, act, play=True):
    """Milliseconds from `act` and Play to the ear, and of CPU time meanwhile."""
    settle(window)
    output.blocks.clear()
    before = time.process_time()

    def hear():
        act()
        if play:
            window.shell.actions["Play"].trigger()
        run_until(lambda: output.heard().any())

    result = 1000 * (seconds(hear) + output.latency), 1000 * (time.process_time() - before)
    window.transport.stop()
    quiet = time.perf_counter() + 0.2
    run_until(lambda: time.perf_counter() > quiet)
    return result


def cpu(work, times=5):
    """Median milliseconds of CPU time in the window's thread. `work` gets the turn's number."""
    spent = []
    for turn in range(times):
        before = time.thread_time()
        work(turn)
        QApplication.processEvents()
        spent.append(time.thread_time() - before)
    return 1000 * np.median(spent)


def hearing():
    output = FakeOutput()
    window = separated(chorus(), output)
    user, view = User(window, None, None), window.views.spectrogram
    clicks, edits = [], []
    for _ in range(5):
        window.document.pick([])
        point = user.at(view, 0.3, rising(0.3))
        clicks.append(until_heard(window, output, lambda point=point: user.click(view, point)))
        edits.append(until_heard(window, output, lambda: user.menu("Swap tails")))
    for what, runs, most in (("a click on a call", clicks, 100), ("an edit", edits, 300)):
        waited, busy = np.median(runs, axis=0)
        report(f"From {what} to the ear, median", waited, "ms", at_most=most)
        report("  CPU time meanwhile, in all threads", busy, "ms")
    close_window(window)


def stroking():
    """Along the rising whistle, with a shaky hand. The stroke plays what it has made."""
    output = FakeOutput()
    window = separated(chorus(), output)
    user, view, times = User(window, None, None), window.views.spectrogram, np.linspace(0.1, 0.9, 9)
    user.menu("Draw contour")
    waits = []
    for turn in range(6):
        points = [user.at(view, t, rising(t) + 200 * np.sin(20 * t + turn)) for t in times]
        waits.append(until_heard(window, output, partial(user.drag, view, *points), play=False))
    waited, busy = np.max(waits[1:], axis=0)  # the first imports what the window preloads
    report("From a stroke to the ear, longest", waited, "ms", at_most=300)
    report("  CPU time meanwhile, in all threads", busy, "ms")
    close_window(window)


def crowded(count):
    """Drawn contours stand in for calls, twenty to a second."""
    random, length = np.random.default_rng(0), count // 20 + 1
    window = separated(0.002 * random.standard_normal(length * RATE), FakeOutput())
    document, along = window.document, np.linspace(0, 0.3, 20)
    lines = [
        redrawn(None, n / 20 + along, 9000 + 2000 * (n % 4) + 900 * np.sin(pace * along))
        for n, pace in enumerate(random.uniform(3, 40, count))
    ]
    editing.annotate(document, "Draw", replacing([], lines))
    return window


def panning():
    window = crowded(600)

    def pan(step):
        start = round((3 + 2.5 * np.sin(step / 40)) * RATE)
        window.document.show(Region(start, start + 25 * RATE, 0.0, RATE / 2))

    pan(0)
    settle(window)
    ours = frame_rate(pan)
    settle(window)
    share = 100 * ours / bare_frame_rate(window)
    report("Panning with 500 calls drawn, against bare image items", share, "%", at_least=80)
    report("  frames a second", ours, "fps")
    close_window(window)


def crowd(count):
    window = crowded(count)
    document = window.document
    for view in window.views.views:
        view.fill_in = lambda *_: None  # only the marks are measured, not the pictures beneath

    def pan(turn):
        document.show(Region(turn * RATE, (turn + 25) * RATE, 0.0, RATE / 2))

    def hover(turn):
        document.hover([document.calls.calls[turn]])

    def pick(turn):
        document.pick([document.calls.calls[40 + turn]])

    report("A step of panning with 500 calls in view", cpu(pan), "ms CPU", at_most=33)
    report(f"Hovering, among {count} calls", cpu(hover), "ms CPU", at_most=33)
    tab = window.layouts.group()
    before = time.process_time()
    run_until(lambda: tab.settled and tab.model.similarity)
    report("Making their tree and map", time.process_time() - before, "s CPU")
    report("Hovering, with the tree, map and thumbnails", cpu(hover), "ms CPU", at_most=33)
    report("Selecting, with the tree, map and thumbnails", cpu(pick), "ms CPU", at_most=50)
    window.tabs.open("Measurements")
    delete = window.shell.actions["Delete whistle"].trigger
    report("Deleting one", cpu(lambda turn: (pick(turn), delete()), 3), "ms CPU", at_most=300)
    close_window(window)


if __name__ == "__main__":
    hearing()
    stroking()
    panning()
    crowd(int(sys.argv[1]) if sys.argv[1:] else 2000)

"""Separating and grouping very many calls: the memory, and the longest stall of the window.

Needs a display. A stall is the processor time that the window's thread takes between two turns
of its event loop, or that a garbage collection takes on any thread.
`python -m tests.benchmarks.crowd 2000` tries fewer than the usual 10,000.
"""

import gc
import resource
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile
from PySide6.QtCore import QPoint, QTimer

from tests.benchmarks.harness import close_window, open_window, report, run_until, settle
from tests.gui.driving import User
from tests.playback.fakes import FakeOutput
from workbench.gui.main_window import preloading
from workbench.playback.player import Player

RATE, SLOT = 48_000, 0.4


def write_crowd(path, count):
    """Three whistles of 0.3 s in every `SLOT` seconds, of random shapes, in bands of their own."""
    random, along = np.random.default_rng(0), np.linspace(0, 1, round(0.3 * RATE))
    with soundfile.SoundFile(path, "w", RATE, 1, "PCM_16") as file:
        for _ in range(-(-count // 3)):
            slot = 0.002 * random.standard_normal(round(SLOT * RATE))
            for middle in (6500, 10_500, 17_000):
                hertz = middle + 900 * np.sin(random.uniform(2, 7) * along + random.uniform(0, 7))
                whistle = (
                    np.sin(2 * np.pi * np.cumsum(hertz) / RATE) * np.hanning(len(along)) ** 0.3
                )
                start = random.integers(0.04 * RATE)
                slot[start : start + len(along)] += 0.02 * whistle
            file.write(slot)
    return path


def stall(what, window, act, done=lambda: True):
    """Report the longest stall from `act` until all is `done` and drawn."""
    ticks, timer = [time.thread_time()], QTimer(interval=0)
    timer.timeout.connect(lambda: (ticks.append(time.thread_time()), timer.setInterval(1)))
    timer.start()
    collections = []
    gc.callbacks.append(lambda phase, _: collections.append(time.thread_time()))
    act()
    for _ in range(5):
        settle(window)
        run_until(lambda: done() and window.shell.lister.idle)
    timer.stop()
    gc.callbacks.pop()
    longest = max(np.diff(ticks).max(), np.diff(collections)[::2].max(initial=0))
    report(f"Longest stall: {what}", 1000 * longest, "ms", at_most=100)


def group(window):
    user, document = User(window, None, None), window.document
    stall("going to Group", window, window.layouts.group)
    tab = window.layouts.group()

    def timed(what, act):
        stall(what, window, act, lambda: tab.settled and tab.model.similarity)

    timed("making the tree and the map", lambda: None)
    timed("hovering", lambda: tab.model.hover([50]))
    timed("selecting one", lambda: tab.model.pick([60]))
    for canvas in (tab.dendrogram, tab.map):
        for notches in (1, 8, -9):
            zoom = lambda c=canvas, n=notches: user.wheel(c, QPoint(200, 150), n)  # noqa: E731
            timed(f"zooming the {canvas.accessibleName().lower()} by {notches}", zoom)
    tree = tab.model.similarity.tree
    timed("selecting a branch", lambda: tab.model.pick(tree.children[0].leaves))
    timed("cutting the tree", lambda: tab.model.cut(tree.clusters(0.5 * tree.height)))
    timed("selecting one", lambda: tab.model.pick([60]))
    timed("moving it to a new stem", window.shell.actions["New stem"].trigger)
    timed("showing all the calls", window.shell.actions["Show all"].trigger)
    print(f"{len(document.calls.calls):,} calls, in {len(document.stems)} stems")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = write_crowd(Path(folder, "crowd.wav"), int(sys.argv[1]) if sys.argv[1:] else 10_000)
        window = open_window(path, Player(output=FakeOutput()), method="calls")
        preloading.load()  # as the window does while it is idle
        stall("separating", window, window.method.button.click)
        group(window)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6  # Linux counts in kB
        report("Peak memory", peak, "GB", at_most=1)
        close_window(window)

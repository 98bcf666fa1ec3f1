"""How quickly the window starts, pans and answers. Needs a display, and PulseAudio for sound."""

import itertools
import time

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from tests.benchmarks.harness import (
    close_window,
    first_picture,
    open_window,
    python,
    report,
    run_until,
    seconds,
    settle,
)
from tests.playback.pulse import null_sink
from workbench.audio.demo import demo_path
from workbench.pictures.region import Region

BARE_WINDOW = """
import os
from PySide6.QtWidgets import QApplication
import pyqtgraph as pg
app = QApplication([])
class Bare(pg.PlotWidget):
    def paintEvent(self, event):
        super().paintEvent(event)
        os._exit(0)
plot = Bare()
plot.show()
app.exec()
"""


def start_up():
    pairs = [
        (first_picture(demo_path()), seconds(lambda: python("-c", BARE_WINDOW))) for _ in range(11)
    ]
    ours, bare = np.median(pairs, axis=0)
    report("First picture", ours, "s")
    report("First picture, against a bare window", ours / bare, "times", at_most=1.6)


def wander(step):
    """A span in seconds that pans and zooms at once."""
    centre, half = 2.5 + 1.5 * np.sin(step / 40), 0.55 + 0.45 * np.sin(step / 23)
    return centre - half, centre + half


def move(window, step):
    rate = window.document.rate
    start, stop = (round(edge * rate) for edge in wander(step))
    window.document.show(Region(start, stop, 0, rate / 2))


def frame_rate(show):
    start, frames = time.perf_counter(), 0
    while time.perf_counter() < start + 4:
        show(frames)
        QApplication.processEvents()
        frames += 1
    return frames / 4


def bare_frame_rate(window):
    """Of image items that are as large as the window's views."""
    bare, plots = QWidget(), []
    column = QVBoxLayout(bare)
    for view in window.views.views:
        plots.append(pg.PlotWidget())
        plots[-1].setFixedSize(view.size())
        image = pg.ImageItem(np.random.default_rng(0).integers(0, 255, (*view.pixel_size, 4), "u1"))
        image.setRect(0, 0, 5, 1)
        plots[-1].addItem(image)
        column.addWidget(plots[-1])
    bare.show()
    theirs = frame_rate(lambda step: [plot.setXRange(*wander(step), padding=0) for plot in plots])
    bare.close()
    return theirs


def panning(window):
    ours = frame_rate(lambda step: move(window, step))
    settle(window)
    theirs = bare_frame_rate(window)
    report("Panning and zooming", ours, "fps", at_least=round(min(60, 0.8 * theirs)))
    report("The same with bare image items", theirs, "fps")


def stalls(window):
    ticks, timer = [], QTimer(interval=2)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    for name, button in window.method.methods.items():
        button.click()
        settle(window)
        ticks[:] = [time.perf_counter()]
        window.method.button.click()
        settle(window)
        report(
            f"Longest stall while separating, {name}",
            1000 * np.diff(ticks).max(),
            "ms",
            at_most=100,
        )


def dropouts(window):
    methods, steps = itertools.cycle(window.method.methods.values()), itertools.count()

    def keep_busy():
        move(window, next(steps))
        if not window.shell.jobs.title:
            next(methods).click()
            window.method.button.click()

    with null_sink() as sink:
        window.transport.player.device = sink.device
        window.transport.loop.set(True)
        window.transport.play()
        timer, end = QTimer(interval=16), time.perf_counter() + 60
        timer.timeout.connect(keep_busy)
        timer.start()
        run_until(lambda: time.perf_counter() > end)
        timer.stop()
        assert window.transport.playing and np.abs(sink.heard(sink.rate)).max() > 0.001
        count = window.transport.player.dropouts
        report("Dropouts in a minute of looping, separating and panning", count, "", at_most=0)
        close_window(window)


if __name__ == "__main__":
    start_up()
    window = open_window(demo_path())
    for measure in (panning, stalls, dropouts):
        measure(window)

"""From moving a component to seeing and hearing it, on 5 s at 96 kHz. Needs a display."""

import time

import numpy as np
from PySide6.QtWidgets import QApplication

from tests.benchmarks.harness import open_window, report, run_until, seconds, settle
from tests.playback.fakes import FakeOutput
from workbench.audio.demo import demo_path
from workbench.document import regrouping
from workbench.pictures.region import Region
from workbench.playback.player import Player
from workbench.separation.model.recipe import Recipe


def until_seen(window, component, group):
    """Seconds to the first pictures in the new colours, and to the exact ones."""
    document, views = window.document, [view for view in window.views.pictures if view.isVisible()]
    document.focus.set(document.focus.value.picking([component]))
    settle(window)
    lit = [view.picture for view in views]

    def move():
        regrouping.move(document, [component], group)
        run_until(lambda: not any(view.picture in lit for view in views))
        QApplication.processEvents()

    first = seconds(move)
    return first, first + seconds(lambda: settle(window))


def until_heard(window, output, component):
    """Into a soloed stem that was empty, so that the first sound is the component."""
    document = window.document
    regrouping.move_to_new_stem(document, [])
    group = document.grouped.grouping.groups[-1].id
    document.mix.set(document.mix.value.solo_toggled((group,)))
    sound = document.grouped.sounds[component]
    document.selection.set(Region(sound.start, sound.stop, 0.0, sound.rate / 2))
    quiet = time.perf_counter() + 0.4
    run_until(lambda: time.perf_counter() > quiet)

    def move():
        regrouping.move(document, [component], group)
        run_until(lambda: output.blocks[-1].any())

    return seconds(move) + output.latency


if __name__ == "__main__":
    output = FakeOutput()
    window = open_window(demo_path(), Player(output=output))
    document = window.document
    region = Region(0, 5 * document.rate, 0.0, document.rate / 2)
    document.selection.set(region)
    document.show(region)
    document.recipe.set(Recipe.named("ica", sources=2))
    window.method.button.click()
    settle(window)
    tab = window.layouts.group()
    run_until(lambda: tab.settled)
    window.transport.loop.set(True)
    window.transport.play()
    labels = document.grouped.grouping.labels
    seen = [until_seen(window, n, 1 + labels[n] % 2) for n in range(12)]
    heard = [until_heard(window, output, n) for n in range(6)]
    first, exact = 1000 * np.median(seen, axis=0)
    report("Moving a component: to the pictures, median", first, "ms", at_most=100)
    report("Moving a component: to the exact pictures, median", exact, "ms")
    report("Moving a component: to the ear, median", 1000 * np.median(heard), "ms", at_most=100)
    window.transport.stop()
    window.shell.close()

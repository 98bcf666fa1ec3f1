"""Live separation of the demo while it plays: how soon a setting shows, and whether sound drops."""

import time
from dataclasses import replace

import numpy as np

from tests.benchmarks.harness import close_window, open_window, report, run_until, seconds, settle
from tests.playback.fakes import FakeOutput
from workbench.audio.demo import demo_path
from workbench.playback.player import Player


def change(window, threshold):
    """Seconds until the new stems play, and until the pictures are whole."""
    document = window.document
    recipe, before = document.recipe.value, document.live.value
    settings = recipe.settings.changed({"click_threshold": threshold})
    document.recipe.set(replace(recipe, settings=settings))
    heard = seconds(lambda: run_until(lambda: document.live.value is not before))
    return heard, heard + seconds(lambda: settle(window))


if __name__ == "__main__":
    window = open_window(demo_path(), Player(output=FakeOutput()))
    window.shell.actions["Live separation"].trigger()
    window.transport.loop.set(True)
    window.transport.play()
    waits = []
    for threshold in range(4, 12):
        rested = time.perf_counter() + 1
        run_until(lambda rested=rested: time.perf_counter() > rested)
        waits.append(change(window, threshold + 0.5))
    heard, seen = np.median(waits, axis=0)
    report("From a new setting to its stems, median", heard, "s")
    report(f"To whole pictures of {window.document.recording.duration:g} s, median", seen, "s")
    report("Dropouts", window.transport.player.dropouts, "", at_most=0)
    close_window(window)

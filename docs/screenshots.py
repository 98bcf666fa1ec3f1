"""Makes the pictures in docs/images from the real window: `python -m docs.screenshots`."""

import tempfile
from pathlib import Path

import numpy as np
import soundfile
from PIL import Image

from tests.benchmarks.harness import close_window, open_window, run_until, settle
from tests.soundscape import generated
from workbench.audio.demo import demo_path
from workbench.gui.figures.dialog import FigureDialog

RATE = 64_000
SHAPES = (  # kHz, from the start of a whistle (0) to its end (1)
    lambda x: 6 + 9 * x**2,
    lambda x: 8 + 6 * np.sin(np.pi * x),
    lambda x: 13 + 2.5 * np.cos(3 * np.pi * x),
)


def three_types(path):
    """Write five renditions of each of three whistle shapes, some overlapping, over noise."""
    random = np.random.default_rng(3)
    sound = 0.002 * random.standard_normal(8 * RATE)
    for turn in range(15):
        x = np.linspace(0, 1, round(random.uniform(0.5, 0.7) * RATE))
        hertz = 1000 * SHAPES[turn % 3](x) * random.uniform(0.95, 1.05)
        phase = 2 * np.pi * np.cumsum(hertz + 60 * np.sin(20 * x + turn)) / RATE
        whistle = random.uniform(0.02, 0.05) * (np.sin(phase) + 0.2 * np.sin(2 * phase))
        start = round((0.15 + 0.5 * turn) * RATE)
        sound[start : start + len(x)] += whistle * np.sin(np.pi * x).clip(0) ** 0.4
    soundfile.write(path, sound, RATE)
    return path


def save(window, name, widget=None):
    """With 256 colours, which makes the file a third of the size."""
    for _ in range(20):  # the layout, and then the pictures of its new size
        settle(window)
    path = Path(__file__).with_name("images") / f"{name}.png"
    (widget or window).grab().save(str(path))
    image = Image.open(path).convert("RGB")
    image.quantize(256, Image.Quantize.MAXCOVERAGE, 2, dither=Image.Dither.NONE).save(path)


def separate(window):
    window.method.button.click()
    settle(window)


def one_call(window):
    document = window.document
    separate(window)
    whistles = (call for call in document.calls.calls if call.whistle)
    document.pick([max(whistles, key=lambda call: call.end - call.start)])
    save(window, "measurements")
    window.docks["Results"].hide()
    save(window, "window")
    window.shell.actions["Export figure"].trigger()
    dialog = window.findChild(FigureDialog)
    for box in (dialog.panels["waveform"], dialog.contours, dialog.labels):
        box.click()
    run_until(lambda: dialog.settled)
    save(window, "figure", dialog)
    dialog.reject()


def types(window, folder):
    window.opener.open(three_types(Path(folder, "three types.wav")))
    settle(window)
    window.document.recipe.update(sources=4)
    separate(window)
    tab = window.layouts.group()
    run_until(lambda: tab.model.similarity)
    window.document.pick([window.document.calls.calls[4]])
    for _ in range(5):  # thumbnails are asked for once they have been on screen
        run_until(lambda: tab.settled)
        window.grab()
    save(window, "components")


def levels(window, folder):
    window.review.open(generated.make(Path(folder)))
    run_until(lambda: window.review.panel and window.review.panel.overview.settled)
    panel = window.review.panel
    panel.overview.larger.click()
    hour = generated.passages(30)[0][12]  # of a ship
    panel.viewer.autoplay = None
    panel.reviewer.clear()
    panel.overview.spectrum.open_at(generated.START.timestamp() + 3600 * hour, 100)
    run_until(lambda: panel.overview.settled and panel.viewer.settled)
    save(window, "levels")


if __name__ == "__main__":
    window = open_window(demo_path(), method="calls")
    window.shell.choose = lambda *question: "Discard"
    window.resize(1366, 768)
    window.shell.actions["Dark"].trigger()
    one_call(window)
    with tempfile.TemporaryDirectory() as folder:
        types(window, folder)
        levels(window, folder)
        close_window(window)

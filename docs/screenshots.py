"""Makes the pictures in docs/images from the real window: `python -m docs.screenshots`."""

from pathlib import Path

from tests.benchmarks.harness import open_window, settle
from workbench.audio.demo import demo_path


def save(window, name):
    settle(window)
    window.grab().save(str(Path(__file__).with_name("images") / f"{name}.png"))


if __name__ == "__main__":
    window = open_window(demo_path())
    window.resize(1366, 768)
    window.shell.actions["Dark"].trigger()
    window.method.button.click()
    settle(window)
    window.docks["Results"].hide()
    save(window, "window")
    window.shell.close()

"""Makes the pictures in docs/images from the real window: `python -m docs.screenshots`."""

from pathlib import Path

from tests.benchmarks.harness import open_window, run_until, settle
from workbench.audio.demo import demo_path
from workbench.pictures.region import Region
from workbench.separation.model.recipe import Recipe


def save(window, name):
    for _ in range(20):  # the layout, and then the pictures of its new size
        settle(window)
    window.grab().save(str(Path(__file__).with_name("images") / f"{name}.png"))


def separate(window, method):
    window.document.recipe.set(Recipe.named(method))
    window.method.button.click()
    settle(window)


if __name__ == "__main__":
    window = open_window(demo_path())
    document = window.document
    window.resize(1366, 768)
    window.shell.actions["Dark"].trigger()
    separate(window, "calls")
    whistles = (call for call in document.calls.calls if call.whistle)
    document.pick([max(whistles, key=lambda call: call.end - call.start)])
    save(window, "measurements")
    window.docks["Results"].hide()
    save(window, "window")

    passage = Region(0, 2 * document.rate, 0.0, document.rate / 2)
    document.selection.set(passage)
    document.show(passage)
    separate(window, "velocity")
    document.selection.set(None)
    tab = window.tabs.open("Components")
    run_until(lambda: tab.settled)
    save(window, "components")
    window.shell.close()

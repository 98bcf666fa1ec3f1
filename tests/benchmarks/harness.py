"""What the benchmarks share: a real window, a stopwatch, and one way to report."""

import os
import subprocess
import sys
import tempfile
import time

from tests.support import ROOT
from workbench.core.memory import reuse_freed_memory, starting_up

os.environ.setdefault("WORKBENCH_HOME", tempfile.mkdtemp())


def report(what, value, unit, *, at_least=None, at_most=None):
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    target = f"at least {at_least}" if at_least is not None else f"at most {at_most}"
    verdict = (
        "" if at_least is None and at_most is None else f"({target}: {'met' if met else 'MISSED'})"
    )
    print(f"{what:58} {value:8.2f} {unit:6} {verdict}", flush=True)


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def python(*arguments):
    """Run a new interpreter to its end, and return what it printed."""
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def run_until(condition):
    """Run Qt's own event loop, which lets other threads work as it does in real use."""
    from PySide6.QtCore import QEventLoop, QTimer

    loop, timer = QEventLoop(), QTimer(interval=1)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    QTimer.singleShot(600_000, loop, lambda: loop.exit(1))
    late = loop.exec()
    timer.stop()
    assert not late, "The window did not get there in ten minutes."


def settle(window):
    run_until(lambda: not window.shell.jobs.title and window.views.settled)


def open_window(path, player=None, method="consistent"):
    from workbench.gui.app import application, open_window
    from workbench.separation.model.recipe import Recipe

    reuse_freed_memory()
    with starting_up():
        application()
        window = open_window(path, player)
    window.document.recipe.set(Recipe.named(method))
    settle(window)
    return window


_FIRST_PICTURE = """
import os, pathlib, sys
from workbench.cli import main
from workbench.core.memory import starting_up
with starting_up():
    from workbench.gui.views.picture import PictureView
drawn, paint = set(), PictureView.paintEvent
def watch(view, event):
    paint(view, event)
    if view.picture and view.accessibleName():
        drawn.add(view.accessibleName())
    if len(drawn) == 2:
        os._exit(0)
PictureView.paintEvent = watch
main()
"""


def first_picture(path):
    """From the command to both pictures on the screen."""
    return seconds(lambda: python("-c", _FIRST_PICTURE, path))


def close_window(window):
    """Without the question about unsaved work, which nobody is there to answer."""
    window.shell.choose = lambda *question: "Discard"
    window.close()

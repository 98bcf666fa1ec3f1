"""Importing what Separate will need while the user looks at the first picture."""

import gc
import threading
from contextlib import suppress
from importlib import import_module

from PySide6.QtCore import QTimer

from workbench.gui.workers import Jobs

MODULES = (
    "cv2",
    "workbench.calls.finding",
    "sklearn.decomposition",
    "sklearn.manifold",
    "scipy.ndimage",
    "workbench.gui.calls.editor",
    "workbench.gui.measuring.tab",
    "workbench.gui.components.tab",
)
DELAY_MS = 1000  # longer lets the first picture finish; shorter is ready for an earlier Separate


def preload_when_idle(jobs: Jobs) -> None:
    """Import `MODULES` on a thread of their own, once no job has been seen running for a while."""
    timer = QTimer(jobs, singleShot=True, interval=DELAY_MS)

    def start() -> None:
        if not jobs.title:
            jobs.changed.disconnect(timer.start)
            threading.Thread(target=load, name="preloading").start()

    timer.timeout.connect(start)
    jobs.changed.connect(timer.start)
    timer.start()


def load() -> None:
    with suppress(Exception):  # Whatever needs the library reports the failure.
        for name in MODULES:
            import_module(name)
    gc.freeze()  # A collection that went through all its objects would hold up the sound.

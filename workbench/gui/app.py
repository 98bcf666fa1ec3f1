"""Starting the window."""

import sys
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from workbench.core.error_log import log_crashes
from workbench.core.files import resource
from workbench.core.memory import starting_up
from workbench.gui.main_window.preloading import preload_when_idle
from workbench.gui.window import Window
from workbench.playback.player import Player


def application() -> QApplication:
    """Qt, set up as every window of ours wants it."""
    running = QApplication.instance()
    app = running if isinstance(running, QApplication) else QApplication(sys.argv[:1])
    app.setApplicationName("Dolphin Workbench")
    app.setStyle("Fusion")
    app.setWindowIcon(QIcon(str(resource("icon.svg"))))
    sys.setswitchinterval(0.001)  # the sound's callback must never wait long for its turn
    return app


def open_window(path: Path | None, player: Player | None = None) -> Window:
    window = Window(player)
    window.opener.resume(path)
    # A file that opens at once is laid out once, with no glimpse of the welcome page.
    window.document.opened.connect(lambda: window.show())
    QTimer.singleShot(150 if window.shell.jobs.title else 0, window, window.show)
    return window


class FilesFromFinder(QObject):
    """macOS hands over a file as an event to the application, not as an argument."""

    def __init__(self, window: Window) -> None:
        super().__init__(window)
        self._opener = window.opener

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent) and event.file():
            self._opener.open(Path(event.file()))
            return True
        return False


def run(path: Path | None) -> int:
    with starting_up():
        app = application()
        window = open_window(path)
    log_crashes()
    preload_when_idle(window.shell.jobs)
    sys.excepthook = lambda kind, error, trace: window.shell.report(error)
    if sys.platform == "darwin":  # the filter sees every event, so others are spared it
        app.installEventFilter(FilesFromFinder(window))
    return app.exec()

"""The way from the main window to building, taking and analysing listening tests."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from workbench.gui.playback.transport import Transport
from workbench.gui.shell import Shell, always
from workbench.playback.player import Player


class ListeningActions:
    def __init__(self, shell: Shell, transport: Transport) -> None:
        self._shell = shell
        self._transport = transport
        self.opened: QWidget | None = None
        """The window of a test or of its results that was opened last."""
        add = partial(shell.action, "Listening tests", when=always)
        add(
            "Build a listening test…",
            self._build,
            picture="headphones",
            tip="From these separations, calls or call types, or from any sound files",
        )
        add("Take a listening test…", partial(self._ask, self.take))
        add("Results of a listening test…", partial(self._ask, self.show))
        add("Results from a CSV file…", self._ask_for_table)

    def take(self, folder: Path) -> None:
        from workbench.gui.listening.taking import TakingWindow

        self._transport.stop()
        window = TakingWindow(folder, Player(self._transport.player.output))
        # The main window names the conditions and gives their scores, so it is covered.
        self._adopt(window).showMaximized()

    def show(self, path: Path) -> None:
        from workbench.gui.listening.results import ResultsWindow

        self._adopt(ResultsWindow([path])).show()

    def _build(self) -> None:
        from workbench.gui.listening.builder import ask_to_build

        shell = self._shell
        if folder := ask_to_build(shell, self._transport.listening.value):
            shell.say(f"The test is in {folder}. Copy that folder to each listener's computer.")
            if shell.confirm("The test is built. Take it now?", "Take it"):
                self.take(folder)

    def _ask(self, then: Callable[[Path], None]) -> None:
        from workbench.listening.store import require_test

        if folder := self._shell.ask_for_folder("Choose the test's folder"):
            require_test(folder)
            then(folder)

    def _ask_for_table(self) -> None:
        if path := self._shell.ask_to_open("Open ratings", "Tables (*.csv *.txt);;All files (*)"):
            self.show(path)

    def _adopt(self, window: QWidget) -> QWidget:
        window.setParent(self._shell.window, Qt.WindowType.Window)
        self.opened = window
        return window

"""When the recording cannot be read: say so once, and draw again as soon as it can."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import QObject, QTimer

from workbench.core.errors import WorkbenchError
from workbench.gui.shell import Shell
from workbench.gui.views.base import TimeView


class ReadRetry(QObject):
    def __init__(self, shell: Shell, views: Sequence[TimeView]) -> None:
        super().__init__(shell.window)
        self._shell = shell
        self._stuck: set[TimeView] = set()
        self._said = ""
        self._timer = QTimer(self, interval=1000, singleShot=True)
        self._timer.timeout.connect(self._retry)
        for view in views:
            view.worker.failed.disconnect()
            view.worker.failed.connect(partial(self._fail, view))
            view.drew.connect(partial(self._recover, view))
        shell.document.replaced.connect(self._forget)

    def _fail(self, view: TimeView, error: Exception) -> None:
        if not isinstance(error, WorkbenchError):
            self._shell.report(error)
            return
        if not self._stuck:
            self._said = str(error)
            self._shell.report(error)
        self._stuck.add(view)
        self._timer.start()

    def _retry(self) -> None:
        for view in self._stuck:
            view.request()

    def _recover(self, view: TimeView) -> None:
        if self._stuck == {view} and self._shell.banner.text == self._said:
            self._shell.say()
        self._stuck.discard(view)

    def _forget(self) -> None:
        self._stuck.clear()

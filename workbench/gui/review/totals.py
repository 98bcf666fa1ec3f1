"""Keeping the folder's totals in step with the verdicts: in a pause, on request, and on closing."""

from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressDialog

from workbench.core.errors import Cancelled, WorkbenchError
from workbench.core.progress import Progress
from workbench.gui.shell import Shell
from workbench.gui.workers import Jobs
from workbench.review.deployment import Deployment
from workbench.store.exports import totals_lag

_PAUSE_MS = 30_000
_MOST_UNASKED = 200  # files. Adding up more would slow the review for minutes
_STEPS = 1000


class TotalsKeeper(QObject):
    changed = Signal()

    def __init__(self, shell: Shell, deployment: Deployment, parent: QObject) -> None:
        super().__init__(parent)
        self._shell, self._deployment = shell, deployment
        self._jobs = Jobs(self)  # not the window's, which opening and exporting would wait for
        self._jobs.failed.connect(shell.report)
        self._jobs.changed.connect(self._check)
        self._timer = QTimer(self, interval=_PAUSE_MS, singleShot=True)
        self._timer.timeout.connect(partial(self.update, quietly=True))
        self.lagging = False
        """Whether there are verdicts that the totals do not follow yet."""
        deployment.changed.connect(self.notice_change)
        self.notice_change()

    @property
    def running(self) -> bool:
        return bool(self._jobs.title)

    def notice_change(self) -> None:
        if not self.lagging or self.running:  # an undo is noticed at the next adding up
            self._check()
        if self.lagging and len(self._deployment.files) <= _MOST_UNASKED:
            self._timer.start()

    def update(self, *, quietly: bool = False) -> None:
        def finish(notices: list[str]) -> None:
            if not quietly:
                self._shell.say(*notices)

        self._timer.stop()
        self._jobs.start("Adding up", partial(_add_up, self._deployment.folder), finish)

    def shut_down(self) -> None:
        """The user may put off the wait. The totals then follow at the next review or run."""
        self._timer.stop()
        self._jobs.close()
        if not self.lagging:
            return
        text = "Updating the totals. Your verdicts are saved already."
        dialog = QProgressDialog(text, "Later", 0, _STEPS, self._shell.window, minimumDuration=300)
        dialog.setWindowModality(Qt.WindowModality.WindowModal)

        def progress(done: float) -> None:
            dialog.setValue(min(round(done * _STEPS), _STEPS - 1))
            if dialog.wasCanceled():
                raise Cancelled

        with suppress(Cancelled):
            self._shell.attempt(partial(_add_up, self._deployment.folder, progress))
        dialog.close()
        dialog.deleteLater()

    def _check(self) -> None:
        with suppress(WorkbenchError):  # it is reported when the results open
            self.lagging = totals_lag(self._deployment.store)
        self.changed.emit()


def _add_up(folder: Path, progress: Progress) -> list[str]:
    from workbench.archive.totals.update import follow_verdicts

    return follow_verdicts(folder, progress)

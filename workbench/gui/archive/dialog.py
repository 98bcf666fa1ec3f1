"""The window that processes a folder, while work goes on in the main one."""

import os

from PySide6.QtCore import QEvent, Qt, QTimer, QUrl
from PySide6.QtGui import QCloseEvent, QDesktopServices, QShowEvent
from PySide6.QtWidgets import (
    QFrame,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QWidget,
)

from workbench.core.errors import WorkbenchError
from workbench.gui.archive.form import Form
from workbench.gui.archive.order import Order, forecast
from workbench.gui.archive.run import Run
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.project.opening import Opener
from workbench.gui.shell import Shell
from workbench.gui.widgets import label
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.workers import Jobs

_BAR_STEPS = 1000
_NOT_STARTED = "Nothing was started: see above."


class FolderDialog(QWidget):
    def __init__(self, shell: Shell, model: MeasurementsModel, opener: Opener) -> None:
        super().__init__(shell.window, Qt.WindowType.Window)
        self._shell, self._opener = shell, opener
        self._order: Order | None = None
        self._run: Run | None = None
        self._forecasts = shell.worker()
        self._jobs = Jobs(self)  # not the main window's, which would have to wait
        self._jobs.failed.connect(self._fail)
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(self._show_progress)
        self.form = Form(shell, model)
        self.form.changed.connect(self._refresh)
        self.found, self.status = label(wrap=True), label(wrap=True)
        self.bar = QProgressBar(maximum=_BAR_STEPS)
        self.details = QPlainTextEdit(readOnly=True)
        self.open_results = QPushButton("Show the folder")
        self.review = QPushButton("Review the calls")
        self.review.setToolTip("Look at what was found, listen, and reject what is no call")
        self.review.clicked.connect(self._review)
        self.start, self.stop = QPushButton("Start"), QPushButton("Stop")
        self.stop.setToolTip("What is finished is kept, and Start does the rest")
        self.open_results.clicked.connect(self._open_results)
        self.start.clicked.connect(self._start)
        self.stop.clicked.connect(self._stop)
        self._lay_out()
        self._show_state()

    @property
    def running(self) -> bool:
        return bool(self._jobs.title)

    def shut_down(self) -> None:
        """Returns once the workers are gone."""
        self.close()
        self._jobs.close()

    def _lay_out(self) -> None:
        self.setWindowTitle("Process a folder")
        close = QPushButton("Close")
        close.clicked.connect(self.close)
        buttons = hbox(self.review, self.open_results, STRETCH, self.start, self.stop, close)
        rule = QFrame(frameShape=QFrame.Shape.HLine, frameShadow=QFrame.Shadow.Sunken)
        progress = self.found, self.bar, self.status
        vbox(
            self.form, rule, *progress, (self.details, 1), STRETCH, buttons, parent=self, spacing=8
        )
        self.resize(680, 560)

    def _refresh(self) -> None:
        if self.running:
            return
        try:
            order = self.form.order()
        except WorkbenchError as error:
            self._forecasts.cancel()
            self._order = None
            self.found.setText(str(error))
            return
        if order != self._order:
            if self.status.text() == _NOT_STARTED:
                self.status.clear()
            self._order = order
            self.found.setText("Looking for recordings…")
            self._forecasts.cancel()
            self._forecasts.request(lambda: forecast(order), self.found.setText)

    def _start(self) -> None:
        self._refresh()
        if not self._order:
            self.status.setText(_NOT_STARTED)
            return
        form = self.form
        run = Run(self._order, form.cores.value(), form.replace.isChecked(), form.scheduler)
        self._run = run
        self._jobs.start("Processing", lambda _: run.carry_out(), lambda _: self._finish(run))
        self.details.clear()
        self._timer.start()
        self._show_progress()
        self._show_state()

    def _stop(self) -> None:
        if self._run and self.running:
            self._run.stopping.set()
            self._show_progress()

    def _show_progress(self) -> None:
        assert self._run
        title, status = self._run.latest
        self.bar.setValue(round(status.share * _BAR_STEPS))
        counts = f": {status}" if status.total else "…"
        stopping = self._run.stopping.is_set()
        self.status.setText("Stopping…" if stopping else f"{title}{counts}\n{status.current}")

    def _finish(self, run: Run) -> None:
        self._timer.stop()
        self.status.setText(run.summary)
        self.details.setPlainText(run.details)
        self._show_state()
        if self.isHidden():
            self._shell.say(f"{run.order.source}:", *run.summary.splitlines())
            if self.review.isEnabled():
                self._shell.banner.offer(self.review.text(), self._review)
        elif self.review.isEnabled():
            self.review.setFocus()

    def _fail(self, error: Exception) -> None:
        assert self._run
        self._finish(self._run)
        self._shell.report(error)
        self.status.setText(self._shell.banner.text)

    def _show_state(self) -> None:
        running = self.running
        self.form.setEnabled(not running)
        self.start.setEnabled(not running)
        self.stop.setEnabled(running)
        self.bar.setVisible(running)
        self.details.setVisible(bool(self.details.toPlainText()))
        self.open_results.setEnabled(bool(self._run and os.path.lexists(self._run.order.out)))
        measured = bool(self._run and self._run.order.measure) and not running
        self.review.setEnabled(measured and self.open_results.isEnabled())

    def _review(self) -> None:
        if self._run:
            self.close()
            self._opener.open(self._run.order.out)

    def _open_results(self) -> None:
        if self._run:
            QDesktopServices.openUrl(QUrl.fromLocalFile(self._run.order.out))

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        """The settings may have been changed in the main window, or in an editor."""
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self._refresh()
        super().changeEvent(event)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._stop()

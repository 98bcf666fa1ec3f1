"""The dialog in which a listening test is built."""

import itertools
import os
from pathlib import Path

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QTabWidget

from workbench.comparing.mixture import known_sources
from workbench.core.error_log import explain
from workbench.core.errors import WorkbenchError
from workbench.core.files import safe_names
from workbench.gui.listening.builder_form import PlanForm
from workbench.gui.listening.builder_sounds import FilesPage, SeparationsPage
from workbench.gui.shell import Shell
from workbench.gui.widgets import label
from workbench.gui.widgets.banner import Banner
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.gui.workers import Jobs
from workbench.listening.building import build_test
from workbench.listening.schedule import trials_per_set
from workbench.playback.modes import Listening


def ask_to_build(shell: Shell, listening: Listening | None = None) -> Path | None:
    """The folder of the new test, unless the user gave up."""
    builder = Builder(shell, listening)
    builder.exec()
    builder.deleteLater()
    return builder.folder


class Builder(QDialog):
    """Is accepted once the test has been written to `folder`."""

    def __init__(self, shell: Shell, listening: Listening | None = None) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Build a listening test")
        self._shell = shell
        self.folder: Path | None = None
        self.jobs = Jobs(self)
        self.banner = Banner()
        self.form = PlanForm(listening or Listening())
        self.files = FilesPage()
        work = shell.document.work.value
        self.separations = SeparationsPage(work) if work.separations else None
        self.tabs = QTabWidget()
        for name, page in (("Separations", self.separations), ("Sound files", self.files)):
            if page:
                self.tabs.addTab(page, name)
                page.changed.connect(self._refresh)
        self.length = label(quiet=True)
        self.form.changed.connect(self._show_length)
        self._busy = QProgressBar()
        self._busy.setRange(0, 0)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.build_button = buttons.addButton("Build…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.build_button.setToolTip("Choose where to make the test's folder")
        buttons.accepted.connect(self._build)
        buttons.rejected.connect(self.reject)
        self._lay_out(buttons)
        self.tabs.currentChanged.connect(self._refresh)
        self.jobs.changed.connect(self._refresh)
        self.jobs.failed.connect(self._report)
        self.finished.connect(self.jobs.close)
        if page := self.separations:
            recording = page.excerpt.channel.recording
            self.jobs.start("Reading", lambda _: known_sources(recording), page.show_sources)
        self._refresh()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        sides = hbox((self.tabs, 1), (self.form, 1), spacing=16)
        foot = hbox(self.length, self._busy, buttons)
        vbox(self.banner, (sides, 1), foot, parent=self)
        self.resize(900, 460)

    @property
    def _page(self) -> SeparationsPage | FilesPage:
        return self.separations if self.separations and not self.tabs.currentIndex() else self.files

    def _refresh(self) -> None:
        idle = not self.jobs.title
        self._busy.setVisible(not idle)
        for widget in (self.tabs, self.form, self.build_button):
            widget.setEnabled(idle)
        if idle and not (self._page is self.separations and self.separations.looking):
            self.form.offer_kinds(with_references=self._page.has_references)
            self._show_length()

    def _show_length(self) -> None:
        settings = self.form.settings()
        if "kind" in settings:
            count = settings["sets"] * sum(
                trials_per_set(settings["kind"], conditions, referenced=referenced)
                for conditions, referenced in self._page.sizes
            )
            total = count + settings["training"]
            self.length.setText(f"Trials for each listener: {total}" if count else "")

    def _build(self) -> None:
        self.banner.hide()
        settings = self.form.settings()
        try:
            gather = self._page.loader()
            if not settings["title"]:
                raise WorkbenchError("Give the test a title.")
        except WorkbenchError as error:
            self._report(error)
            return
        if parent := self._shell.ask_for_folder("Where to make the test's folder"):
            folder = _unused_folder(parent, settings["title"])
            self.jobs.start(
                "Building",
                lambda progress: build_test(folder, gather(), progress, **settings),
                lambda _: self._finish(folder),
            )

    def _finish(self, folder: Path) -> None:
        self.folder = folder
        self.accept()

    def _report(self, error: Exception) -> None:
        if self.separations and self.separations.looking:
            self.separations.show_sources({})
        self.banner.say(explain(error), trouble=True)


def _unused_folder(parent: Path, title: str) -> Path:
    (name,) = safe_names([title])
    names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
    return next(parent / name for name in names if not os.path.lexists(parent / name))

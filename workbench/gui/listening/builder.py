"""The dialog in which a listening test is built."""

import itertools
import math
import os
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QProgressBar, QTabWidget

from workbench.comparing.mixture import known_sources
from workbench.core.error_log import explain
from workbench.core.errors import WorkbenchError
from workbench.core.files import safe_names
from workbench.gui.listening.builder_calls import CallsPage, TypesPage
from workbench.gui.listening.builder_form import PlanForm
from workbench.gui.listening.builder_sounds import FilesPage, SeparationsPage
from workbench.gui.shell import Shell
from workbench.gui.widgets import label
from workbench.gui.widgets.banner import Banner
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.gui.workers import Jobs
from workbench.listening.building import build_test
from workbench.listening.material import CallType, types_in
from workbench.listening.schedule import trial_seconds, trials_per_set
from workbench.playback.modes import Listening


def ask_to_build(
    shell: Shell, listening: Listening | None = None, types: Sequence[CallType] | None = None
) -> Path | None:
    """The folder of the new test, unless the user gave up. Given `types`, it is a sorting test."""
    builder = Builder(shell, listening, types)
    builder.exec()
    builder.deleteLater()
    return builder.folder


class Builder(QDialog):
    """Is accepted once the test has been written to `folder`."""

    def __init__(
        self,
        shell: Shell,
        listening: Listening | None = None,
        types: Sequence[CallType] | None = None,
    ) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Build a listening test")
        self._shell = shell
        self.folder: Path | None = None
        self.jobs = Jobs(self)
        self.banner = Banner()
        self.form = PlanForm(listening or Listening())
        self.files = FilesPage()
        work = shell.document.work.value
        separation = work.separation if types is None else None
        self.separations = SeparationsPage(work) if separation else None
        self.calls, found = None, types or []
        if separation and any(piece.call for piece in separation.pieces):
            self.calls = CallsPage(work, shell.document.focus.value.picked)
            found = types_in(separation)
        self.types = TypesPage(found) if types is not None or len(found) > 1 else None
        self.tabs = QTabWidget()
        pages = {
            "Call types": self.types,
            "Separations": self.separations,
            "Calls": self.calls,
            "Sound files": self.files if types is None else None,
        }
        for name, page in pages.items():
            if page:
                self.tabs.addTab(page, name)
                page.changed.connect(self._refresh)
        if self.calls and not self.types and len(work.separations) == 1:
            self.tabs.setCurrentWidget(self.calls)  # there is no other separation to compare with
        self.length = label()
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
        if compared := self.separations:
            recording = compared.excerpt.channel.recording
            self.jobs.start("Reading", lambda _: known_sources(recording), compared.show_sources)
        self._refresh()

    def _lay_out(self, buttons: QDialogButtonBox) -> None:
        sides = hbox((self.tabs, 1), (self.form, 1), spacing=16)
        foot = hbox(self.length, self._busy, buttons)
        vbox(self.banner, (sides, 1), foot, parent=self)
        self.resize(900, 460)

    @property
    def _page(self) -> SeparationsPage | FilesPage | CallsPage | TypesPage:
        page = self.tabs.currentWidget()
        assert isinstance(page, SeparationsPage | FilesPage | CallsPage | TypesPage)
        return page

    def _refresh(self) -> None:
        idle = not self.jobs.title
        self._busy.setVisible(not idle)
        for widget in (self.tabs, self.form, self.build_button):
            widget.setEnabled(idle)
        page = self._page
        if isinstance(page, TypesPage):
            self.form.offer_kinds(with_references=False, sorting=True)
        elif idle and not (isinstance(page, SeparationsPage) and page.looking):
            self.form.offer_kinds(with_references=page.has_references)
        self._show_length()

    def _show_length(self) -> None:
        page, kind = self._page, self.form.settings().get("kind")
        if not kind:
            return
        matching = kind == "matching"
        sizes = page.sizes_with(templates=matching) if isinstance(page, TypesPage) else page.sizes
        counts = [
            trials_per_set(kind, size.conditions, referenced=size.referenced) for size in sizes
        ]
        self.form.keep_short(sum(counts))
        if not sum(counts):
            self.length.clear()
            return
        settings = self.form.settings()
        slowdown, pause = settings["presentation"]["slowdown"], sum(settings.get("pause_s", ())) / 2
        seconds = [trial_seconds(kind, size.conditions, size.seconds * slowdown) for size in sizes]
        total = settings["sets"] * sum(counts) + settings["training"]
        minutes = math.ceil(total * (fmean(seconds, counts) + pause) / 60)
        self.length.setText(f"Each listener: {total} trials, about {minutes} min")

    def _build(self) -> None:
        self.banner.hide()
        settings = self.form.settings()
        try:
            page, matching = self._page, settings["kind"] == "matching"
            gather = (
                page.loader(templates=matching) if isinstance(page, TypesPage) else page.loader()
            )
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

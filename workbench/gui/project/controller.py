"""Saving the work: when asked, by itself in between, and before it would be lost."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QKeySequence

from workbench.core.errors import WorkbenchError
from workbench.core.files import display_name
from workbench.core.progress import Progress
from workbench.document.snapshot import Snapshot
from workbench.document.work import Work
from workbench.gui.project.autosave import Autosave, sweep
from workbench.gui.project.loading import Loaded
from workbench.gui.shell import Shell
from workbench.gui.workers import Jobs
from workbench.project import EXTENSION

if TYPE_CHECKING:
    from workbench.project.storing import Project

AUTOSAVE_MS = 700


class ProjectController(QObject):
    saved = Signal(Path)
    restored = Signal()
    """Separations have come back from a file."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._shell = shell
        self._document = document = shell.document
        self.path: Path | None = None
        self._project: Project | None = None
        self._fingerprint = ""
        self._in_use: frozenset[str] = frozenset()
        self._rescues: list[Autosave] = []
        self._spent: list[Autosave] = []
        self._warned = False
        self._autosaves = Jobs(self)
        self._autosaves.failed.connect(self._warn)
        self._timer = QTimer(self, interval=AUTOSAVE_MS, singleShot=True)
        self._timer.timeout.connect(self._autosave)
        keys = QKeySequence.StandardKey
        shell.action(
            "File",
            "Save project",
            self.save,
            keys=keys.Save,
            picture="content-save-outline",
            tip="Keep the view, the selections and the separations",
        ).setIconText("Save")
        shell.action("File", "Save project as…", self._save_as, keys="Ctrl+Shift+S")
        for value in (document.work, document.calibration):
            value.changed.connect(self._show_title)
        for signal in (document.work, document.calibration, document.view, document.selection):
            signal.changed.connect(self._schedule)

    @property
    def unsaved(self) -> bool:
        return self._differs()

    def _differs(self, *, table_goes_along: bool = False) -> bool:
        """Looking around, or switching between separations, is not work that could be lost."""
        document, saved = self._document, self._project and self._project.snapshot
        if saved and saved.calibration not in (None, document.calibration.value):
            return True
        before = saved.work if saved else Work()
        work = replace(document.work.value, current=before.current)
        return before != (replace(work, selections=before.selections) if table_goes_along else work)

    @property
    def settled(self) -> bool:
        """Whether a kill would now lose nothing."""
        return not self._timer.isActive() and not self._autosaves.title

    def adopt(self, loaded: Loaded) -> None:
        """Show what was loaded, in place of the present work."""
        self._autosaves.cancel()
        for rescue in self._rescues:
            self._spent.append(rescue)
            self._autosaves.start("Tidying", partial(_discard, rescue), self._spent.remove)
        self._rescues, self._project = [loaded.rescue], loaded.saved
        self.path = loaded.path if loaded.saved else None
        project = loaded.rescued or loaded.saved
        self._fingerprint = project.fingerprint if project else ""
        self._in_use = frozenset().union(*(p.files for p in (loaded.saved, loaded.rescued) if p))
        self._document.open(loaded.opening)
        if project:
            project.snapshot.restore(self._document)
        if self._document.separation:
            self.restored.emit()
        self._show_title()

    def leave(self, then: Callable[[], object], *, table_goes_along: bool = False) -> None:
        """Go on once the work is saved or given up."""
        if not self._differs(table_goes_along=table_goes_along):
            then()
            return
        answer = self._shell.choose(f"Save your work on {self._name}?", "Save", "Discard")
        if answer == "Save":
            self.save(then)
        elif answer == "Discard":
            then()

    def close(self) -> None:
        self._timer.stop()
        self._autosaves.close()
        for rescue in (*self._spent, *self._rescues):
            rescue.discard()
        sweep()

    def save(self, then: Callable[[], object] = lambda: None) -> None:
        if self.path:
            self._save_to(self.path, then)
        else:
            self._save_as(then)

    def _save_as(self, then: Callable[[], object] = lambda: None) -> None:
        kinds = {EXTENSION: "Dolphin Workbench project"}
        if path := self._shell.ask_to_save("Save the project", EXTENSION, kinds):
            self._save_to(path, then)

    def _save_to(self, path: Path, then: Callable[[], object]) -> None:
        def finish(project: "Project") -> None:
            if path != self.path:
                self._rescues.append(Autosave(path))
            self.path, self._project, self._fingerprint = path, project, project.fingerprint
            self._autosave()
            self._show_title()
            self.saved.emit(path)
            then()

        self._shell.jobs.start("Saving", self._writing(path), finish)

    def _writing(self, path: Path, *borrowing: Path) -> Callable[[Progress], "Project"]:
        snapshot, known, sparing = Snapshot.of(self._document), self._fingerprint, self._in_use

        def write(progress: Progress) -> "Project":
            from workbench.project.finding import fingerprint
            from workbench.project.storing import save_project

            mark = known or fingerprint(snapshot.channel.recording.path)
            return save_project(
                path, snapshot, mark, borrowing=borrowing, sparing=sparing, progress=progress
            )

        return write

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _autosave(self) -> None:
        if self._autosaves.title:
            self._timer.start()
        elif self._document.channel and self._rescues:
            *earlier, rescue = self._rescues
            folders = [self._project.data] if self._project else []
            write = self._writing(rescue.project, *folders) if self.unsaved else None

            def keep(progress: Progress) -> str:
                for outdated in earlier if write else (*earlier, rescue):
                    outdated.forget()
                if not write:
                    return ""
                rescue.prepare()
                return write(progress).fingerprint

            self._autosaves.start("Autosaving", keep, self._remember)

    def _remember(self, fingerprint: str) -> None:
        """So that the work can still be saved once the recording's drive has gone."""
        self._fingerprint = fingerprint or self._fingerprint

    def _warn(self, error: Exception) -> None:
        if not self._warned:
            self._warned = True
            known = isinstance(error, WorkbenchError)
            self._shell.report(WorkbenchError(f"Autosave failed. {error}") if known else error)

    @property
    def _name(self) -> str:
        recording = self._document.recording
        return display_name(self.path or (recording.path if recording else Path()))

    def _show_title(self) -> None:
        if self._document.channel:
            self._shell.window.setWindowTitle(f"{self._name}[*] – Dolphin Workbench")
            self._shell.window.setWindowModified(self.unsaved)


def _discard(rescue: Autosave, progress: Progress) -> Autosave:
    rescue.discard()
    return rescue

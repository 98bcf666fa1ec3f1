"""Saving projects: on request, by autosave, and before unsaved work would be lost."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QKeySequence

from workbench.core.errors import WorkbenchError
from workbench.core.files import display_name
from workbench.core.progress import Progress
from workbench.document.snapshot import Snapshot
from workbench.document.work import Work
from workbench.gui.project.autosave import Autosave, needed_elsewhere, sweep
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
        self._autosaves: list[Autosave] = []
        self._spent: list[Autosave] = []
        self._warned = False
        self._autosave_jobs = Jobs(self)
        self._autosave_jobs.failed.connect(self._warn)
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

    def _differs(self, *, table_goes_along: bool = False) -> bool:
        """Whether there is unsaved work. The view and the choice of separation do not count."""
        document, saved = self._document, self._project and self._project.snapshot
        if (
            saved
            and saved.calibration not in (None, document.calibration.value)
            and document.channel
            and saved.channel.number == document.channel.number
        ):
            return True
        before = saved.work if saved else Work()
        work = replace(document.work.value, current=before.current)
        if work.measurements and work.measurements.borrowed:
            work = replace(work, measurements=before.measurements)
        return before != (replace(work, selections=before.selections) if table_goes_along else work)

    @property
    def settled(self) -> bool:
        """Whether the autosave is up to date."""
        return not self._timer.isActive() and not self._autosave_jobs.title

    def adopt(self, loaded: Loaded) -> None:
        """Show what was loaded, in place of the present work."""
        self._autosave_jobs.cancel()
        for autosave in self._autosaves:
            self._spent.append(autosave)
            self._autosave_jobs.start("Tidying", partial(_discard, autosave), self._spent.remove)
        self._autosaves = [loaded.autosave] if loaded.autosave else []
        self._project = loaded.saved
        self.path = loaded.path if loaded.saved else None
        project = loaded.recovered or loaded.saved
        self._fingerprint = project.fingerprint if project else ""
        self._in_use = frozenset().union(*(p.files for p in (loaded.saved, loaded.recovered) if p))
        self._document.open(loaded.opening)
        if project:
            project.snapshot.restore(self._document)
        if self._document.separation:
            self.restored.emit()
        self._show_title()

    def leave(self, then: Callable[[], object], *, table_goes_along: bool = False) -> None:
        """Call `then` once the work has been saved or discarded."""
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
        self._autosave_jobs.close()
        for autosave in (*self._spent, *self._autosaves):
            autosave.discard()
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
        from workbench.project.storing import SaveConflict

        based_on = self._revision if path == self.path else None
        write, own = self._writing(path), (*self._autosaves, *self._spent)

        def attempt(progress: Progress) -> "Project | SaveConflict":
            try:
                prune = not needed_elsewhere(path, own)
                return write(based_on=based_on, prune=prune, progress=progress)
            except SaveConflict as conflict:
                return conflict

        def finish(project: "Project | SaveConflict") -> None:
            if isinstance(project, SaveConflict):
                self._shell.report(project)
                if self._shell.confirm(str(project), "Save as…"):
                    self._save_as(then)
                return
            if path != self.path:
                self._autosaves.append(Autosave(path))
            self.path, self._project, self._fingerprint = path, project, project.fingerprint
            self._autosave()
            self._show_title()
            self.saved.emit(path)
            then()

        self._shell.jobs.start("Saving", attempt, finish)

    def _writing(self, path: Path) -> Callable[..., "Project"]:
        """A function that saves the present work, and takes the options of `save_project`."""
        snapshot, known, sparing = Snapshot.of(self._document), self._fingerprint, self._in_use

        def write(**options: Any) -> "Project":
            from workbench.project.finding import fingerprint
            from workbench.project.storing import save_project

            mark = known or fingerprint(snapshot.channel.recording.path)
            return save_project(path, snapshot, mark, sparing=sparing, **options)

        return write

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def _autosave(self) -> None:
        if self._autosave_jobs.title:
            self._timer.start()
        elif self._document.channel and self._autosaves:
            *earlier, autosave = self._autosaves
            folders = [self._project.data] if self._project else []
            write = self._writing(autosave.project) if self._differs() else None
            based_on = self._revision

            def keep(progress: Progress) -> str:
                for outdated in earlier if write else (*earlier, autosave):
                    outdated.forget()
                if not write:
                    return ""
                autosave.prepare(based_on)
                return write(borrowing=folders, progress=progress).fingerprint

            self._autosave_jobs.start("Autosaving", keep, self._remember)

    def _remember(self, fingerprint: str) -> None:
        """Keep the fingerprint, so that saving works after the recording's drive has gone."""
        self._fingerprint = fingerprint or self._fingerprint

    def _warn(self, error: Exception) -> None:
        if not self._warned:
            self._warned = True
            known = isinstance(error, WorkbenchError)
            self._shell.report(WorkbenchError(f"Autosave failed. {error}") if known else error)

    @property
    def _revision(self) -> str:
        return self._project.revision if self._project else ""

    @property
    def _name(self) -> str:
        recording = self._document.recording
        return display_name(self.path or (recording.path if recording else Path()))

    def _show_title(self) -> None:
        if self._document.channel:
            self._shell.window.setWindowTitle(f"{self._name}[*] – Dolphin Workbench")
            self._shell.window.setWindowModified(self._differs())


def _discard(autosave: Autosave, progress: Progress) -> Autosave:
    autosave.discard()
    return autosave

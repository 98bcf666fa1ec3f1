"""Undo and redo. Work is immutable, so every edit is undone by putting the old work back."""

from collections.abc import Callable

from PySide6.QtGui import QKeySequence, QUndoCommand, QUndoStack

from workbench.document.document import Document
from workbench.document.work import Work
from workbench.gui.shell import Shell


class _Edit(QUndoCommand):
    def __init__(self, document: Document, name: str, before: Work, after: Work) -> None:
        super().__init__(name)
        self._work, self._before, self._after = document.work, before, after

    def undo(self) -> None:
        self._work.set(self._before)

    def redo(self) -> None:
        self._work.set(self._after)


class History(QUndoStack):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.window)
        self._document = shell.document
        self.intercept: Callable[[str, Work, Work], bool] | None = None
        """Is offered each edit, and returns whether it has taken it over, undo included."""
        self.setUndoLimit(200)
        undo, redo = self.createUndoAction(self), self.createRedoAction(self)
        undo.setShortcuts(QKeySequence.StandardKey.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        shell.menus["Edit"].addActions([undo, redo])
        shell.document.edited.connect(self._record)
        shell.document.replaced.connect(self._forget)

    def _record(self, name: str, before: Work, after: Work) -> None:
        if not (self.intercept and self.intercept(name, before, after)):
            self.push(_Edit(self._document, name, before, after))

    def _forget(self) -> None:
        """Edits belong to one recording. Other commands, such as verdicts, outlast it."""
        edits = [one for one in map(self.command, range(self.count())) if isinstance(one, _Edit)]
        if len(edits) == self.count():
            self.clear()
        else:
            for edit in edits:
                edit.setObsolete(True)

"""Undo and redo. Work is immutable, so every edit is undone by putting the old work back."""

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
        self.setUndoLimit(200)
        undo, redo = self.createUndoAction(self), self.createRedoAction(self)
        undo.setShortcuts(QKeySequence.StandardKey.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        shell.menus["Edit"].addActions([undo, redo])
        shell.document.edited.connect(self._record)
        shell.document.replaced.connect(self._forget)

    def _record(self, name: str, before: Work, after: Work) -> None:
        self.push(_Edit(self._document, name, before, after))

    def _forget(self) -> None:
        self.clear()

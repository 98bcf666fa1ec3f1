"""Typing a label on the picture, where its box is."""

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QCompleter, QLineEdit

from workbench.gui.selections.model import SelectionsModel
from workbench.gui.views.base import TimeView
from workbench.gui.widgets import discard
from workbench.tables.selections.cells import one_line

_WIDTH = 180


class LabelField(QLineEdit):
    """Labels the picked rows. Enter or a click elsewhere accepts, and Esc leaves them be."""

    def __init__(self, model: SelectionsModel, view: TimeView) -> None:
        super().__init__(model.chosen.value.label if model.chosen.value else "", view)
        self._model, self._view, self._keys = model, view, model.picked
        self.setAccessibleName("Label")
        self.setPlaceholderText("Label")
        completer = QCompleter(sorted({row.label for row in model.table.rows} - {""}), self)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.setCompleter(completer)
        box, area = view.rectangle_of(view.document.selection.value or view.region), view.area
        height = self.sizeHint().height()
        left = max(min(box.left(), area.right() - _WIDTH), area.left())
        self.setGeometry(int(left), int(max(box.top() - height, area.top())), _WIDTH, height)
        self.editingFinished.connect(self._accept)
        view.document.replaced.connect(self._dismiss)
        self.selectAll()
        self.show()
        self.setFocus()

    def event(self, event: QEvent) -> bool:
        """Esc is the field's key before it is the window's."""
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(event.key() == Qt.Key.Key_Escape)
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._dismiss()
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason and not self.isModified():
            self._dismiss()

    def _accept(self) -> None:
        table, keys, label = self._model.table, self._keys, one_line(self.text())
        self._dismiss()
        rows = [row.changed(label=label) if row.key in keys else row for row in table.rows]
        self._model.edit("Label selection", table.holding(rows))

    def _dismiss(self) -> None:
        self._keys = frozenset()
        self._view.document.replaced.disconnect(self._dismiss)
        if self.hasFocus():
            self._view.setFocus()
        discard(self)

"""Messages above the pictures. They never block, so the work stays open and in reach."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame

from workbench.gui.widgets import label, small_button
from workbench.gui.widgets.layouts import hbox


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._message = label(wrap=True)
        self._message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close = small_button("×", "Dismiss")
        close.clicked.connect(self.hide)
        hbox((self._message, 1), close, parent=self, margins=(10, 2, 2, 2))
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._message.text()

    def say(self, text: str, *, trouble: bool = False) -> None:
        colour = "#fbdcd7" if trouble else "#dcecf9"
        self.setStyleSheet(f"* {{ background: {colour}; color: #1c1e21; border-radius: 4px }}")
        self._message.setText(text)
        self.setVisible(bool(text))

"""Messages above the pictures. They never block, so the work stays open and in reach."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton

from workbench.gui.widgets import label, small_button
from workbench.gui.widgets.layouts import hbox

_BUTTON_STYLE = "QPushButton { background: #fff; border: 1px solid #6c8aa5; padding: 3px 10px }"


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._message = label(wrap=True)
        self._message.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        close = small_button("×", "Dismiss")
        close.clicked.connect(self.hide)
        self.button = QPushButton()
        self.button.clicked.connect(self._accept)
        self._offered: Callable[[], object] = lambda: None
        hbox((self._message, 1), self.button, close, parent=self, margins=(10, 2, 2, 2))
        self.hide()

    @property
    def text(self) -> str:
        return "" if self.isHidden() else self._message.text()

    def say(self, text: str, *, trouble: bool = False) -> None:
        colour = "#fbdcd7" if trouble else "#dcecf9"
        self.setStyleSheet(
            f"* {{ background: {colour}; color: #1c1e21; border-radius: 4px }} {_BUTTON_STYLE}"
        )
        self.button.hide()
        self._message.setText(text)
        self.setVisible(bool(text))

    def offer(self, text: str, run: Callable[[], object]) -> None:
        """Add a button to the message that is showing."""
        self._offered = run
        self.button.setText(text)
        self.button.show()

    def _accept(self) -> None:
        self.hide()
        self._offered()

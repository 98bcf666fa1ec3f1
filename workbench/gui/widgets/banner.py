"""Messages in a window. They never block, so the work stays open and in reach."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt, QTimer
from PySide6.QtWidgets import QFrame, QMainWindow, QPushButton

from workbench.gui.widgets import label, small_button
from workbench.gui.widgets.layouts import hbox

_BUTTON_STYLE = "QPushButton { background: #fff; border: 1px solid #6c8aa5; padding: 3px 10px }"
_BRIEF_MS = 15_000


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


class FloatingBanner(Banner):
    """Lies over the top right of a window's centre, no wider than its text, so nothing moves."""

    def __init__(self, window: QMainWindow) -> None:
        super().__init__()
        self.setParent(window)
        self.hide()
        self._window = window
        self._expiry = QTimer(self, singleShot=True, interval=_BRIEF_MS)
        self._expiry.timeout.connect(self.hide)

    def say(self, text: str, *, trouble: bool = False) -> None:
        self._expiry.stop()
        super().say(text, trouble=trouble)
        self._place()

    def say_briefly(self, text: str) -> None:
        self.say(text)
        self._expiry.start()

    def offer(self, text: str, run: Callable[[], object]) -> None:
        super().offer(text, run)
        self._place()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.Move):
            self._place()
        return False

    def _place(self) -> None:
        centre = self._window.centralWidget()
        if self.isHidden() or not centre:
            return
        centre.installEventFilter(self)
        room = centre.geometry()
        if centre.isHidden():
            room.setRect(0, room.top(), self._window.width(), room.height())
        wanted = self.fontMetrics().size(0, self._message.text()).width() + 56
        wanted += 0 if self.button.isHidden() else self.button.sizeHint().width() + 8
        width = min(wanted, room.width() - 8)
        height = max(self.heightForWidth(width), 34)
        self.setGeometry(room.right() - width - 3, room.top() + 4, width, height)
        self.raise_()

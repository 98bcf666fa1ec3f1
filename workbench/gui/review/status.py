"""The lines at the foot of the review. Their height is fixed, so that no control ever moves."""

from collections.abc import Callable
from dataclasses import dataclass, field

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QPushButton, QWidget

from workbench.gui.widgets import label, tooltip
from workbench.gui.widgets.layouts import hbox

_LINES = 3
_HINT = (
    "Y accepts a call and N rejects it. Teach learns from your verdicts, and judges the other "
    "calls again. Accuracy gives the precision and recall at this site."
)


@dataclass(frozen=True)
class Note:
    """Some text, and perhaps a button that does the next step."""

    text: str
    button: str = ""
    run: Callable[[], object] = field(default=lambda: None, compare=False)


class StatusLine(QWidget):
    def __init__(self, attempt: Callable[[Callable[[], object]], None]) -> None:
        super().__init__()
        self._note, self._label, self.button = Note(""), label(wrap=True), QPushButton()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._label.setMinimumWidth(1)
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # the keys stay with the list
        self.button.clicked.connect(lambda: attempt(self._note.run))
        hbox((self._label, 1), self.button, parent=self, margins=(3, 0, 0, 0))
        self.setFixedHeight(_LINES * self.fontMetrics().lineSpacing() + 2)

    @property
    def text(self) -> str:
        return self._label.text()

    def say(self, note: Note | None, remark: str) -> None:
        """The remark comes first. What does not fit is in the tooltip."""
        self._note = note or Note("" if remark else _HINT)
        self._label.setText(f"{remark} {self._note.text}".strip())
        self._label.setEnabled(bool(note or remark))
        self._label.setToolTip(tooltip(self.text))
        self.button.setText(self._note.button)
        self.button.setVisible(bool(self._note.button))

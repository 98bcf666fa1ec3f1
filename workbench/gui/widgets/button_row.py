"""A row of buttons that says as much as its width allows."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from workbench.gui.widgets import button_for
from workbench.gui.widgets.layouts import STRETCH, hbox

_Style = Qt.ToolButtonStyle
_STYLES = _Style.ToolButtonTextBesideIcon, _Style.ToolButtonTextOnly, _Style.ToolButtonIconOnly


class ButtonRow(QWidget):
    """Buttons that show icons and labels, or only labels, or only icons, as their width allows.

    `stretch` is the row's stretch factor in a layout.
    """

    def __init__(self, actions: Sequence[QAction], stretch: int) -> None:
        super().__init__()
        self.buttons = [button_for(action) for action in actions]
        hbox(*self.buttons, STRETCH, parent=self, margins=(0, 0, 0, 0), spacing=0)
        self._widths = {}
        for style in _STYLES:
            self._use(style)
            self._widths[style] = sum(button.sizeHint().width() for button in self.buttons)
        self.setMinimumWidth(min(self._widths.values()))
        self.setMaximumWidth(max(self._widths.values()))
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        policy.setHorizontalStretch(stretch)
        self.setSizePolicy(policy)

    def resizeEvent(self, event: QResizeEvent) -> None:
        fitting = (style for style in _STYLES if self._widths[style] <= self.width())
        self._use(next(fitting, _STYLES[-1]))

    def _use(self, style: Qt.ToolButtonStyle) -> None:
        for button in self.buttons:
            button.setToolButtonStyle(style)

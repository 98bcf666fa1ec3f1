"""Light and dark, and the icons and plots that follow them."""

from functools import cache
from pathlib import Path
from typing import Any

import pyqtgraph as pg
import qtawesome
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QIcon, QPalette
from PySide6.QtWidgets import QApplication

THEMES = ("system", "light", "dark")
CANVAS = QColor("#101014")
"""Behind waveforms and plots in either theme, so that a stem's colour always looks the same."""

_Role = QPalette.ColorRole
_LIGHT_AND_DARK = {
    (_Role.Window,): ("#f2f3f5", "#26282d"),
    (_Role.Base, _Role.ToolTipBase): ("#ffffff", "#1b1d21"),
    (_Role.AlternateBase,): ("#f4f6f8", "#222429"),
    (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText): ("#1c1e21", "#e4e6ea"),
    (_Role.PlaceholderText,): ("#5f656d", "#9aa0a8"),
    (_Role.Highlight, _Role.Accent): ("#1769aa", "#2f7fc4"),
    (_Role.Link,): ("#1769aa", "#7cbcf0"),
    (_Role.HighlightedText,): ("#ffffff", "#ffffff"),
}


def apply_theme(theme: str) -> None:
    system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = theme == "dark" or (theme == "system" and system_is_dark)
    palette = QPalette(QColor("#363940" if dark else "#e9ebee"))
    for roles, colours in _LIGHT_AND_DARK.items():
        for role in roles:
            palette.setColor(role, QColor(colours[dark]))
    for role in (_Role.WindowText, _Role.Text, _Role.ButtonText):
        palette.setColor(
            QPalette.ColorGroup.Disabled, role, QColor("#6c717a" if dark else "#9aa0a8")
        )
    QApplication.setPalette(palette)
    if dark:  # Fusion outlines an empty box in black, which cannot be seen
        palette.setColor(_Role.Base, QColor("#555a63"))
        QApplication.setPalette(palette, "QCheckBox")  # type: ignore[arg-type]
        # A radio button's ring is a shade of the window's colour, which it uses for nothing else.
        palette.setColor(_Role.Window, QColor("#ffffff"))
        palette.setColor(_Role.Base, QColor("#1b1d21"))
        QApplication.setPalette(palette, "QRadioButton")  # type: ignore[arg-type]


def icon(name: str) -> QIcon:
    """A Material Design icon, in the present theme's colours."""
    palette = QApplication.palette()
    found: QIcon = _icon_font().icon(
        f"mdi6.{name}",
        color=palette.color(_Role.WindowText),
        color_disabled=palette.color(QPalette.ColorGroup.Disabled, _Role.WindowText),
    )
    return found


@cache
def _icon_font() -> qtawesome.IconicFont:
    """Left to itself, qtawesome loads eight fonts, which delays the first picture."""
    folder = Path(qtawesome.__file__).with_name("fonts")
    files = (next(folder.glob(f"materialdesignicons6*.{kind}")).name for kind in ("ttf", "json"))
    return qtawesome.IconicFont(("mdi6", *files))


class Plot(pg.PlotWidget):
    """A pyqtgraph plot without its menus and mouse handling, whose axes follow the theme."""

    def __init__(self, **options: Any) -> None:
        self._ready = False
        super().__init__(background=None, enableMenu=False, **options)
        self.box = self.getPlotItem().getViewBox()
        self.box.setMouseEnabled(False, False)
        self.box.setBackgroundColor(CANVAS)
        self.getPlotItem().hideButtons()
        self._ready = True
        self._follow_theme()

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._ready:
            self._follow_theme()

    def _follow_theme(self) -> None:
        palette = QApplication.palette()
        self.setBackground(palette.color(_Role.Window))
        for side in ("left", "bottom", "right"):
            axis = self.getPlotItem().getAxis(side)
            axis.setPen(palette.color(_Role.PlaceholderText))
            axis.setTextPen(palette.color(_Role.WindowText))

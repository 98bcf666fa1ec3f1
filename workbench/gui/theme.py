"""Light and dark."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette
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

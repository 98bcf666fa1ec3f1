"""Material Design icons, drawn from qtawesome's font in the present theme's colours.

qtawesome itself is never imported: through QtPy it sets up every class of Qt, which would make
start-up a fifth longer.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import (
    QFont,
    QFontDatabase,
    QGuiApplication,
    QIcon,
    QIconEngine,
    QPainter,
    QPalette,
    QPixmap,
)

_GLYPH_SIZE = 0.875  # of the icon's height


def icon(name: str) -> QIcon:
    return QIcon(_GlyphEngine(chr(int(_code_points()[name], 16))))


class _GlyphEngine(QIconEngine):
    def __init__(self, glyph: str) -> None:
        super().__init__()
        self._glyph = glyph

    def clone(self) -> QIconEngine:
        return _GlyphEngine(self._glyph)

    def paint(self, painter: QPainter, rect: QRect, mode: QIcon.Mode, state: QIcon.State) -> None:
        font = QFont(_family())
        font.setPixelSize(max(round(_GLYPH_SIZE * rect.height()), 1))
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
        groups = QPalette.ColorGroup
        group = groups.Disabled if mode == QIcon.Mode.Disabled else groups.Active
        painter.save()
        painter.setFont(font)
        painter.setPen(QGuiApplication.palette().color(group, QPalette.ColorRole.WindowText))
        painter.drawText(rect, Qt.AlignmentFlag.AlignCenter, self._glyph)
        painter.restore()

    def pixmap(self, size: QSize, mode: QIcon.Mode, state: QIcon.State) -> QPixmap:
        pixmap = QPixmap(size)
        if not pixmap.isNull():
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                self.paint(painter, pixmap.rect(), mode, state)
        return pixmap


@cache
def _family() -> str:
    font = QFontDatabase.addApplicationFontFromData(_font_file("ttf").read_bytes())
    return QFontDatabase.applicationFontFamilies(font)[0]


@cache
def _code_points() -> dict[str, str]:
    return dict(json.loads(_font_file("json").read_bytes()))


def _font_file(ending: str) -> Path:
    package = find_spec("qtawesome")
    assert package and package.origin
    return next(Path(package.origin).with_name("fonts").glob(f"materialdesignicons6*.{ending}"))

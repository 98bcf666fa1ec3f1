"""The icon, in the format of each system."""

from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from workbench.core.files import resource

_PIXELS = 1024  # the most that macOS asks for


def draw(folder: Path) -> None:
    """Write `icon.png`, `icon.ico` and `icon.icns`."""
    canvas = QImage(_PIXELS, _PIXELS, QImage.Format.Format_RGBA8888)
    canvas.fill(0)
    with QPainter(canvas) as painter:
        QSvgRenderer(str(resource("icon.svg"))).render(painter)
    icon = Image.frombytes("RGBA", (_PIXELS, _PIXELS), bytes(canvas.constBits()))
    icon.save(folder / "icon.ico")
    icon.save(folder / "icon.icns")
    icon.resize((256, 256)).save(folder / "icon.png")

"""The style of every figure that is exported."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.titlelocation": "left",
    "axes.titlepad": 3,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "text.parse_math": False,  # a $ in a name is a $
    "pdf.fonttype": 42,  # journals refuse the default, Type 3
    "svg.fonttype": "none",  # text stays editable
}
# For names in scripts that matplotlib's own font lacks: one font from each operating system.
_FONTS = ("DejaVu Sans", "Microsoft YaHei", "Arial Unicode MS", "Noto Sans CJK JP")
_DRAWING = threading.Lock()  # matplotlib's style and fonts belong to the whole process


@contextmanager
def figure_style() -> Iterator[None]:
    """Make and save a matplotlib figure inside this, on any thread."""
    from matplotlib import font_manager, style

    installed = font_manager.get_font_names()
    fonts = {"font.family": [font for font in _FONTS if font in installed]}
    with _DRAWING, style.context(["default", _STYLE | fonts]):
        warnings.filterwarnings("ignore", r"Glyph \d+ .* missing from font")
        yield

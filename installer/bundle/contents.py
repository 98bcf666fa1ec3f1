"""What PyInstaller cannot see that the product needs, and what it takes that is not needed."""

import re
from pathlib import Path

from bundle import CHECKOUT

Entry = tuple[str, str, str]
"""As PyInstaller lists a file: its name in the bundle, its source, and its kind."""

UNUSED_MODULES = (
    *("tkinter", "readline", "curses", "setuptools", "pkg_resources", "pydoc_data"),
    *("PySide6.QtNetwork", "PySide6.QtDBus", "PySide6.QtTest", "PySide6.QtUiTools"),
    *("PIL.AvifImagePlugin", "PIL._avif", "PIL._imagingft", "PIL._imagingtk", "PIL.ImageQt"),
)
FIGURE_BACKENDS = ("Agg", "SVG", "PDF")

_UNUSED_FILES = re.compile(
    r"""
    qtawesome/fonts/(?!materialdesignicons6)
    | matplotlib/mpl-data/(sample_data|images)/
    | PySide6/(Qt/)?translations/
    | cv2/(data/|opencv_videoio_ffmpeg)
    | PySide6/opengl32sw
    | PySide6/(Qt/)?plugins/(
        egldeviceintegrations/ | generic/ | platformthemes/libqgtk
        | imageformats/(?!(lib)?qsvg)
        | platforms/(?!(lib)?q(xcb|wayland|windows|cocoa|offscreen))
    )
    """,
    re.VERBOSE,
)


def hidden_imports() -> list[str]:
    """Commands are imported by name, and SciPy's parts when an attribute first asks for them."""
    found = {"qtawesome"}  # for its icon font
    for file in (CHECKOUT / "workbench").rglob("*.py"):
        parts = file.relative_to(CHECKOUT).with_suffix("").parts
        found.add(".".join(parts).removesuffix(".__init__"))
        found.update(re.findall(r"\bscipy\.[a-z]+", file.read_text(encoding="utf-8")))
    return sorted(found)


def without_unused(entries: list[Entry]) -> list[Entry]:
    return [entry for entry in entries if not _UNUSED_FILES.match(Path(entry[0]).as_posix())]

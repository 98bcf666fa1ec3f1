"""Rows and columns of widgets in one call."""

from typing import Any, TypeVar

from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QVBoxLayout, QWidget

STRETCH = -1
Item = QWidget | QLayout | tuple[QWidget | QLayout, int] | int
"""A widget or a layout, alone or with its stretch factor; a gap in pixels; or `STRETCH`."""

_Box = TypeVar("_Box", bound=QBoxLayout)


def hbox(*items: Item, **options: Any) -> QHBoxLayout:
    """A row. The options are `parent`, `margins` (left, top, right, bottom) and `spacing`."""
    return _filled(QHBoxLayout(), items, **options)


def vbox(*items: Item, **options: Any) -> QVBoxLayout:
    """A column, with the options of `hbox`."""
    return _filled(QVBoxLayout(), items, **options)


def _filled(
    box: _Box,
    items: tuple[Item, ...],
    parent: QWidget | None = None,
    margins: tuple[int, int, int, int] | None = None,
    spacing: int = -1,
) -> _Box:
    if parent is not None:
        parent.setLayout(box)
    if margins:
        box.setContentsMargins(*margins)
    box.setSpacing(spacing)
    for item in items:
        part, stretch = item if isinstance(item, tuple) else (item, 0)
        if isinstance(part, QWidget):
            box.addWidget(part, stretch)
        elif isinstance(part, QLayout):
            box.addLayout(part, stretch)
        elif part == STRETCH:
            box.addStretch()
        else:
            box.addSpacing(part)
    return box

"""The View menu's ways to get about, and their keys."""

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from workbench.document.navigation import panned, zoomed_in_frequency, zoomed_in_time
from workbench.gui.shell import Shell


def add_navigation(shell: Shell, views: QWidget) -> None:
    document, view = shell.document, shell.document.view

    def zoom(factor: float) -> None:
        region, playhead = view.value, document.playhead.value
        about = (
            playhead if region.start < playhead < region.stop else (region.start + region.stop) / 2
        )
        document.show(zoomed_in_time(region, factor, about))

    def zoom_band(factor: float) -> None:
        region = view.value
        about = (region.low + region.high) / 2 if region.low else 0
        document.show(zoomed_in_frequency(region, factor, about))

    def pan(across: float, up: float) -> None:
        region = view.value
        document.show(panned(region, across * region.length, up * (region.high - region.low)))

    def has_selection() -> bool:
        return document.selection.value is not None

    add, standard = shell.action, QKeySequence.StandardKey
    add(
        "Edit",
        "Select all",
        lambda: document.selection.set(document.whole),
        keys=standard.SelectAll,
    )
    add(
        "Edit",
        "Select nothing",
        lambda: document.selection.set(None),
        keys="Ctrl+Shift+A",
        when=has_selection,
    )
    add(
        "View",
        "Zoom in",
        lambda: zoom(2),
        keys=("+", "=", standard.ZoomIn),
        picture="magnify-plus-outline",
    )
    add(
        "View",
        "Zoom out",
        lambda: zoom(0.5),
        keys=("-", standard.ZoomOut),
        picture="magnify-minus-outline",
    )
    add(
        "View",
        "Zoom to selection",
        lambda: document.show(document.selection.value or document.whole),
        keys="Z",
        picture="magnify-scan",
        when=has_selection,
    )
    add(
        "View",
        "Show all",
        lambda: document.show(document.whole),
        keys="Ctrl+0",
        picture="arrow-expand-all",
    )
    moves = shell.menus["View"].addMenu("Move")
    for text, keys, run in (
        ("Earlier", "Left", lambda: pan(-0.2, 0)),
        ("Later", "Right", lambda: pan(0.2, 0)),
        ("A page earlier", "PgUp", lambda: pan(-1, 0)),
        ("A page later", "PgDown", lambda: pan(1, 0)),
        ("To the start", "Home", lambda: pan(-document.whole.length, 0)),
        ("To the end", "End", lambda: pan(document.whole.length, 0)),
        ("Higher", "Up", lambda: pan(0, 0.2)),
        ("Lower", "Down", lambda: pan(0, -0.2)),
        ("Narrower band", "Shift+Up", lambda: zoom_band(1.5)),
        ("Wider band", "Shift+Down", lambda: zoom_band(1 / 1.5)),
    ):
        add(moves, text, run, keys=keys, within=views)

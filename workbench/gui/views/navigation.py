"""The View menu's ways to get about, and their keys."""

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from workbench.document.navigation import panned, zoomed_in_frequency, zoomed_in_time
from workbench.gui.shell import Shell


def add_navigation(shell: Shell, views: QWidget) -> None:
    document, view, selection = shell.document, shell.document.view, shell.document.selection

    def zoom(factor: float) -> None:
        region, playhead = view.value, document.playhead.value
        inside = region.start < playhead < region.stop
        about = playhead if inside else region.centre
        document.show(zoomed_in_time(region, factor, about))

    def zoom_band(factor: float) -> None:
        region = view.value
        about = (region.low + region.high) / 2 if region.low else 0
        document.show(zoomed_in_frequency(region, factor, about))

    def pan(across: float, up: float) -> None:
        region = view.value
        document.show(panned(region, across * region.length, up * (region.high - region.low)))

    def move(across: float) -> None:
        """From the very end, on into the next file of a continuous deployment."""
        region = view.value
        if region.stop >= document.whole.stop if across > 0 else region.start <= 0:
            document.overrun.emit(1 if across > 0 else -1)
        else:
            pan(across, 0)

    def show_selection() -> None:
        if calls := document.picked_calls:
            start, end = min(call.start for call in calls), max(call.end for call in calls)
            margin, rate = 0.5 * (end - start) + 0.1, document.rate
            span = round((start - margin) * rate), round((end + margin) * rate)
            document.show(replace(view.value, start=span[0], stop=span[1]))
        else:
            document.show(selection.value or document.whole)

    def deselect() -> None:
        selection.set(None)
        document.pick([])
        shell.actions["Select"].trigger()

    def has_selection() -> bool:
        return document.selection.value is not None

    add, standard = shell.action, QKeySequence.StandardKey
    to_edit, to_view = partial(add, "Edit"), partial(add, "View")
    to_edit("Select all", lambda: selection.set(document.whole), keys=standard.SelectAll)
    to_edit("Select nothing", lambda: selection.set(None), keys="Ctrl+Shift+A", when=has_selection)
    to_edit(
        "Deselect",
        deselect,
        keys="Esc",
        tip="Clear the box and the selected calls, and return to the Select tool",
        when=lambda: document.channel and not shell.jobs.title,  # Esc cancels a job first
    )
    closer, further = ("+", "=", standard.ZoomIn), ("-", standard.ZoomOut)
    to_view("Zoom in", lambda: zoom(2), keys=closer, picture="magnify-plus-outline")
    to_view("Zoom out", lambda: zoom(0.5), keys=further, picture="magnify-minus-outline")
    to_view(
        "Zoom to selection",
        show_selection,
        keys="Z",
        picture="magnify-scan",
        when=lambda: has_selection() or document.picked_calls,
    )
    to_view(
        "Show all", lambda: document.show(document.whole), keys="Ctrl+0", picture="arrow-expand-all"
    )
    moves = shell.menus["View"].addMenu("Move")
    for text, keys, run in (
        ("Earlier", "Left", lambda: move(-0.2)),
        ("Later", "Right", lambda: move(0.2)),
        ("A page earlier", "PgUp", lambda: move(-1)),
        ("A page later", "PgDown", lambda: move(1)),
        ("To the start", "Home", lambda: pan(-document.whole.length, 0)),
        ("To the end", "End", lambda: pan(document.whole.length, 0)),
        ("Higher", "Up", lambda: pan(0, 0.2)),
        ("Lower", "Down", lambda: pan(0, -0.2)),
        ("Narrower band", "Shift+Up", lambda: zoom_band(1.5)),
        ("Wider band", "Shift+Down", lambda: zoom_band(1 / 1.5)),
    ):
        add(moves, text, run, keys=keys, within=views)

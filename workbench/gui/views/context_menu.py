"""What a right click offers on a view, away from any call: for the box there, or for the view."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent

from workbench.gui.shell import Shell
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.gestures import RightPress

_BOX = (
    ("Play", "Whole band", "Loop"),
    ("Zoom to selection", "Separate", "Measure", "Spectrum of the box"),
    ("Save as a clip", "Export figure"),
    ("Keep selection", "Label selection", "Delete selection", "Select nothing"),
)
_VIEW = ("Play", "Show all", "Fit colours"), ("Export figure",)


def offer_box_menu(shell: Shell, point: QPoint) -> None:
    """What can be done with the dashed box, whether or not it is a row of the Selections table."""
    if shell.document.selection.value:
        shell.document.pick(())
        shell.popup(point, *_BOX)


def right_click_tool(
    shell: Shell, take_box_at: Callable[[TimeView, QPointF], object]
) -> Callable[[TimeView, QMouseEvent], Gesture | None]:
    """A tool for the views. `take_box_at` makes a table's box under the mouse the dashed one."""

    def offer(view: TimeView, point: QPointF) -> None:
        def in_box() -> bool:
            box = shell.document.selection.value
            return bool(box and view.rectangle_of(box).adjusted(-3, -3, 3, 3).contains(point))

        on_screen = view.mapToGlobal(point.toPoint())
        if not in_box():
            take_box_at(view, point)
        if in_box():
            offer_box_menu(shell, on_screen)
        else:
            menu, name = shell.popup(on_screen, *_VIEW), view.accessibleName()
            if shell.maximised.value:
                menu.addAction("Put the other views back\tF11", lambda: shell.maximised.set(None))
            else:
                menu.addAction("Maximise this view\tF11", lambda: shell.maximised.set(view))
                switch = shell.actions[name]
                menu.addAction(f"Hide this view\t{switch.shortcut().toString()}", switch.trigger)

    def tool(view: TimeView, event: QMouseEvent) -> Gesture | None:
        if event.button() != Qt.MouseButton.RightButton:
            return None
        return RightPress(view, event.position(), partial(offer, view, event.position()))

    return tool

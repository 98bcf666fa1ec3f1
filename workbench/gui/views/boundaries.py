"""The times in the method's settings, drawn on the views."""

from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter

from workbench.gui.panels.setting_picker import holding
from workbench.gui.shell import Shell
from workbench.gui.views.base import TimeView
from workbench.gui.views.marks import outlined
from workbench.gui.views.stack import ViewStack

COLOUR = QColor("#ffd166")


def add_boundaries(shell: Shell, views: ViewStack) -> None:
    for view in views.views:
        view.overlays.append(_draw)
        shell.document.recipe.changed.connect(view.repaint_marks)


def _draw(view: TimeView, painter: QPainter) -> None:
    settings, area = view.document.recipe.value.settings, view.area
    top = area.top()
    painter.setBrush(COLOUR)
    for name in holding(settings, "times"):
        for seconds in settings.value(name):
            x = view.x_of(seconds * view.document.rate)
            if area.left() <= x <= area.right():
                outlined(painter, QLineF(x, top, x, area.bottom()), COLOUR)
                painter.drawPolygon([QPointF(x - 5, top), QPointF(x + 5, top), QPointF(x, top + 7)])

"""A drawing of the items of a `ClusterModel`, in which they can be hovered, picked and dragged."""

from collections.abc import Callable, Collection
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QPen,
    QPixmap,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from workbench.core.arrays import Floats, Integers
from workbench.gui.components.clusters import ClusterModel
from workbench.gui.components.zoom import Zoom
from workbench.gui.theme import CANVAS
from workbench.gui.views.base import Gesture
from workbench.gui.views.gestures import is_click
from workbench.gui.widgets import small_button, tooltip
from workbench.gui.widgets.layouts import hbox
from workbench.gui.widgets.paths import polyline
from workbench.separation.model.similarity import Similarity

INK = QColor("#e4e6ea")
FAINT_INK = QColor("#9aa0a8")
CAPTION_HEIGHT = 20
_MANY = 600  # dots, from which they are plain squares, which is far quicker to draw
_LEAST_SPAN = 0.4  # of log frequency in a thumbnail, so that a flat contour looks flat
_ZOOM_TIP = " The wheel zooms, and the right button drags."
_ZOOM_KEYS = {"+": 2.0, "=": 2.0, "-": 0.5}


class Placement(NamedTuple):
    """In pixels: the centre and radius of each item's dot, and the frames of the thumbnails."""

    centres: Floats
    radii: Floats
    frames: dict[int, QRectF]


class DragGesture:
    """A press on items. A click picks them; a drag carries all that are picked to a group."""

    def __init__(
        self, model: ClusterModel, widget: QWidget, press: QPointF, items: tuple[int, ...]
    ) -> None:
        self._model, self._widget, self._press = model, widget, press
        self._items = items
        self._dragged = False

    def move(self, point: QPointF) -> None:
        if not self._dragged and not is_click(self._press, point):
            self._dragged = True
            if not self._model.focus.value.picked.issuperset(self._items):
                self._model.pick(self._items)
        if self._dragged and self._items:
            self._model.drag(self._widget.mapToGlobal(point).toPoint())

    def finish(self, point: QPointF) -> None:
        if self._dragged:
            self._model.drop(self._widget.mapToGlobal(point).toPoint())
        else:
            self._model.pick(self._items)


class Canvas(QWidget):
    def __init__(self, model: ClusterModel, name: str, tip: str) -> None:
        super().__init__()
        self.model = model
        self.gesture: Gesture | None = None
        self.zoom = Zoom()
        self._placed: tuple[object, Placement] | None = None
        self._drawn: object = None
        self._pixmap = QPixmap()
        self._picked = frozenset[int]()
        self._tip = tip.format(**vars(model.words)) + _ZOOM_TIP
        self.setAccessibleName(name)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumSize(150, 130)
        self._buttons = self._zoom_buttons()
        model.changed.connect(self._follow)
        model.thumbnail_ready.connect(self._redraw)

    @property
    def area(self) -> QRectF:
        """The part of the widget that the drawing fills."""
        raise NotImplementedError

    def hint(self) -> str:
        """What to do here, in a few words."""
        raise NotImplementedError

    def draw(self, painter: QPainter, similarity: Similarity) -> None:
        """Draw what lies under the dots, and changes only with the grouping or the zoom."""
        raise NotImplementedError

    def draw_over(self, painter: QPainter, similarity: Similarity) -> None:
        """Draw what follows the mouse."""
        raise NotImplementedError

    def place(self, similarity: Similarity) -> Placement:
        raise NotImplementedError

    def hit(self, point: QPointF, similarity: Similarity) -> tuple[int, ...]:
        """The items that a click here would pick."""
        frames = self.placement(similarity).frames
        return tuple(item for item, frame in frames.items() if frame.contains(point))[:1]

    def begin(self, point: QPointF, similarity: Similarity) -> Gesture:
        return DragGesture(self.model, self, point, self.hit(point, similarity))

    def magnify(self, factor: float, point: QPointF, keys: Qt.KeyboardModifier) -> None:
        self.set_zoom(self.zoom.about(point, self.area, (factor, factor)))

    def set_zoom(self, zoom: Zoom) -> None:
        self.zoom = zoom
        self.update()

    def placement(self, similarity: Similarity) -> Placement:
        subject = similarity, self.model.sorted_leaves, self.size(), self.zoom
        if not self._placed or self._placed[0] != subject:
            self._placed = subject, self.place(similarity)
        return self._placed[1]

    def in_view(self, centres: Floats) -> Integers:
        inside = (centres >= (-10, CAPTION_HEIGHT)) & (
            centres <= (self.width() + 10, self.height())
        )
        return np.flatnonzero(inside.all(axis=1))

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if similarity := self.model.similarity:
                painter.drawPixmap(0, 0, self._backdrop(similarity))
                self.draw_over(painter, similarity)
                self._draw_focus(painter, similarity)
            else:
                painter.fillRect(self.rect(), CANVAS)
            self._draw_caption(painter)
            if self.hasFocus():
                painter.setPen(self.palette().highlight().color())
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._buttons.move(self.width() - self._buttons.width() - 2, 1)

    def event(self, event: QEvent) -> bool:
        """The keys of zooming are the canvas's, and its tooltip keeps off what is pointed at."""
        if isinstance(event, QKeyEvent) and event.text() in _ZOOM_KEYS:
            if event.type() == QEvent.Type.KeyPress:
                self._zoom_by(_ZOOM_KEYS[event.text()])
            event.accept()
            return True
        if event.type() == QEvent.Type.ToolTip:
            self.setToolTip("" if self.model.focus.value.hovered else tooltip(self._tip))
        return super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, keys = event.angleDelta(), event.modifiers()
        if abs(turn.x()) > abs(turn.y()) or keys & Qt.KeyboardModifier.ShiftModifier:
            self.set_zoom(self.zoom.moved(QPointF((turn.x() or turn.y()) / 2, 0), self.area))
        else:
            self.magnify(1.3 ** (turn.y() / 120), event.position(), keys)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if event.button() != Qt.MouseButton.LeftButton:
            on_screen = self.mapToGlobal(point).toPoint()
            self.gesture = _Pan(self, point, partial(self.model.offer_menu, self, on_screen))
        elif self.model.similarity:
            self.gesture = self.begin(point, self.model.similarity)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.model.play_picked()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.gesture:
            self.gesture.move(event.position())
        elif self.model.similarity:
            self.model.point_at(self.hit(event.position(), self.model.similarity))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        gesture, self.gesture = self.gesture, None
        if gesture:
            gesture.finish(event.position())
        self.update()

    def leaveEvent(self, event: QEvent) -> None:
        self.model.leave()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if event.reason() != event.Reason.Mouse:  # the right button may be starting a drag
            self.model.offer_menu(self, event.globalPos())

    def _zoom_buttons(self) -> QWidget:
        buttons, palette = QWidget(self), QPalette()
        palette.setColor(QPalette.ColorRole.ButtonText, INK)
        palette.setColor(QPalette.ColorRole.Button, CANVAS)
        row = hbox(parent=buttons, margins=(0, 0, 0, 0), spacing=0)
        for text, tip, factor in (("+", "Zoom in", 2), ("−", "Zoom out", 0.5), ("All", "", 0)):
            button = small_button(text, tip or "Show everything")
            button.setPalette(palette)
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.setFixedSize(28, CAPTION_HEIGHT - 1)
            button.clicked.connect(partial(self._zoom_by, factor))
            row.addWidget(button)
        buttons.adjustSize()
        return buttons

    def _zoom_by(self, factor: float) -> None:
        """About the selected items, or else about those that are sorted. 0 shows everything."""
        if not (factor and (similarity := self.model.similarity)):
            self.set_zoom(Zoom())
            return
        centres = self.placement(similarity).centres
        shown = self.in_view(centres)
        chosen = np.intersect1d(shown, list(self.model.focus.value.picked)).astype(int)
        about = centres[chosen if len(chosen) else shown]
        middle = QPointF(*np.median(about, axis=0)) if len(about) else self.area.center()
        self.magnify(factor, middle, Qt.KeyboardModifier.NoModifier)

    def _follow(self) -> None:
        """Bring an item that was selected elsewhere into view."""
        before, self._picked = self._picked, self.model.focus.value.picked
        similarity = self.model.similarity
        if similarity and self.zoom != Zoom() and len(self._picked) == 1 and self._picked != before:
            centre = self.placement(similarity).centres[list(self._picked)]
            if not len(self.in_view(centre)):
                offset = self.area.center() - QPointF(*centre[0])
                self.zoom = self.zoom.moved(offset, self.area)
        self.update()

    def _redraw(self) -> None:
        if self._placed and self._placed[1].frames:
            self._drawn = None
            self.update()

    def _draw_caption(self, painter: QPainter) -> None:
        model, metrics = self.model, painter.fontMetrics()
        if not model.similarity:
            hint = "comparing…" if model.grouping.labels else f"no {model.words.item}s"
        else:
            hint = model.describe(model.focus.value.hovered) or self.hint()
        painter.fillRect(QRectF(0, 0, self.width(), CAPTION_HEIGHT), CANVAS)
        line = QRectF(6, 0, self._buttons.x() - 8, CAPTION_HEIGHT)
        painter.setPen(INK)
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, self.accessibleName())
        line.setLeft(line.left() + metrics.horizontalAdvance(self.accessibleName()) + 8)
        painter.setPen(FAINT_INK)
        hint = metrics.elidedText(hint, Qt.TextElideMode.ElideRight, int(line.width()))
        painter.drawText(line, Qt.AlignmentFlag.AlignVCenter, hint)

    def _backdrop(self, similarity: Similarity) -> QPixmap:
        """All that does not follow the mouse, cached: with thousands of calls it is slow."""
        ratio, placement = self.devicePixelRatioF(), self.placement(similarity)
        subject = (self._placed and self._placed[0], self.model.grouping, ratio)
        if subject != self._drawn:
            self._drawn, self._pixmap = subject, QPixmap(self.size() * ratio)
            self._pixmap.setDevicePixelRatio(ratio)
            self._pixmap.fill(CANVAS)
            with QPainter(self._pixmap) as painter:
                painter.setFont(self.font())
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self.draw(painter, similarity)
                for item, frame in placement.frames.items():
                    self._draw_thumbnail(painter, item, frame)
                self._draw_dots(painter, placement, range(len(similarity.shares)), CANVAS, 0.6)
        return self._pixmap

    def _draw_thumbnail(self, painter: QPainter, item: int, frame: QRectF) -> None:
        """A contour, which can be read at any size, or else a small spectrogram."""
        grouping, inside = self.model.grouping, frame.adjusted(3, 3, -3, -3)
        colour = QColor(grouping.group(grouping.labels[item]).colour)
        painter.setPen(QPen(colour.darker(170), 1))
        painter.setBrush(QColor("#000000"))
        painter.drawRoundedRect(frame, 3, 3)
        if (hertz := self.model.outline(item)) is not None:
            pitch = np.log(hertz)
            pitch = (pitch - (pitch.max() + pitch.min()) / 2) / max(np.ptp(pitch), _LEAST_SPAN)
            x = np.linspace(inside.left(), inside.right(), len(pitch))
            path = polyline(x, inside.center().y() - pitch * inside.height())
            for shift in (-0.3, 0.3):  # a wide pen is far slower
                painter.strokePath(path.translated(shift, shift), QPen(colour.lighter(125), 1))
        elif image := self.model.image(item, colour.name()):
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.drawImage(frame.adjusted(1, 1, -1, -1), image)

    def _draw_dots(
        self,
        painter: QPainter,
        placed: Placement,
        items: Collection[int],
        rim: QColor,
        width: float,
    ) -> None:
        """In their groups' colours, with a rim. Those that have radius 0 are left out."""
        which = np.fromiter(items, int)
        which = which[self.in_view(placed.centres[which])]
        which = which[placed.radii[which] > 0]
        which = which[np.argsort(-placed.radii[which], kind="stable")]
        grouping, labels = self.model.grouping, self.model.labels[which]
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, len(which) < _MANY)
        for group in np.unique(labels).tolist():
            own, colour = which[labels == group], QColor(grouping.group(group).colour)
            if len(which) >= _MANY:
                x, y = np.ascontiguousarray(placed.centres[own].T)
                painter.setPen(QPen(colour if rim == CANVAS else rim, 2))
                painter.drawPointsNp(x, y)
                continue
            painter.setPen(QPen(rim, width))
            painter.setBrush(colour)
            for centre, radius in zip(placed.centres[own].tolist(), placed.radii[own], strict=True):
                painter.drawEllipse(QPointF(*centre), radius, radius)
        painter.restore()

    def _draw_focus(self, painter: QPainter, similarity: Similarity) -> None:
        focus, placement = self.model.focus.value, self.placement(similarity)
        self._draw_dots(painter, placement, focus.hovered, QColor(255, 255, 255, 110), 6)
        self._draw_dots(painter, placement, focus.picked, QColor("#ffffff"), 1.5)
        for item in placement.frames.keys() & (focus.picked | focus.hovered):
            painter.setPen(QPen(INK, 2 if item in focus.picked else 1))
            painter.setBrush(QColor(255, 255, 255, 40 * (item in focus.hovered)))
            painter.drawRoundedRect(placement.frames[item], 3, 3)


class _Pan:
    """The right button: a drag moves the drawing. A click calls `on_click`."""

    def __init__(self, canvas: Canvas, press: QPointF, on_click: Callable[[], object]) -> None:
        self._canvas, self._press, self._on_click = canvas, press, on_click
        self._zoom, self._dragged = canvas.zoom, False

    def move(self, point: QPointF) -> None:
        self._dragged = self._dragged or not is_click(self._press, point)
        if self._dragged:
            self._canvas.set_zoom(self._zoom.moved(point - self._press, self._canvas.area))

    def finish(self, point: QPointF) -> None:
        if not self._dragged:
            self._on_click()

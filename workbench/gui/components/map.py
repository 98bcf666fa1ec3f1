"""The items on a multidimensional scaling (MDS) map, with an ellipse around each group."""

from collections.abc import Callable
from functools import partial

import numpy as np
import scipy
from PySide6.QtCore import QPoint, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPainterPath, QPen, QPolygonF, QTransform

from workbench.core.arrays import Floats
from workbench.gui.components.canvas import CAPTION_HEIGHT, FAINT_INK, INK, Canvas, Placement
from workbench.gui.components.clusters import ClusterModel
from workbench.gui.views.base import Gesture
from workbench.separation.model.similarity import Similarity

_ARROWS = {
    int(Qt.Key.Key_Left): (-1, 0),
    int(Qt.Key.Key_Right): (1, 0),
    int(Qt.Key.Key_Up): (0, -1),
    int(Qt.Key.Key_Down): (0, 1),
}
_THUMBNAIL = np.array([36.0, 27.0])  # pixels, at least. They grow to twice that where there is room
_FILLED = 0.12  # the share of the map that thumbnails of all the dots in view would cover
_MOST_COVERED = 2  # other dots that may lie on a thumbnail
_CROWD = 1500  # dots in view, among which no room for thumbnails is sought
_TIP = (
    "The {item}s that lie close together are alike, and large ones are {large}. Draw "
    "around some to select them; drag them into another ellipse to move them. Stress "
    "says how much the distances had to be bent to fit a plane: under 10% is faithful."
)


class MdsMap(Canvas):
    """Dots are drawn at `dot_size` times their usual size."""

    def __init__(self, model: ClusterModel, dot_size: float = 1) -> None:
        super().__init__(model, "Map", _TIP)
        self._dot_size = dot_size
        model.targets.append(self._group_at)

    @property
    def area(self) -> QRectF:
        return QRectF(self.rect())

    def hint(self) -> str:
        return "draw around points to select"

    def places(self, similarity: Similarity) -> Floats:
        return self.placement(similarity).centres

    def place(self, similarity: Similarity) -> Placement:
        """An item is drawn as a thumbnail where there is room, the largest shares first."""
        centres = self.zoom.pixels(self._fitted(similarity) / self.size().toTuple(), self.area)
        shown, framed = self.in_view(centres), list[int]()
        radii = np.maximum(self._dot_size * _radii(similarity.shares, len(shown)), 1.5)
        room = _FILLED * self.width() * self.height() / max(len(shown), 1) / _THUMBNAIL.prod()
        size = _THUMBNAIL * np.clip(np.sqrt(room), 1, 2)
        if 0 < len(shown) <= _CROWD:
            cells = centres / size
            covered = scipy.spatial.KDTree(cells[shown]).query_ball_point(
                cells[shown], 0.5, p=np.inf, return_length=True
            )
            roomy = shown[covered <= 1 + _MOST_COVERED]
            for item in roomy[np.argsort(-similarity.shares[roomy], kind="stable")].tolist():
                if (abs(cells[framed] - cells[item]).max(axis=1) > 1.04).all():
                    framed.append(item)
        radii[framed] = 0
        frames = {n: QRectF(*(centres[n] - size / 2), *size) for n in framed}
        return Placement(centres, radii, frames)

    def _fitted(self, similarity: Similarity) -> Floats:
        """The points in pixels, at one scale on both axes. Collinear ones are spread by energy.

        Among calls the whistles fill the map, and the rest, being far off, keep to its rim.
        """
        area = self.area.adjusted(36, CAPTION_HEIGHT + 30, -36, -48)
        leaves = list(self.model.sorted_leaves)
        fitted = similarity.points[leaves] if len(leaves) > 2 else similarity.points
        low, high = fitted.min(axis=0), fitted.max(axis=0)
        scale = np.min(np.array([area.width(), area.height()]) / np.maximum(high - low, 1e-9))
        centre = area.center()
        places = (similarity.points - (low + high) / 2) * scale + (centre.x(), centre.y())
        if similarity.on_a_line:
            ranks = np.argsort(np.argsort(similarity.shares))
            places[:, 1] = area.bottom() - ranks / (len(ranks) - 1) * area.height()
        return np.asarray(places.clip((area.left(), area.top()), (area.right(), area.bottom())))

    def draw(self, painter: QPainter, similarity: Similarity) -> None:
        painter.setPen(FAINT_INK)
        corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
        painter.drawText(
            self.rect().adjusted(0, 0, -5, -1), corner, _faithfulness(similarity.stress)
        )
        if similarity.on_a_line:
            painter.drawText(QPointF(5, self.height() - 4), f"↑ {self.model.words.larger}")
        painter.save()
        painter.setClipRect(self.area.adjusted(0, CAPTION_HEIGHT + 1, 0, -18))  # clear of the words
        for id, outline in self._outlines(similarity).items():
            colour = QColor(self.model.grouping.group(id).colour)
            painter.setPen(QPen(colour, 1))
            colour.setAlpha(28)
            painter.setBrush(colour)
            painter.drawPath(outline)
        painter.restore()

    def draw_over(self, painter: QPainter, similarity: Similarity) -> None:
        if isinstance(self.gesture, _Lasso):
            painter.setPen(QPen(INK, 1, Qt.PenStyle.DashLine))
            painter.setBrush(QColor(255, 255, 255, 24))
            painter.drawPolygon(self.gesture.loop)

    def hit(self, point: QPointF, similarity: Similarity) -> tuple[int, ...]:
        centres, radii, _ = self.placement(similarity)
        gaps = np.linalg.norm(centres - (point.x(), point.y()), axis=1)
        gaps[gaps > radii + 2] = np.inf
        return (int(gaps.argmin()),) if np.isfinite(gaps.min()) else super().hit(point, similarity)

    def begin(self, point: QPointF, similarity: Similarity) -> Gesture:
        if self.hit(point, similarity):
            return super().begin(point, similarity)
        return _Lasso(self, point, self.places(similarity))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """An arrow goes to the nearest point on that side."""
        if not self.model.similarity or event.key() not in _ARROWS:
            super().keyPressEvent(event)
            return
        places, picked = self.places(self.model.similarity), self.model.focus.value.picked
        offsets = places - places[list(picked) or slice(None)].mean(axis=0)
        gaps = np.where(offsets @ _ARROWS[event.key()] > 0, np.linalg.norm(offsets, axis=1), np.inf)
        gaps[list(picked)] = np.inf
        if np.isfinite(gaps.min()):
            self.model.pick([int(gaps.argmin())])

    def _outlines(self, similarity: Similarity) -> dict[int, QPainterPath]:
        places, labels = self.places(similarity), self.model.labels
        fitted = np.isin(np.arange(len(labels)), list(self.model.sorted_leaves))
        kept = fitted | ~np.isin(labels, labels[fitted])  # a leftover would stretch its ellipse
        return {id: _ellipse(places[kept & (labels == id)]) for id in self.model.outlined()}

    def _group_at(self, on_screen: QPoint) -> tuple[str, Callable[[], object]] | None:
        """The drop target at a screen point: an ellipse that the items are not yet in."""
        point, grouping = self.mapFromGlobal(on_screen), self.model.grouping
        if not self.model.similarity or not self.rect().contains(point):
            return None
        present = {grouping.labels[index] for index in self.model.focus.value.picked}
        for id, outline in self._outlines(self.model.similarity).items():
            if present != {id} and outline.contains(QPointF(point)):
                return grouping.group(id).name, partial(self.model.move, id)
        return None


class _Lasso:
    def __init__(self, canvas: MdsMap, press: QPointF, places: Floats) -> None:
        self._canvas, self._places = canvas, places
        self.loop = QPolygonF([press])

    def move(self, point: QPointF) -> None:
        self.loop.append(point)
        self._canvas.model.hover(self._inside())
        self._canvas.update()

    def finish(self, point: QPointF) -> None:
        self._canvas.model.pick(self._inside())
        self._canvas.model.hover(())

    def _inside(self) -> list[int]:
        box = self.loop.boundingRect()
        least, most = (box.left(), box.top()), (box.right(), box.bottom())
        near = ((self._places >= least) & (self._places <= most)).all(axis=1)
        return [
            index
            for index in np.flatnonzero(near).tolist()
            if self.loop.containsPoint(QPointF(*self._places[index]), Qt.FillRule.WindingFill)
        ]


def _radii(shares: Floats, in_view: int) -> Floats:
    """Larger for items with a larger share, and all smaller in a crowd."""
    scale = np.clip(np.sqrt(60 / max(in_view, 1)), 0.5, 1)
    return np.asarray(scale * (3 + 7 * np.sqrt(shares / (shares.max() or 1))))


def _ellipse(places: Floats) -> QPainterPath:
    """An ellipse on the points' principal axes that just encloses them."""
    offsets = places - places.mean(axis=0)
    axes = np.linalg.eigh(offsets.T @ offsets)[1]
    along = offsets @ axes
    middle = (along.max(axis=0) + along.min(axis=0)) / 2
    reach = np.abs(along - middle).max(axis=0) + 1
    radii = reach * np.linalg.norm((along - middle) / reach, axis=1).max() + 12
    outline = QPainterPath()
    outline.addEllipse(QPointF(*middle), *radii.tolist())
    return QTransform(*axes.T.ravel().tolist(), *places.mean(axis=0).tolist()).map(outline)


def _faithfulness(stress: float) -> str:
    verdict = "faithful" if stress < 0.1 else "fair" if stress < 0.2 else "rough"
    return f"{verdict}: stress {stress:.0%}"

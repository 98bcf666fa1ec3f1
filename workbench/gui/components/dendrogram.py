"""The tree of the items, with a line that cuts it into groups."""

import itertools
import math
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen

from workbench.core.arrays import Flags, Floats, Integers
from workbench.gui.components.canvas import CAPTION_HEIGHT, FAINT_INK, INK, Canvas, Placement
from workbench.gui.components.clusters import ClusterModel
from workbench.gui.theme import CANVAS
from workbench.gui.views.base import Gesture
from workbench.gui.widgets.paths import polyline
from workbench.separation.model.similarity import Similarity
from workbench.separation.model.tree import Branch

_REACH = 6  # pixels within which a line is hit
_HANDLE = 22
_THUMBNAIL_HEIGHT, _NARROWEST, _WIDEST = 36, 28, 64
_UNSORTED_SHARE = 0.15  # the most of the width that goes to leaves which a cut does not sort
_TIP = (
    "The {item}s that join low down are alike. Drag the dashed line, or press Up and "
    "Down, for fewer or more {group}s. Click a branch to select all that hangs from it."
)


class Dendrogram(Canvas):
    def __init__(self, model: ClusterModel) -> None:
        super().__init__(model, "Tree", _TIP)
        self.held: float | None = None
        """The height of the cut line while it is dragged."""
        self._lines: tuple[Placement, Floats] | None = None

    @property
    def area(self) -> QRectF:
        foot = _THUMBNAIL_HEIGHT + 12
        return QRectF(self.rect()).adjusted(6, CAPTION_HEIGHT + 2, -_HANDLE - 4, -foot)

    def hint(self) -> str:
        of_calls = len(self.model.sorted_leaves) < len(self.model.grouping.labels)
        return f"drag the dashed line to {'sort the calls' if of_calls else 'regroup'}"

    def magnify(self, factor: float, point: QPointF, keys: Qt.KeyboardModifier) -> None:
        """Along the leaves; with Ctrl, upward from them."""
        upward = keys & Qt.KeyboardModifier.ControlModifier
        foot = QPointF(point.x(), self.area.bottom())
        self.set_zoom(self.zoom.about(foot, self.area, (1, factor) if upward else (factor, 1)))

    def y_of(self, height: float | Floats, tree: Branch) -> float | Floats:
        return self.area.bottom() - height * self._pixels_per_height(tree)

    def height_at(self, point: QPointF, tree: Branch) -> float:
        height = (self.area.bottom() - point.y()) / self._pixels_per_height(tree)
        return min(max(height, min(self._cuts(tree).values())), _ceiling(tree))

    def cut_height(self, tree: Branch) -> float:
        """The height that cuts the tree into as many clusters as there are groups in use."""
        if self.held is not None:
            return self.held
        cuts, count = self._cuts(tree), len(np.unique(self.model.labels[self._sorted(tree)]))
        return cuts[min(cuts, key=lambda pieces: abs(pieces - count))]

    def place(self, similarity: Similarity) -> Placement:
        table = similarity.tree.table
        x, widths = self._x_of(table.places, similarity.tree)
        centres = np.column_stack([x, np.full(len(x), self.area.bottom())])
        radii = (widths / 2.4).clip(1.5, 4.5)
        shown = self.in_view(centres)
        frames, free = {}, 0.0
        # Where leaves are close, every so many has a thumbnail: the same ones while panning.
        strides = np.ceil(_NARROWEST / widths[shown]).astype(int)
        shown = shown[table.places[shown] % strides == strides // 2]
        for leaf in shown[np.argsort(x[shown])].tolist():
            width = min(math.ceil(_NARROWEST / widths[leaf]) * widths[leaf], _WIDEST) - 2
            if (left := x[leaf] - width / 2) >= free:
                frames[leaf] = QRectF(left, self.area.bottom() + 8, width, _THUMBNAIL_HEIGHT)
                free = left + width
        return Placement(centres, radii, frames)

    def lines(self, similarity: Similarity) -> Floats:
        """Indexed [branch, crossbar or stalk]: the left, top, right and bottom, in pixels."""
        tree, placement = similarity.tree, self.placement(similarity)
        if not self._lines or self._lines[0] is not placement:
            table = tree.table
            left, right, x = (self._x_of(one, tree)[0] for one in (*table.ends.T, table.centres))
            y = np.asarray(self.y_of(table.heights, tree))
            lines = np.array([[left, y, right, y], [x, y[table.parents], x, y]])
            self._lines = placement, lines.transpose(2, 0, 1)
        return self._lines[1]

    def draw(self, painter: QPainter, similarity: Similarity) -> None:
        self._draw_branches(painter, similarity, np.ones(len(similarity.shares), bool), bold=False)

    def draw_over(self, painter: QPainter, similarity: Similarity) -> None:
        focus, lit = self.model.focus.value, np.zeros(len(similarity.shares), bool)
        lit[list(focus.picked | focus.hovered)] = True
        if lit.any():
            self._draw_branches(painter, similarity, lit, bold=True)
        self._draw_cut(painter, similarity.tree)

    def hit(self, point: QPointF, similarity: Similarity) -> tuple[int, ...]:
        if self._on_cut(point, similarity.tree):
            return ()
        if framed := super().hit(point, similarity):
            return framed
        lines, place = self.lines(similarity), np.array([point.x(), point.y()])
        outside = np.maximum(lines[..., :2] - place, place - lines[..., 2:])
        gaps = outside.clip(0).sum(axis=2).min(axis=1)
        return similarity.tree.table.branches[gaps.argmin()].leaves if gaps.min() <= _REACH else ()

    def begin(self, point: QPointF, similarity: Similarity) -> Gesture:
        if self._on_cut(point, similarity.tree):
            return _CutGesture(self, similarity.tree)
        return super().begin(point, similarity)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        similarity, shapes = self.model.similarity, Qt.CursorShape
        on_cut = similarity and self._on_cut(event.position(), similarity.tree)
        self.setCursor(shapes.SizeVerCursor if on_cut else shapes.ArrowCursor)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if not self.model.similarity:
            return
        tree = self.model.similarity.tree
        if key in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            now, heights = self.cut_height(tree), sorted(self._cuts(tree).values())
            place = heights.index(now) if now in heights else 0
            place = min(max(place + (1 if key == Qt.Key.Key_Up else -1), 0), len(heights) - 1)
            self.model.cut(tree.clusters(heights[place]))
        elif key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            order = tree.leaves if key == Qt.Key.Key_Right else tree.leaves[::-1]
            picked = self.model.focus.value.picked
            last = max((place for place, leaf in enumerate(order) if leaf in picked), default=-1)
            self.model.pick([order[(last + 1) % len(order)]])
        else:
            super().keyPressEvent(event)

    def _pixels_per_height(self, tree: Branch) -> float:
        return self.area.height() * self.zoom.scale[1] / _ceiling(tree)

    def _sorted(self, tree: Branch) -> Flags:
        return _flags(self.model.sorted_leaves, len(tree.leaves))

    def _cuts(self, tree: Branch) -> dict[int, float]:
        return _cuts(tree, self.model.sorted_leaves, self.model.most_clusters)

    def _x_of(self, places: Floats | Integers, tree: Branch) -> tuple[Floats, Floats]:
        """The pixels at which places among the leaves lie, and the width of a leaf there."""
        kept = self._sorted(tree)[tree.table.order]
        allowed = kept.sum() * _UNSORTED_SHARE / (1 - _UNSORTED_SHARE)
        widths = np.where(kept, 1, min(max(allowed, 3) / max((~kept).sum(), 1), 1))
        widths = widths * self.area.width() * self.zoom.scale[0] / widths.sum()
        left = self.area.left() - self.zoom.hidden[0] * self.area.width()
        x = np.interp(places, np.arange(len(widths)), left + widths.cumsum() - widths / 2)
        return x, widths[places.astype(int)]

    def _draw_branches(
        self, painter: QPainter, similarity: Similarity, shown: Flags, *, bold: bool
    ) -> None:
        """Draw the branches whose leaves are all `shown`, in grey if of several groups."""
        table, labels, lines = similarity.tree.table, self.model.labels, self.lines(similarity)
        groups = np.unique(labels[shown]).tolist()
        inks = [(labels == id, self.model.grouping.group(id).colour) for id in groups]
        left = table.count_of(shown) == table.sizes
        left &= (lines[:, 0, 2] >= 0) & (lines[:, 0, 0] <= self.width())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for leaves, ink in (*inks, (shown, "#6c717a")):
            own = left & (table.count_of(leaves) == table.sizes)
            left &= ~own
            ends = lines[own].reshape(-1, 4).clip(-2, max(self.width(), self.height()) + 2).round()
            x, y = ends[(ends[:, :2] != ends[:, 2:]).any(axis=1)].reshape(-1, 2).T
            path = polyline(x, y, breaks=np.arange(0, len(x), 2))
            for shift in (-1, 0, 1) if bold else (0,):
                pen = QPen(QColor(ink).lighter(130 if bold else 100), 1)
                painter.strokePath(path.translated(shift, shift), pen)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _cut_y(self, tree: Branch) -> float:
        """Where the line is drawn: at the top, if it lies above the part in view."""
        return max(float(self.y_of(self.cut_height(tree), tree)), self.area.top() + 6)

    def _draw_cut(self, painter: QPainter, tree: Branch) -> None:
        y, right = self._cut_y(tree), self.area.right()
        painter.setPen(QPen(FAINT_INK if self.held is None else INK, 1.3, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(2, y, right, y))
        handle = QRectF(right, y - 8, _HANDLE, 16)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(INK)
        painter.drawRoundedRect(handle, 4, 4)
        painter.setPen(CANVAS)
        count = 1 + (_partings(tree, self.model.sorted_leaves) > self.cut_height(tree)).sum()
        painter.drawText(handle, Qt.AlignmentFlag.AlignCenter, str(count))

    def _on_cut(self, point: QPointF, tree: Branch) -> bool:
        reach = 9 if point.x() > self.area.right() else 3
        return abs(point.y() - self._cut_y(tree)) <= reach


class _CutGesture:
    def __init__(self, dendrogram: Dendrogram, tree: Branch) -> None:
        self._dendrogram, self._model, self._tree = dendrogram, dendrogram.model, tree
        self._clusters: list[int] = []

    def move(self, point: QPointF) -> None:
        self._dendrogram.held = self._dendrogram.height_at(point, self._tree)
        if (clusters := self._tree.clusters(self._dendrogram.held)) != self._clusters:
            self._clusters, self._model.preview = clusters, self._model.grouping_after_cut(clusters)
        self._model.refresh()

    def finish(self, point: QPointF) -> None:
        held, self._dendrogram.held, self._model.preview = self._dendrogram.held, None, None
        if held is not None:
            self._model.cut(self._tree.clusters(held))
        self._model.refresh()


def _ceiling(tree: Branch) -> float:
    return 1.1 * tree.height or 1.0


@lru_cache(maxsize=1)
def _flags(leaves: frozenset[int], count: int) -> Flags:
    return np.isin(np.arange(count), list(leaves))


@lru_cache(maxsize=1)
def _partings(tree: Branch, leaves: frozenset[int]) -> Floats:
    return tree.table.partings(_flags(leaves, len(tree.leaves)))


@lru_cache(maxsize=1)
def _cuts(tree: Branch, leaves: frozenset[int], most: int) -> dict[int, float]:
    """For each number of clusters into which a cut can part these leaves, a height that does so."""
    heights = [_ceiling(tree), *_partings(tree, leaves)[:most].tolist(), 0.0]
    gaps = itertools.islice(itertools.pairwise(heights), most)
    return {n: (upper + lower) / 2 for n, (upper, lower) in enumerate(gaps, 1) if upper > lower}

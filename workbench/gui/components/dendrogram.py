"""The tree of the items, with a line that cuts it into groups."""

import itertools
from functools import lru_cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPen

from workbench.core.arrays import Flags, Floats
from workbench.gui.components.canvas import CAPTION_HEIGHT, FAINT_INK, INK, Canvas
from workbench.gui.components.clusters import ClusterModel
from workbench.gui.theme import CANVAS
from workbench.gui.views.base import Gesture
from workbench.separation.model.similarity import Branch, Similarity

_REACH = 6  # pixels within which a line is hit
_HANDLE = 22
_TIP = (
    "The {item}s that join low down are alike. Drag the dashed line, or press Up and "
    "Down, for fewer or more {group}s. Click a branch to select all that hangs from it."
)


class Dendrogram(Canvas):
    def __init__(self, model: ClusterModel) -> None:
        super().__init__(model, "Dendrogram", _TIP)
        self.held: float | None = None
        """The height of the cut line while it is dragged."""

    @property
    def area(self) -> QRectF:
        return QRectF(self.rect()).adjusted(6, CAPTION_HEIGHT + 2, -_HANDLE - 4, -12)

    def y_of(self, height: float, tree: Branch) -> float:
        return self.area.bottom() - height / _ceiling(tree) * self.area.height()

    def height_at(self, point: QPointF, tree: Branch) -> float:
        height = (self.area.bottom() - point.y()) / self.area.height() * _ceiling(tree)
        return min(max(height, min(self._cuts(tree).values())), _ceiling(tree))

    def cut_height(self, tree: Branch) -> float:
        """The height that cuts the tree into as many clusters as there are groups in use."""
        if self.held is not None:
            return self.held
        labels = self.model.grouping.labels
        cuts, count = self._cuts(tree), len({labels[leaf] for leaf in self.model.sorted_leaves})
        return cuts[min(cuts, key=lambda pieces: abs(pieces - count))]

    def _cuts(self, tree: Branch) -> dict[int, float]:
        return _cuts(tree, self.model.sorted_leaves, self.model.most_clusters)

    def drawing(self, tree: Branch) -> "_Drawing":
        return _drawing(tree, self.area.getRect())

    def draw(self, painter: QPainter, similarity: Similarity) -> None:
        of_calls = len(self.model.sorted_leaves) < len(similarity.shares)
        aim = "line to sort into types" if of_calls else "dashed line to regroup"
        self.caption(painter, "Tree", f"drag the {aim}")
        self._draw_branches(painter, similarity.tree, np.ones(len(similarity.shares), bool), 1)

    def draw_over(self, painter: QPainter, similarity: Similarity) -> None:
        focus, lit = self.model.focus.value, np.zeros(len(similarity.shares), bool)
        lit[list(focus.picked | focus.hovered)] = True
        self._draw_branches(painter, similarity.tree, lit, 3)
        self._draw_cut(painter, similarity.tree)

    def dots(self, similarity: Similarity) -> tuple[Floats, Floats]:
        places = self.drawing(similarity.tree).leaves
        radius = min(max(self.area.width() / len(places) / 2.4, 1.5), 4.5)
        return places, np.full(len(places), radius)

    def _draw_branches(self, painter: QPainter, tree: Branch, shown: Flags, width: int) -> None:
        """Draw the branches whose leaves are all `shown`, in grey if of several groups."""
        drawing, grouping = self.drawing(tree), self.model.grouping
        labels = np.array(grouping.labels)
        left = drawing.all_of(shown)
        inks = [(labels == id, grouping.group(id).colour) for id in np.unique(labels).tolist()]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for leaves, ink in (*inks, (shown, "#6c717a")):
            own = left & drawing.all_of(leaves)
            left &= ~own
            painter.setPen(QPen(QColor(ink).lighter(130 if width > 1 else 100), width))
            painter.drawLines([drawing.lines[n] for n in np.flatnonzero(own[drawing.owners])])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _draw_cut(self, painter: QPainter, tree: Branch) -> None:
        height = self.cut_height(tree)
        y, right = self.y_of(height, tree), self.area.right()
        painter.setPen(QPen(FAINT_INK if self.held is None else INK, 1.3, Qt.PenStyle.DashLine))
        painter.drawLine(QLineF(2, y, right, y))
        handle = QRectF(right, y - 8, _HANDLE, 16)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(INK)
        painter.drawRoundedRect(handle, 4, 4)
        painter.setPen(CANVAS)
        count = _count(tree, height, self.model.sorted_leaves)
        painter.drawText(handle, Qt.AlignmentFlag.AlignCenter, str(count))

    def hit(self, point: QPointF, similarity: Similarity) -> tuple[int, ...]:
        if self._on_cut(point, similarity.tree):
            return ()
        drawing, place = self.drawing(similarity.tree), np.array([point.x(), point.y()])
        outside = np.maximum(drawing.segments[:, :2] - place, place - drawing.segments[:, 2:])
        gaps = outside.clip(0).sum(axis=1)
        return (
            drawing.branches[drawing.owners[gaps.argmin()]].leaves if gaps.min() <= _REACH else ()
        )

    def begin(self, point: QPointF, similarity: Similarity) -> Gesture:
        if self._on_cut(point, similarity.tree):
            return _CutGesture(self, similarity.tree)
        return super().begin(point, similarity)

    def _on_cut(self, point: QPointF, tree: Branch) -> bool:
        reach = 9 if point.x() > self.area.right() else 3
        return abs(point.y() - self.y_of(self.cut_height(tree), tree)) <= reach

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
def _cuts(tree: Branch, leaves: frozenset[int], most: int) -> dict[int, float]:
    """For each number of clusters into which a cut can part these leaves, a height that does so."""
    joints = {
        branch.height
        for branch in tree.branches()
        if branch.children and not any(leaves.isdisjoint(child.leaves) for child in branch.children)
    }
    heights = sorted({_ceiling(tree), 0.0, *joints}, reverse=True)
    middles = [(upper + lower) / 2 for upper, lower in itertools.pairwise(heights)]
    cuts = {_count(tree, height, leaves): height for height in middles[:most]}
    return {count: height for count, height in cuts.items() if count <= most}


def _count(tree: Branch, height: float, leaves: frozenset[int]) -> int:
    return sum(not leaves.isdisjoint(branch.leaves) for branch in tree.cut(height))


class _Drawing:
    """A tree in pixels. Each branch has a crossbar, and a stalk up to the next.

    `segments` are rows of left, top, right and bottom, and `owners` index their `branches`.
    """

    def __init__(self, tree: Branch, left: float, top: float, width: float, height: float) -> None:
        self.branches, self._order = tree.branches(), np.array(tree.leaves)
        self.joints: dict[Branch, tuple[float, float]] = {}
        self.leaves = np.zeros((len(tree.leaves), 2))
        places = np.argsort(self._order).tolist()
        numbers = {branch: number for number, branch in enumerate(self.branches)}
        segments = []
        for branch in self.branches:
            y = top + height * (1 - branch.height / _ceiling(tree))
            ends = [self.joints[child][0] for child in branch.children]
            if not ends:
                ends = [left + (places[branch.leaves[0]] + 0.5) / len(places) * width]
                self.leaves[branch.leaves[0]] = ends[0], y
            self.joints[branch] = (ends[0] + ends[-1]) / 2, y
            segments.append((numbers[branch], ends[0], y, ends[-1], y))
            for child in branch.children:
                x, foot = self.joints[child]
                segments.append((numbers[child], x, y, x, foot))
        table = np.array(segments)
        self.owners, self.segments = table[:, 0].astype(int), table[:, 1:]
        self.lines = [QLineF(*ends) for ends in self.segments.tolist()]
        self._first = np.array([places[branch.leaves[0]] for branch in self.branches])
        self._sizes = np.array([len(branch.leaves) for branch in self.branches])

    def all_of(self, leaves: Flags) -> Flags:
        """For each branch, whether all its leaves are among these."""
        counts = np.cumsum(np.append(0, leaves[self._order]))
        return np.asarray(counts[self._first + self._sizes] - counts[self._first] == self._sizes)


@lru_cache(maxsize=1)
def _drawing(tree: Branch, area: tuple[float, float, float, float]) -> _Drawing:
    return _Drawing(tree, *area)

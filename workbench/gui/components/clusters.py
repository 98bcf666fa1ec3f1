"""The state that a dendrogram, an MDS map and a list of cards share, and their drag and drop.

They show numbered items in coloured groups: components in stems, or whistles in types.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from workbench.audio.sound import Sound
from workbench.core.arrays import Floats, Integers
from workbench.core.wording import counted
from workbench.document.focus import Focus
from workbench.document.value import Value
from workbench.gui.playback.transport import Transport
from workbench.gui.shell import Shell
from workbench.gui.widgets import label
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.similarity import Similarity

DropTarget = Callable[[QPoint], tuple[str, Callable[[], object]] | None]
"""Given a point on the screen, the name of the group there and what dropping on it does."""


@dataclass(frozen=True)
class Words:
    """What an item and a group are called, and an item with a large dot, or a larger one."""

    item: str
    group: str
    large: str
    larger: str


class ClusterModel(QObject):
    changed = Signal()
    thumbnail_ready = Signal()

    def __init__(
        self, shell: Shell, transport: Transport, focus: Value[Focus], words: Words, tab: QWidget
    ) -> None:
        super().__init__(tab)
        self._transport = transport
        self._labels: tuple[object, Integers] = None, np.zeros(0, int)
        self.shell, self.focus, self.words = shell, focus, words
        self.worker = shell.worker()
        self.similarity: Similarity | None = None
        self.preview: Grouping | None = None
        """What the grouping would become, while the cut line is held."""
        self.sorted_leaves = frozenset[int]()
        """The items that a cut of the tree sorts."""
        self.targets: list[DropTarget] = []
        self._tag = label()
        self._tag.setParent(tab)
        self._tag.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._tag.setStyleSheet("background: #fff; color: #000; padding: 3px; border-radius: 3px")
        self._tag.hide()
        self._tab = tab
        focus.changed.connect(self.refresh)

    @property
    def grouping(self) -> Grouping:
        """The `preview`, if there is one."""
        raise NotImplementedError

    @property
    def labels(self) -> Integers:
        """Those of the `grouping`, as an array."""
        if (labels := self.grouping.labels) is not self._labels[0]:
            self._labels = labels, np.array(labels, int)
        return self._labels[1]

    @property
    def most_clusters(self) -> int:
        """Into how many a cut may part the `sorted_leaves`."""
        raise NotImplementedError

    def grouping_after_cut(self, clusters: Sequence[int]) -> Grouping | None:
        raise NotImplementedError

    def cut(self, clusters: Sequence[int]) -> None:
        """Regroup the items by the number of each one's cluster."""
        raise NotImplementedError

    def move(self, group: int) -> None:
        """Put the selected items into a group."""
        raise NotImplementedError

    def context_menu(self, parent: QWidget) -> QMenu:
        raise NotImplementedError

    def name(self, item: int) -> str:
        raise NotImplementedError

    def sound(self, item: int) -> Callable[[], Sound]:
        """A function that returns the item's sound, and may be slow."""
        raise NotImplementedError

    def outline(self, item: int) -> Floats | None:
        """The item's contour, as frequencies at even steps of time, if it has one."""
        raise NotImplementedError

    def image(self, item: int, colour: str) -> QImage | None:
        """A small spectrogram of an item that has no outline. None until `thumbnail_ready`."""
        return None

    def play_picked(self) -> None:
        self.shell.attempt(self._transport.play)

    def describe(self, items: Collection[int]) -> str:
        if len(items) != 1:
            return counted(len(items), self.words.item) if items else ""
        (item,) = items
        return f"{self.name(item)}, in {self.grouping.group(self.grouping.labels[item]).name}"

    def outlined(self) -> Iterable[int]:
        """The groups that have an ellipse on the map."""
        return sorted(set(self.grouping.labels))

    def refresh(self) -> None:
        self.changed.emit()

    def pick(self, items: Iterable[int]) -> None:
        keys = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
        adding = bool(QApplication.keyboardModifiers() & keys)
        self.focus.set(self.focus.value.picking(items, adding=adding))

    def hover(self, items: Iterable[int]) -> None:
        self.focus.set(self.focus.value.hovering(items))

    def point_at(self, items: Sequence[int]) -> None:
        """Hover over items with the mouse, which may play a single one."""
        arrived = len(items) == 1 and self.focus.value.hovered != set(items)
        self.hover(items)
        if arrived:
            self._transport.preview.offer(self.sound(items[0]))

    def leave(self) -> None:
        self.hover(())
        self._transport.preview.stop()

    def offer_menu(self, parent: QWidget, point: QPoint) -> None:
        """Show the context menu, first selecting what is under the mouse if need be."""
        focus = self.focus.value
        if not focus.hovered <= focus.picked:
            self.pick(focus.hovered)
        menu = self.context_menu(parent)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(point)

    def drag(self, point: QPoint) -> None:
        """Show where the selected items would go if dropped at this screen point."""
        count, target, words = len(self.focus.value.picked), self._target(point), self.words
        what = counted(count, words.item)
        where = f"Move {what} to {target[0]}" if target else f"Drop {what} on a {words.group}"
        self._tag.setText(where)
        self._tag.adjustSize()
        corner = self._tab.mapFromGlobal(point) + QPoint(12, 12)
        self._tag.move(min(corner.x(), self._tab.width() - self._tag.width()), corner.y())
        self._tag.show()
        self._tag.raise_()

    def drop(self, point: QPoint) -> None:
        self._tag.hide()
        if target := self._target(point):
            self.shell.attempt(target[1])

    def _target(self, point: QPoint) -> tuple[str, Callable[[], object]] | None:
        return next(filter(None, (target(point) for target in self.targets)), None)

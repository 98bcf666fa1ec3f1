"""The state that the dendrogram, the MDS map and the thumbnails share, and drag and drop."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtWidgets import QApplication, QWidget

from workbench.calls.whistles.contour import Whistle
from workbench.gui.components.actions import ComponentActions
from workbench.gui.shell import Shell
from workbench.gui.widgets import label
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.similarity import Similarity

DropTarget = Callable[[QPoint], tuple[str, Callable[[], object]] | None]
"""Given a point on the screen, the name of the stem there and what dropping on it does."""


class ComponentsModel(QObject):
    changed = Signal()

    def __init__(self, shell: Shell, actions: ComponentActions, tab: QWidget) -> None:
        super().__init__(tab)
        self.shell = shell
        self.document = shell.document
        self.actions = actions
        self.worker = shell.worker()
        self.similarity: Similarity | None = None
        self.preview: Grouping | None = None
        """What the grouping would become, while the cut line is held."""
        self.sorted_leaves = frozenset[int]()
        """The components that a cut of the tree sorts: of calls only the whistles, else all."""
        self.targets: list[DropTarget] = []
        self._subject: object = None
        self._tag = label()
        self._tag.setParent(tab)
        self._tag.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._tag.setStyleSheet("background: #fff; color: #000; padding: 3px; border-radius: 3px")
        self._tag.hide()
        self._tab = tab
        self.document.stems_changed.connect(self.follow)
        self.document.focus.changed.connect(self.refresh)

    @property
    def grouping(self) -> Grouping:
        grouped = self.document.grouped
        return self.preview or (grouped.grouping if grouped else Grouping(groups=(), labels=()))

    def refresh(self) -> None:
        self.changed.emit()

    def pick(self, components: Iterable[int]) -> None:
        keys = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.ShiftModifier
        adding, focus = bool(QApplication.keyboardModifiers() & keys), self.document.focus
        focus.set(focus.value.picking(components, adding=adding))

    def hover(self, components: Iterable[int]) -> None:
        self.document.focus.set(self.document.focus.value.hovering(components))

    def offer_menu(self, parent: QWidget, point: QPoint) -> None:
        """Show the context menu, first selecting what is under the mouse if need be."""
        focus = self.document.focus.value
        if not focus.hovered <= focus.picked:
            self.pick(focus.hovered)
        menu = self.actions.context_menu(parent)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(point)

    def drag(self, point: QPoint) -> None:
        """Show where the selected components would go if dropped at this screen point."""
        count, target = len(self.document.focus.value.picked), self._target(point)
        what = f"{count} component{'s' * (count != 1)}"
        self._tag.setText(f"Move {what} to {target[0]}" if target else f"Drop {what} on a stem")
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

    def follow(self) -> None:
        """Compare the components anew if they have changed, but only while the tab is seen."""
        grouped = self.document.grouped
        pieces = grouped.pieces if grouped else ()
        whistles = [n for n, piece in enumerate(pieces) if isinstance(piece.call, Whistle)]
        self.sorted_leaves = frozenset(whistles or range(len(pieces)))
        subject = grouped and (grouped.suggestion, [piece.sound.key for piece in grouped.pieces])
        if subject != self._subject:
            self._subject = subject if self._tab.isVisible() else ()
            self.worker.cancel()
            earlier = self.similarity
            if not grouped or (earlier and len(earlier.shares) != len(grouped.pieces)):
                self.similarity = None
            if grouped and grouped.pieces and self._subject:
                self.worker.compute(lambda: Similarity.of(grouped, earlier), self._show)
        self.refresh()

    def _show(self, similarity: Similarity) -> None:
        self.similarity = similarity
        self.refresh()

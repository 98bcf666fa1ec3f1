"""The components of the open separation, for the dendrogram, the MDS map and the thumbnails."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QMenu, QWidget

from workbench.audio.sound import Sound
from workbench.core.arrays import Floats
from workbench.document import regrouping
from workbench.gui.components.actions import ComponentActions
from workbench.gui.components.clusters import ClusterModel, Words
from workbench.gui.components.pictures import ComponentPictures, tinted
from workbench.gui.shell import Shell
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.pieces import Piece
from workbench.separation.model.recipe import MOST_SOURCES
from workbench.separation.model.similarity import Similarity, cut_tree, sorted_directions

_WORDS = Words("component", "stem", "loud", "louder")
_OUTLINE_POINTS = 40


class ComponentsModel(ClusterModel):
    """Of calls, a cut of the tree sorts only the whistles, or those that have a direction."""

    def __init__(self, shell: Shell, actions: ComponentActions, tab: QWidget) -> None:
        super().__init__(shell, actions.transport, shell.document.focus, _WORDS, tab)
        self.document = shell.document
        self.actions = actions
        self.pictures = ComponentPictures(shell, self)
        self.pictures.ready.connect(self.thumbnail_ready)
        self._pieces: Sequence[Piece] = ()
        self._keys: list[str] = []
        self._subject: object = None
        self._recipe: object = None
        self.document.stems_changed.connect(self.follow)

    @property
    def grouping(self) -> Grouping:
        grouped = self.document.grouped
        return self.preview or (grouped.grouping if grouped else Grouping(groups=(), labels=()))

    @property
    def most_clusters(self) -> int:
        """The clicks keep a stem."""
        return MOST_SOURCES - (len(self.sorted_leaves) < len(self.grouping.labels))

    def grouping_after_cut(self, clusters: Sequence[int]) -> Grouping | None:
        grouped = self.document.grouped
        return cut_tree(grouped, clusters) if grouped else None

    def cut(self, clusters: Sequence[int]) -> None:
        regrouping.cluster(self.document, clusters)

    def move(self, group: int) -> None:
        self.actions.move(group)

    def context_menu(self, parent: QWidget) -> QMenu:
        return self.actions.context_menu(parent)

    def name(self, item: int) -> str:
        return self._piece(item).name

    def sound(self, item: int) -> Callable[[], Sound]:
        sound = self._piece(item).sound
        return lambda: sound

    def outline(self, item: int) -> Floats | None:
        call = self._piece(item).call
        if not (call and (contour := call.contour)):
            return None
        return np.asarray(contour.at(np.linspace(contour.start, contour.end, _OUTLINE_POINTS)))

    def image(self, item: int, colour: str) -> QImage | None:
        drawn = self.pictures.of(item)
        return tinted(drawn, colour) if drawn else None

    def play_picked(self) -> None:
        self.actions.play_picked()

    def follow(self) -> None:
        """Compare the components anew if they have changed, but only while the tab is seen."""
        grouped = self.document.grouped
        pieces = grouped.pieces if grouped else ()
        if pieces is not self._pieces or (grouped and grouped.recipe is not self._recipe):
            self._recipe = grouped and grouped.recipe
            self._pieces, self._keys = pieces, [piece.sound.key for piece in pieces]
            self._sort_leaves()
        subject = grouped and (grouped.suggestion, self._keys)
        if subject != self._subject:
            self._subject = subject if self._tab.isVisible() else ()
            self.worker.cancel()
            earlier = self.similarity
            if not grouped or (earlier and len(earlier.shares) != len(grouped.pieces)):
                self.similarity = None
            if grouped and grouped.pieces and self._subject:
                self.worker.compute(lambda: Similarity.of(grouped, earlier), self._show)
        self.refresh()

    def _sort_leaves(self) -> None:
        whistles = [n for n, piece in enumerate(self._pieces) if piece.whistle]
        directed = list(sorted_directions(grouped)) if (grouped := self.document.grouped) else []
        self.sorted_leaves = frozenset(directed or whistles or range(len(self._pieces)))

    def _piece(self, item: int) -> Piece:
        return self._pieces[item]

    def _show(self, similarity: Similarity) -> None:
        self.similarity = similarity
        self.refresh()

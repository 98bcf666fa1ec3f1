"""The tab itself, which only puts its parts together."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QSplitter, QStackedLayout, QWidget

from workbench.gui.components.actions import ComponentActions
from workbench.gui.components.board import Board
from workbench.gui.components.chips import Chips
from workbench.gui.components.dendrogram import Dendrogram
from workbench.gui.components.map import Map
from workbench.gui.components.suggesting import Suggesting
from workbench.gui.components.thumbnails import Thumbnails
from workbench.gui.separation.actions import how_to_get
from workbench.gui.shell import Shell
from workbench.gui.widgets import button_for, label, scrolling


class ComponentsTab(QWidget):
    def __init__(self, shell: Shell, actions: ComponentActions) -> None:
        super().__init__()
        self.board = board = Board(shell, actions, self)
        self.suggesting = Suggesting(shell)
        self.chips = Chips(board)
        self.dendrogram = Dendrogram(board)
        self.map = Map(board)
        self.thumbnails = Thumbnails(board)

        header = QHBoxLayout()
        header.addWidget(button_for(shell.actions["Hear selected"]))
        header.addSpacing(8)
        header.addWidget(self.chips, 1)
        views = QSplitter(handleWidth=3, childrenCollapsible=False)
        for view in (self.dendrogram, self.map, self.thumbnails):
            views.addWidget(view)
        views.setSizes([2700, 2500, 4000])
        side = scrolling(self.suggesting)
        side.setFixedWidth(190)
        self._content = QWidget()
        grid = QGridLayout(self._content)
        grid.setContentsMargins(6, 4, 4, 0)
        grid.setSpacing(4)
        grid.addWidget(side, 0, 0, 2, 1)
        grid.addLayout(header, 0, 1)
        grid.addWidget(views, 1, 1)
        grid.setRowStretch(1, 1)
        self.hint = label(quiet=True, wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self._content)
        self._pages.addWidget(self.hint)
        self.setFocusProxy(self.thumbnails)
        shell.document.stems_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        document = self.board.document
        self.hint.setText(how_to_get("components to hear and regroup", document))
        self._pages.setCurrentWidget(self._content if document.grouped else self.hint)

    @property
    def settled(self) -> bool:
        return all(part.worker.idle for part in (self.board, self.suggesting, self.thumbnails))

"""The tab itself, which only puts its parts together."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QSplitter, QStackedLayout, QWidget

from workbench.gui.components.actions import ComponentActions
from workbench.gui.components.dendrogram import Dendrogram
from workbench.gui.components.map import MdsMap
from workbench.gui.components.model import ComponentsModel
from workbench.gui.components.stem_buttons import StemButtons
from workbench.gui.components.suggestion_panel import SuggestionPanel
from workbench.gui.components.thumbnails import Thumbnails
from workbench.gui.separation.actions import how_to_get
from workbench.gui.shell import Shell
from workbench.gui.widgets import button_for, label, scrolling
from workbench.gui.widgets.layouts import hbox


class ComponentsTab(QWidget):
    def __init__(self, shell: Shell, actions: ComponentActions) -> None:
        super().__init__()
        self.model = model = ComponentsModel(shell, actions, self)
        self.suggestion_panel = SuggestionPanel(shell)
        self.stem_buttons = StemButtons(model)
        self.dendrogram = Dendrogram(model)
        self.map = MdsMap(model)
        self.thumbnails = Thumbnails(model)

        hearing = (button_for(shell.actions[name]) for name in ("Hear selected", "Play on hover"))
        header = hbox(*hearing, 8, (self.stem_buttons, 1), spacing=2)
        header.addWidget(button_for(shell.actions["Return to the suggestion"], text=False))
        self._views = views = QSplitter(handleWidth=3)
        for view in (self.dendrogram, self.map, self.thumbnails):
            views.addWidget(view)
        views.setSizes([4200, 3600, 2200])
        self._side = side = scrolling(self.suggestion_panel)
        side.setFixedWidth(190)
        self._content = QWidget()
        self._grid = grid = QGridLayout(self._content)
        grid.setContentsMargins(6, 4, 4, 0)
        grid.setSpacing(4)
        grid.addLayout(header, 0, 1)
        self._one_row: bool | None = None
        grid.setRowStretch(1, 1)
        self.hint = label(quiet=True, wrap=True)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self._content)
        self._pages.addWidget(self.hint)
        self.setFocusProxy(self.thumbnails)
        shell.document.stems_changed.connect(self._refresh)
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        self.model.follow()

    def _refresh(self) -> None:
        document = self.model.document
        self.hint.setText(how_to_get("components to hear and regroup", document))
        self._pages.setCurrentWidget(self._content if document.grouped else self.hint)
        if (one_row := self.suggestion_panel.is_one_row) != self._one_row:
            self._one_row = one_row
            for part in (self._side, self._views):
                self._grid.removeWidget(part)
            tallest = self.suggestion_panel.groups.sizeHint().height() + 4 if one_row else 10_000
            self._side.setMaximumHeight(tallest)
            self._grid.addWidget(self._side, 0, 0, 1 if one_row else 2, 1)
            self._grid.addWidget(self._views, 1, 0 if one_row else 1, 1, 2 if one_row else 1)

    @property
    def settled(self) -> bool:
        workers = (self.model.worker, self.suggestion_panel.worker)
        return self.model.pictures.settled and all(worker.idle for worker in workers)

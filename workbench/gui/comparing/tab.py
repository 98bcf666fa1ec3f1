"""The Separations tab: a row for each one that is kept, with its scores if they can be known."""

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from workbench.comparing.scoring import MEASURES, RATIOS, Scores
from workbench.comparing.table import Row
from workbench.document.work import NamedSeparation
from workbench.gui.comparing.scorer import Scorer
from workbench.gui.formats import clock, duration, signed
from workbench.gui.shell import Shell
from workbench.gui.widgets import button_for, label, tooltip

_FACTS = {
    "Name": "Click a row to see and hear it. Double-click its name to change that.",
    "Method": "The method and its preset. A star marks changed settings.",
    "Span": "The part of the recording that was separated.",
    "Grouping": "Whether the components are grouped as the method suggested.",
    "Time": "How long the method took.",
}
_COLUMNS = _FACTS | {measure.title: measure.meaning for measure in MEASURES}
_BUTTONS = (
    "Try every method",
    "Keep a copy",
    "Delete separation",
    "Export table and plot",
    "Build a listening test",
)
_NO_SOURCES = "Scores need known sources: File ▸ Mix sounds… makes such a recording."


class _Roomy(QStyledItemDelegate):
    def sizeHint(
        self, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QSize:
        return super().sizeHint(option, index) + QSize(16, 0)


class SeparationsTab(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self._document = document = shell.document
        self._scorer = Scorer(shell)
        self.table = table = QTableWidget(0, len(_COLUMNS))
        for column, (title, meaning) in enumerate(_COLUMNS.items()):
            table.setHorizontalHeaderItem(column, _cell(title, meaning, column))
        table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        triggers = QTableWidget.EditTrigger
        table.setEditTriggers(triggers.DoubleClicked | triggers.EditKeyPressed)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setTabKeyNavigation(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = table.horizontalHeader()
        header.setHighlightSections(False)
        header.setMinimumSectionSize(60)
        table.setItemDelegate(_Roomy(table))
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        table.currentCellChanged.connect(self._switch)
        table.itemChanged.connect(self._rename)
        self.setFocusProxy(table)
        self.note = label(quiet=True, wrap=True)

        buttons = QHBoxLayout()
        for name in _BUTTONS:
            if name in shell.actions:
                buttons.addWidget(button_for(shell.actions[name]))
        buttons.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 3, 6, 3)
        layout.setSpacing(3)
        layout.addLayout(buttons)
        layout.addWidget(table, 1)
        layout.addWidget(self.note)
        self._scorer.changed.connect(self._fill)
        for signal in (document.replaced, document.opened, document.work.changed):
            signal.connect(self._follow)
        self._follow()

    def rename(self) -> None:
        self.table.edit(self.table.model().index(self._document.work.value.current, 0))

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        """While hidden, it leaves the processor to whoever is regrouping."""
        if self.isVisible() or not self._document.recording:
            self._scorer.update()
        self._fill()

    def _switch(self, row: int) -> None:
        if row >= 0:
            self._document.switch_to(row)

    def _rename(self, item: QTableWidgetItem) -> None:
        document, row, name = self._document, item.row(), item.text()
        self._shell.attempt(
            lambda: document.edit("Rename separation", document.work.value.renamed(row, name))
        )
        self._fill()

    def _fill(self) -> None:
        """Cells are changed in place, so that a score can arrive while a name is being typed."""
        table, work, scorer = self.table, self._document.work.value, self._scorer
        with QSignalBlocker(table):
            table.setRowCount(len(work.separations))
            for row, kept in enumerate(work.separations):
                for column, (text, tip) in enumerate(self._facts(kept) + self._scores(kept)):
                    if item := table.item(row, column):
                        item.setText(text)
                        item.setToolTip(tooltip(tip))
                    else:
                        table.setItem(row, column, _cell(text, tip, column))
            if table.currentRow() != work.current:
                table.setCurrentCell(work.current, 0)
        for column in range(len(_FACTS), len(_COLUMNS)):
            table.setColumnHidden(column, not scorer.sources)
        self.note.setText(self._advice())

    def _advice(self) -> str:
        document, scorer = self._document, self._scorer
        if (chosen := document.work.value.separation) and not document.separation:
            return f"Show channel {chosen.excerpt.channel.number} to see and hear this separation."
        if scorer.sources:
            return f"Scores are means over the sources: {', '.join(scorer.sources)}."
        return scorer.trouble or _NO_SOURCES

    def _facts(self, kept: NamedSeparation) -> list[tuple[str, str]]:
        row = Row.of("", kept.name, kept.separation, None)
        span = " – ".join(clock(seconds, 2) for seconds in row.span)
        if (channel := kept.separation.excerpt.channel).recording.channels > 1:
            span += f", channel {channel.number}"
        method = f"{row.recipe.method.name}, {row.recipe.preset}{' *' if row.changes else ''}"
        return [
            (row.name, row.name),
            (method, row.changes),
            (span, ""),
            ("by hand" if row.regrouped else "suggested", ""),
            (duration(row.seconds), ""),
        ]

    def _scores(self, kept: NamedSeparation) -> list[tuple[str, str]]:
        if kept.separation not in self._scorer.scores:
            return [("…", "Being scored.")] * len(MEASURES)
        scores = self._scorer.scores[kept.separation]
        if not scores:
            return [("–", "Fewer than two known sources sound in this span.")] * len(MEASURES)
        return [
            (
                signed(round(value, measure.decimals) or 0, measure.decimals),
                _by_source(scores, index),
            )
            for index, (measure, value) in enumerate(zip(MEASURES, scores.overall, strict=True))
        ]


def _by_source(scores: Scores, index: int) -> str:
    sources = scores.sources if index < len(RATIOS) else ()
    return "; ".join(f"{s.source} in {s.stem}: {signed(s.ratios[index], 1)} dB" for s in sources)


def _cell(text: str, tip: str, column: int) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setToolTip(tooltip(tip))
    is_number = column >= list(_COLUMNS).index("Time")
    side = Qt.AlignmentFlag.AlignRight if is_number else Qt.AlignmentFlag.AlignLeft
    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    if column:
        item.setFlags(item.flags() & ~Qt.ItemFlag.ItemIsEditable)
    return item

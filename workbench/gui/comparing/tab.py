"""The Separations tab: a row for each one that is kept, with its scores if they can be known."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHeaderView, QWidget

from workbench.comparing.scoring import MEASURES, RATIOS, Scores
from workbench.comparing.table import ComparisonRow
from workbench.document.work import NamedSeparation
from workbench.gui.comparing.scorer import Scorer
from workbench.gui.formats import clock, duration, signed
from workbench.gui.shell import Shell
from workbench.gui.widgets import button_for, label
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.widgets.tables import Column, Table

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
_MENU = ("Rename separation", "Keep a copy", "Delete separation"), ("Export stems", "Export figure")
_NO_SOURCES = "Scores need known sources: File ▸ Mix sounds… makes such a recording."


class SeparationsTab(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self._document = document = shell.document
        self._scorer = Scorer(shell)
        self.table = table = Table("Separations", self._switch, sortable=False)
        table.on_right_click(lambda point: shell.popup(point, *_MENU))
        self.setFocusProxy(table)
        self.note = label(quiet=True, wrap=True)

        actions = [shell.actions[name] for name in _BUTTONS if name in shell.actions]
        buttons = hbox(*map(button_for, actions), STRETCH)
        vbox(buttons, (table, 1), self.note, parent=self, margins=(6, 3, 6, 3), spacing=3)
        self._scorer.changed.connect(self._fill)
        for signal in (document.replaced, document.opened, document.work.changed):
            signal.connect(self._follow)
        self._follow()

    def rename(self) -> None:
        self.table.edit(self.table.model().index(self._document.work.value.current, 0))

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _follow(self) -> None:
        """Refresh the table. A hidden tab does not score, so as not to slow regrouping."""
        if self.isVisible() or not self._document.recording:
            self._scorer.update()
        self._fill()

    def _switch(self, rows: list[int]) -> None:
        if rows:
            self._document.switch_to(rows[-1])

    def _rename(self, row: int, name: str) -> None:
        document = self._document
        self._shell.attempt(
            lambda: document.edit("Rename separation", document.work.value.renamed(row, name))
        )
        self._fill()

    def _fill(self) -> None:
        """Fill the table in place, so that a score can arrive while a name is being typed."""
        table, work, scorer = self.table, self._document.work.value, self._scorer
        rows = [self._facts(named) + self._scores(named) for named in work.separations]
        columns = [
            Column(
                heading,
                [row[place][0] for row in rows],
                edit=None if place else self._rename,
                align_right=place >= list(_COLUMNS).index("Time"),
                least_width=60,
                tip=meaning,
                tips=[row[place][1] for row in rows],
            )
            for place, (heading, meaning) in enumerate(_COLUMNS.items())
        ]
        table.fill(columns, in_place=True)
        table.mark([work.current] if rows else [])
        table.fit_columns()
        table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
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

    def _facts(self, named: NamedSeparation) -> list[tuple[str, str]]:
        row = ComparisonRow.of("", named.name, named.separation, None)
        span = " – ".join(clock(seconds, 2) for seconds in row.span)
        if (channel := named.separation.excerpt.channel).recording.channels > 1:
            span += f", channel {channel.number}"
        method = f"{row.recipe.method.name}, {row.recipe.preset}{' *' if row.changes else ''}"
        return [
            (row.name, row.name),
            (method, row.changes),
            (span, ""),
            ("by hand" if row.regrouped else "suggested", ""),
            (duration(row.seconds), ""),
        ]

    def _scores(self, named: NamedSeparation) -> list[tuple[str, str]]:
        if named.separation not in self._scorer.scores:
            return [("…", "Being scored.")] * len(MEASURES)
        scores = self._scorer.scores[named.separation]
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

"""The pages on which single calls become the items of a test."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QTableWidgetItem, QWidget

from workbench.core.errors import WorkbenchError
from workbench.document.work import Work
from workbench.gui.listening.builder_sounds import MaterialLoader, Size, same_excerpt
from workbench.gui.widgets import NumberField, label
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.widgets.tables import form_table
from workbench.listening.material import CallType, from_calls, from_types
from workbench.listening.plan import MOST_ITEMS, MOST_TEMPLATES

_USUAL_CALLS = 6
_USUAL_EXAMPLES = 4


class _TickList(QWidget):
    changed = Signal()

    def __init__(self, headings: tuple[str, str], rows: Sequence[tuple[str, str, bool]]) -> None:
        super().__init__()
        self.table = form_table(headings[0], headings)
        self.table.setRowCount(len(rows))
        self.ticks = [QTableWidgetItem(name) for name, _, _ in rows]
        for row, (tick, (_, detail, ticked)) in enumerate(zip(self.ticks, rows, strict=True)):
            tick.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable)
            tick.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            self.table.setItem(row, 0, tick)
            self.table.setItem(row, 1, cell := QTableWidgetItem(detail))
            cell.setFlags(Qt.ItemFlag.ItemIsEnabled)
        self.table.itemChanged.connect(self.changed)

    @property
    def ticked(self) -> list[int]:
        states = (tick.checkState() for tick in self.ticks)
        return [row for row, state in enumerate(states) if state == Qt.CheckState.Checked]


class CallsPage(_TickList):
    """Each call is an item, as each separation of the excerpt gives it."""

    def __init__(self, work: Work, selected: Collection[int]) -> None:
        current = work.separations[work.current]
        self._separation = separation = current.separation
        self._others = {
            one.name: one.separation for one in work.separations if same_excerpt(one, current)
        }
        pieces, rate = separation.pieces, separation.excerpt.rate
        self._calls = [index for index, piece in enumerate(pieces) if piece.call]
        chosen = set(selected) & set(self._calls) or set(self._calls[:_USUAL_CALLS])
        rows = [
            (pieces[n].name, f"{pieces[n].sound.start / rate:.2f} s", n in chosen)
            for n in self._calls
        ]
        super().__init__(("Call", "Start"), rows)
        self.reference = QCheckBox("Use the call as recorded as the reference")
        self.reference.setChecked(True)
        self.reference.toggled.connect(self.changed)
        note = "Each ticked call is an item. Its conditions are what each separation made of it."
        vbox(self.table, self.reference, label(note, wrap=True), parent=self)

    @property
    def has_references(self) -> bool:
        return self.reference.isChecked()

    @property
    def sizes(self) -> list[Size]:
        rate, pieces = self._separation.excerpt.rate, self._separation.pieces
        sounds = [pieces[self._calls[row]].sound for row in self.ticked]
        conditions = len(self._others)
        return [Size(conditions, self.has_references, (s.stop - s.start) / rate) for s in sounds]

    def loader(self) -> MaterialLoader:
        calls, referenced = [self._calls[row] for row in self.ticked], self.has_references
        if not calls:
            raise WorkbenchError("Tick the calls to be heard.")
        return lambda: from_calls(self._separation, calls, self._others, referenced=referenced)


class TypesPage(_TickList):
    """Call types, from a catalogue or from stems, for judges to confirm."""

    def __init__(self, types: Sequence[CallType]) -> None:
        rows = [(one.name, str(len(one.calls)), n < MOST_TEMPLATES) for n, one in enumerate(types)]
        super().__init__(("Type", "Calls"), rows)
        self._types = types
        tip = "Drawn at random. In matching, the type's most typical call is its template."
        self.examples = NumberField(1, MOST_ITEMS, lambda _: self.changed.emit(), "", 0, tip)
        self.examples.show_value(_USUAL_EXAMPLES)
        note = "Judges who know nothing of these types sort their calls, each in their own order."
        count = hbox(label("Calls of each type, at most"), self.examples, STRETCH)
        vbox(self.table, count, label(note, wrap=True), parent=self)

    def sizes_with(self, *, templates: bool) -> list[Size]:
        most = int(self.examples.value())
        counts = (min(len(self._types[row].calls) - templates, most) for row in self.ticked)
        return [Size(1, False, 1.0)] * sum(counts)

    def loader(self, *, templates: bool) -> MaterialLoader:
        types, most = [self._types[row] for row in self.ticked], int(self.examples.value())
        if len(types) < 2:
            raise WorkbenchError("Tick at least two types.")
        return lambda: from_types(types, most, templates=templates)

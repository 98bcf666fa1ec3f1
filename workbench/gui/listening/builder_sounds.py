"""The two pages on which the sounds of a test are chosen."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QPushButton,
    QTableWidgetItem,
    QWidget,
)

from workbench.audio.recording import EXTENSIONS, open_recording
from workbench.audio.sound import Sound
from workbench.core.errors import WorkbenchError
from workbench.core.files import display_name
from workbench.document.work import NamedSeparation, Work
from workbench.gui.widgets import NumberField, label, swatch, tooltip
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.widgets.tables import form_table
from workbench.listening.material import Material, from_files, from_sources, from_stems
from workbench.listening.ratings import REFERENCE

MaterialLoader = Callable[[], list[Material]]
"""Touches no widget, so that it can run on a worker."""


class Size(NamedTuple):
    """How many conditions an item has, whether it has a reference too, and how long it lasts."""

    conditions: int
    referenced: bool
    seconds: float


_PLENTY_SECONDS = 10
_NO_REFERENCE = "so only ABX and CCR are offered: they compare the conditions with each other."


class SeparationsPage(QWidget):
    """The separations of the excerpt in use are the conditions."""

    changed = Signal()

    def __init__(self, work: Work) -> None:
        super().__init__()
        self.excerpt = excerpt = work.separations[work.current].separation.excerpt
        current = work.separations[work.current]
        self._separations = [one for one in work.separations if same_excerpt(one, current)]
        self._others = len(work.separations) - len(self._separations)
        self._sources: dict[str, Sound] = {}
        self.looking = True
        self.table = form_table("Separations", ("Separation", "Stem"))
        self.table.setRowCount(len(self._separations))
        self.stems = [QComboBox() for _ in self._separations]
        self._ticks = [QTableWidgetItem(named.name) for named in self._separations]
        for row, named in enumerate(self._separations):
            self._ticks[row].setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsUserCheckable)
            self._ticks[row].setCheckState(Qt.CheckState.Checked)
            for stem in named.separation.stems:
                self.stems[row].addItem(swatch(stem.colour), stem.name)
            self.table.setItem(row, 0, self._ticks[row])
            self.table.setCellWidget(row, 1, self.stems[row])
        self.table.itemChanged.connect(self.changed)
        bounds = excerpt.start / excerpt.rate, excerpt.stop / excerpt.rate
        self.start, self.end = (
            NumberField(*bounds, lambda _: self.changed.emit(), "s", 3) for _ in bounds
        )
        self.end.show_value(min(bounds[1], bounds[0] + _PLENTY_SECONDS))
        self.note = label("Looking for the clean sources…", wrap=True)
        span = QHBoxLayout()
        for widget in (label("From"), self.start, label("to"), self.end):
            widget.setToolTip(tooltip(f"The part to be heard. {_PLENTY_SECONDS} s is plenty."))
            span.addWidget(widget)
        span.addStretch()
        vbox(self.table, span, self.note, parent=self)

    @property
    def has_references(self) -> bool:
        return bool(self._sources)

    @property
    def sizes(self) -> list[Size]:
        ticked = sum(tick.checkState() == Qt.CheckState.Checked for tick in self._ticks)
        seconds = self.end.value() - self.start.value()
        return [Size(ticked, self.has_references, seconds)] * max(len(self._sources), 1)

    def show_sources(self, sources: dict[str, Sound]) -> None:
        self._sources, self.looking = sources, False
        self.table.setColumnHidden(1, bool(sources))
        note = (
            f"Each source is an item, with its clean sound as the reference: {', '.join(sources)}."
            if sources
            else "Choose the stem that holds the same sound in each separation. This recording "
            f"has no clean reference, {_NO_REFERENCE}"
        )
        self.note.setText(
            note + " Separations of other excerpts are left out." * bool(self._others)
        )
        self.changed.emit()

    def loader(self) -> MaterialLoader:
        ticked = [
            (named, stem.currentIndex())
            for named, stem, tick in zip(self._separations, self.stems, self._ticks, strict=True)
            if tick.checkState() == Qt.CheckState.Checked
        ]
        sources, excerpt = self._sources, self.excerpt
        span = (
            max(round(self.start.value() * excerpt.rate), excerpt.start),
            min(round(self.end.value() * excerpt.rate), excerpt.stop),
        )
        if span[0] >= span[1]:
            raise WorkbenchError("The part to be heard must end after it starts.")
        if not ticked:
            raise WorkbenchError("Tick the separations to compare.")
        if sources:
            separations = {named.name: named.separation for named, _ in ticked}
            return lambda: from_sources(separations, sources, span)
        if len(ticked) < 2:
            raise WorkbenchError(
                "Without a reference, a test needs two separations of this excerpt. Tick another, "
                "or separate it again with other settings."
            )
        stems = {named.name: named.separation.stems[index] for named, index in ticked}
        name = next(iter(stems.values())).name
        return lambda: [from_stems(name, {key: stem.sound for key, stem in stems.items()}, span)]


class FilesPage(QWidget):
    """A row for each file. Its folder and its name are first guesses at item and condition."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._files: list[Path] = []
        self._seconds: dict[Path, float] = {}
        self.table = form_table("Sound files", ("Item", "Condition", "File"), several=True)
        self.table.itemChanged.connect(self._refresh)
        self.add_button, self.remove_button = QPushButton("Add files…"), QPushButton("Remove")
        self.add_button.setToolTip("Of a file with several channels, the first is used")
        self.remove_button.setToolTip("Take the selected rows out of the test")
        self.add_button.clicked.connect(self._ask)
        self.remove_button.clicked.connect(self._remove)
        self.note = label(wrap=True)
        for button in (self.add_button, self.remove_button):
            button.setAutoDefault(False)
        buttons = hbox(self.add_button, self.remove_button, STRETCH)
        vbox(self.table, buttons, self.note, parent=self)
        self._refresh()

    @property
    def has_references(self) -> bool:
        return all(size.referenced for size in self.sizes)

    @property
    def sizes(self) -> list[Size]:
        items, seconds = defaultdict(set), {}
        for item, condition, file in self._rows():
            items[item].add(condition.casefold())
            seconds[item] = self._seconds.get(file, 0.0)
        return [
            Size(len(names - {REFERENCE}), REFERENCE in names, seconds[item])
            for item, names in items.items()
        ]

    def add(self, files: Iterable[Path]) -> None:
        for file in files:
            row, name = len(self._files), display_name(file)
            self.table.insertRow(row)
            cells = [*map(QTableWidgetItem, (display_name(file.parent), Path(name).stem, name))]
            cells[2].setFlags(cells[2].flags() & ~Qt.ItemFlag.ItemIsEditable)
            for column, cell in enumerate(cells):
                self.table.setItem(row, column, cell)
            self._files.append(file)
            with suppress(WorkbenchError):  # building names the file, with the cause
                self._seconds[file] = open_recording(file).duration
        self._refresh()

    def loader(self) -> MaterialLoader:
        rows = self._rows()
        if not rows:
            raise WorkbenchError("Add the sound files to compare.")
        return lambda: from_files(rows)

    def _rows(self) -> list[tuple[str, str, Path]]:
        def text(row: int, column: int) -> str:
            cell = self.table.item(row, column)
            return cell.text().strip() if cell else ""

        return [(text(row, 0), text(row, 1), file) for row, file in enumerate(self._files)]

    def _ask(self) -> None:
        kinds = f"Sound files ({' '.join(f'*{ending}' for ending in EXTENSIONS)});;All files (*)"
        folder = str(self._files[-1].parent) if self._files else ""
        self.add(map(Path, QFileDialog.getOpenFileNames(self, "Add files", folder, kinds)[0]))

    def _remove(self) -> None:
        for row in sorted({index.row() for index in self.table.selectedIndexes()}, reverse=True):
            del self._files[row]
            self.table.removeRow(row)
        self._refresh()

    def _refresh(self) -> None:
        note = (
            "An item is one sound, and its conditions are the versions to compare. Double-click "
            f"to rename either. Call the clean version “{REFERENCE}”."
        )
        if not self.has_references:
            note += f" An item has none, {_NO_REFERENCE}"
        self.note.setText(note)
        self.changed.emit()


def same_excerpt(*named: NamedSeparation) -> bool:
    excerpts = [each.separation.excerpt for each in named]
    return len({(each.channel.key, each.start, each.stop) for each in excerpts}) == 1

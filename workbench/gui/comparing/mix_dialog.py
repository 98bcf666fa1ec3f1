"""File ▸ Mix sounds: choose clips, with their levels and offsets, and open their mixture."""

import math
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QTableWidgetItem,
)

from workbench.audio.recording import EXTENSIONS, Recording, open_recording
from workbench.comparing.mixing import WIDEST_LEVEL, Ingredient, save_mixture
from workbench.comparing.mixture import RECORD_NAME
from workbench.core.errors import WorkbenchError
from workbench.core.files import display_name, safe_names
from workbench.core.progress import Progress
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, NumberField, label, tooltip
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.widgets.tables import form_table
from workbench.separation.model.recipe import MOST_SOURCES

# In the order of the fields of an Ingredient.
_COLUMNS = {
    "Clip": "A recording of one source alone.",
    "Level": "Raising it makes this clip louder. Clips at the same level have the same RMS.",
    "Offset": "Raising it brings this clip in later.",
    "From": "Where in its file the clip begins.",
    "To": "Where in its file the clip ends.",
    "Channel": "Counted from 1.",
}
_RATES = (8000, 16_000, 44_100, 48_000, 96_000, 192_000, 384_000, 576_000)
_PURPOSE = "Add two or more clean clips. Separations of their mixture are scored against them."


class MixDialog(QDialog):
    def __init__(self, shell: Shell, open_mixture: Callable[[Path], None]) -> None:
        super().__init__(shell.window)
        self._shell, self._open_mixture = shell, open_mixture
        self._clips: list[tuple[Path, list[NumberField]]] = []
        self._rate: int | None = None
        self._mixing = False
        self.setWindowTitle("Mix sounds")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(780, 340)
        self.table = table = form_table("Clips", list(_COLUMNS))
        table.setEditTriggers(table.EditTrigger.NoEditTriggers)
        for place in range(1, len(_COLUMNS)):
            table.horizontalHeader().setSectionResizeMode(place, QHeaderView.ResizeMode.Interactive)
        self.add, self.remove = QPushButton("Add clips…"), QPushButton("Remove")
        self.add.clicked.connect(self._ask_for_clips)
        self.remove.clicked.connect(self._remove)
        self.name = QLineEdit("mixture")
        self.name.setToolTip("The name of the new folder that holds the mixture and its sources")
        self.rate = Choice(self._choose_rate, "Clips at another rate are resampled.")
        rates: dict[str, object] = {f"{rate / 1000:g} kHz": rate for rate in _RATES}
        self.rate.offer({"the clips’ highest": None} | rates)
        self.rate.setMinimumContentsLength(14)
        self.trouble = label(wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.mix = buttons.addButton("Mix and open…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._mix)
        buttons.rejected.connect(self.reject)

        row = hbox(
            self.add, self.remove, STRETCH, label("Rate"), self.rate, label("Name"), self.name
        )
        vbox(label(_PURPOSE, wrap=True), (table, 1), row, self.trouble, buttons, parent=self)
        self._refresh()

    def reject(self) -> None:
        if self._mixing:
            self._shell.jobs.cancel()
        super().reject()

    def _ask_for_clips(self) -> None:
        patterns = " ".join(f"*{ending} *{ending.upper()}" for ending in EXTENSIONS)
        folder = str(self._shell.preferences.value("folder", ""))
        names, _ = QFileDialog.getOpenFileNames(self, "Add clips", folder, f"Sounds ({patterns})")
        troubles = []
        for name in names:
            try:
                self._add(open_recording(name))
            except WorkbenchError as error:
                troubles.append(str(error))
        self._refresh(" ".join(dict.fromkeys(troubles)))

    def _add(self, recording: Recording) -> None:
        row = len(self._clips)
        if row == MOST_SOURCES:
            raise WorkbenchError(f"A mixture holds at most {MOST_SOURCES} clips.")
        length = math.ceil(recording.duration * 1000) / 1000
        field = partial(NumberField, entered=lambda _: None)
        fields = [
            field(-WIDEST_LEVEL, WIDEST_LEVEL, unit="dB", decimals=1),
            *(field(0, most, unit="s", decimals=3) for most in (3600, length, length)),
            field(1, recording.channels, decimals=0),
        ]
        fields[3].setValue(length)
        self.table.insertRow(row)
        self.table.setItem(row, 0, QTableWidgetItem(display_name(recording.path)))
        for column, tip in enumerate(list(_COLUMNS.values())[1:]):
            fields[column].setToolTip(tooltip(tip))
            self.table.setCellWidget(row, column + 1, fields[column])
        self.table.setCurrentCell(row, 0)
        self._clips.append((recording.path, fields))

    def _remove(self) -> None:
        row = self.table.currentRow() % len(self._clips)
        del self._clips[row]
        self.table.removeRow(row)
        self._refresh()

    def _choose_rate(self, rate: int | None) -> None:
        self._rate = rate

    def _refresh(self, trouble: str = "") -> None:
        self.trouble.setText(trouble)
        self.remove.setEnabled(bool(self._clips))
        self.mix.setEnabled(len(self._clips) > 1 and not self._mixing)

    def _mix(self) -> None:
        shell, rate = self._shell, self._rate
        parent = shell.ask_for_folder("Save the mixture to a new folder in…")
        if not parent:
            return
        folder = parent / safe_names([self.name.text()])[0]
        taken = os.path.lexists(folder / RECORD_NAME)
        if taken and not shell.confirm(f"{folder} holds a mixture. Replace it?", "Replace"):
            return
        clips = [(path, [field.value() for field in fields]) for path, fields in self._clips]

        def save(progress: Progress) -> Path | WorkbenchError:
            try:
                ingredients = [
                    Ingredient(path, level, offset, start, end, round(channel))
                    for path, (level, offset, start, end, channel) in clips
                ]
                return save_mixture(ingredients, folder, rate, overwrite=taken, progress=progress)
            except WorkbenchError as error:
                return error

        self._mixing = True
        self._refresh("Mixing…")
        shell.jobs.start("Mixing", save, self._finish)

    def _finish(self, outcome: Path | WorkbenchError) -> None:
        """After a failure the dialog stays, with all that was entered."""
        self._mixing = False
        if isinstance(outcome, WorkbenchError):
            self._refresh(str(outcome))
        else:
            self.accept()
            self._open_mixture(outcome)

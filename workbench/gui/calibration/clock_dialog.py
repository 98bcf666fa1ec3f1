"""Asks how a recorder's clock is to be read, and shows what that makes of the open file."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from workbench.audio.clock.settings import ClockSettings
from workbench.audio.recording import Recording
from workbench.core.errors import SettingError
from workbench.core.files import display_name
from workbench.gui.widgets import label, tooltip
from workbench.gui.widgets.layouts import vbox
from workbench.pictures.ticks import date_and_time, zone

_FIELDS = {
    "name_pattern": (
        "Name pattern",
        "such as %y%m%d_%H%M%S",
        "%Y or %y is the year, %m the month, %d the day, and %H %M %S the time. * is any text.",
    ),
    "zone": (
        "Time zone",
        "such as UTC, +02:00 or Europe/Lisbon",
        "Of start times that state no zone.",
    ),
    "clock_offset": (
        "Add (s)",
        "such as -3.5 or +1:00:00",
        "Added to the recorder's time. Negative if its clock was ahead.",
    ),
    "clock_drift": (
        "Drift (s a day)",
        "such as -0.4",
        "Added for each day since the clock was set. Negative if it ran fast.",
    ),
    "clock_set_at": ("Clock set at", "such as 2024-06-01 12:00", "From when the drift counts."),
}


def describe_start(recording: Recording) -> str:
    if not recording.timeline:
        return "This file does not say when its sound was recorded, so times count from its start."
    start, given = recording.timeline.start, recording.clock.in_words()
    date, time = date_and_time(start, 0, 3 if start.microsecond else 0)
    return (
        f"The recording starts on {date} at {time} ({zone(start)}). "
        f"Source: {recording.start_source}{f', with {given}' if given else ''}."
    )


class ClockDialog(QDialog):
    decided = Signal(object)
    """The `ClockSettings`."""

    def __init__(self, parent: QWidget, recording: Recording) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set the clock")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(520)
        self._recording = recording
        self.fields: dict[str, QLineEdit] = {}
        rows, given = QFormLayout(), recording.clock.given()
        rows.addRow("File", label(display_name(recording.path)))
        for name, (title, example, tip) in _FIELDS.items():
            field = self.fields[name] = QLineEdit(str(given.get(name, "")))
            field.setPlaceholderText(example)
            field.setToolTip(tooltip(tip))
            field.textChanged.connect(self._refresh)
            rows.addRow(title, field)
        self.outcome = label(wrap=True)
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.outcome.setMinimumHeight(5 * self.fontMetrics().lineSpacing())
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.ok = buttons.button(kinds.Ok)
        hint = label("This holds for every recording in the same folder.", quiet=True)
        vbox(rows, hint, (self.outcome, 1), buttons, parent=self, margins=(12, 12, 12, 12))
        buttons.accepted.connect(self._decide)
        buttons.rejected.connect(self.reject)
        self._refresh()

    def _entered(self) -> ClockSettings:
        return ClockSettings().changed({name: one.text() for name, one in self.fields.items()})

    def _refresh(self) -> None:
        try:
            timed = self._recording.with_clock(self._entered())
        except SettingError as error:
            self.outcome.setText(str(error))
            self.ok.setEnabled(False)
        else:
            self.outcome.setText(" ".join((describe_start(timed), *timed.notices)))
            self.ok.setEnabled(True)

    def _decide(self) -> None:
        self.decided.emit(self._entered())
        self.accept()

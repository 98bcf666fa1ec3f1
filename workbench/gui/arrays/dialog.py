"""Asks where the hydrophones are, and draws them as they are entered."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QPushButton,
    QWidget,
)

from workbench.arrays.geometry import MOST_HYDROPHONES, SPEEDS, USUAL_SPEED, WIDEST, ArrayGeometry
from workbench.arrays.geometry_files import read_geometry, write_geometry
from workbench.audio.recording import Channel
from workbench.core.errors import WorkbenchError
from workbench.core.files import display_name
from workbench.gui.arrays.picture import ArrayPicture
from workbench.gui.shell import Shell
from workbench.gui.widgets import NumberField, label, scrolling
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox

_FARTHEST = 1e8  # m from the origin, which may be that of a map's grid
_START = "Load a table, give the spacing of two hydrophones, or type each one's position."


class GeometryDialog(QDialog):
    decided = Signal(object)
    """The `ArrayGeometry`, or None for no array."""

    def __init__(self, shell: Shell, channel: Channel) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Set the array")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._shell, self._channel = shell, channel
        self.used: dict[int, QCheckBox] = {}
        self.places: dict[int, list[NumberField]] = {}
        self.picture, self.outcome = ArrayPicture(), label(wrap=True)
        self.outcome.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.outcome.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        tip = "Puts the first ahead of the second on the y axis, as in a towed pair."
        self.spacing = NumberField(0, WIDEST, self._use_spacing, "m", 4, tip)
        self.spacing.setSpecialValueText("–")
        self.speed = NumberField(*SPEEDS, self._refresh, "m/s", 1, "1500 in the sea, 343 in air.")
        self.speed.show_value(USUAL_SPEED)
        self.load, self.save = (QPushButton(text, autoDefault=False) for text in ("Load…", "Save…"))
        self.load.setToolTip("A table channel,x_m,y_m,z_m, or PAMGuard's CSV file")
        self.load.clicked.connect(self._load)
        self.save.clicked.connect(self._save)
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.ok = buttons.button(kinds.Ok)
        self.none = buttons.addButton("No array", QDialogButtonBox.ButtonRole.ResetRole)
        self.none.clicked.connect(lambda: self._decide(None))
        buttons.accepted.connect(lambda: self._decide(self._entered()))
        buttons.rejected.connect(self.reject)

        rows = QFormLayout()
        rows.addRow("Two hydrophones, apart by", self.spacing)
        rows.addRow("Speed of sound", self.speed)
        left = vbox(rows, (self._table(), 1), hbox(self.load, self.save, STRETCH))
        top = hbox(left, (self.picture, 1), spacing=12)
        vbox((top, 1), self.outcome, buttons, parent=self, margins=(12, 12, 12, 12))
        self.resize(860, 420)
        given = shell.document.recipe.value.array
        self.none.setVisible(bool(given))
        if given:
            self._show(given)
        self._refresh()

    def _table(self) -> QWidget:
        table = QWidget()
        grid = QGridLayout(table)
        grid.setContentsMargins(0, 0, 4, 0)
        for column, text in enumerate(("Channel", "x (m)", "y (m)", "z (m), up")):
            grid.addWidget(label(text, quiet=True), 0, column)
        for number in range(1, min(self._channel.recording.channels, MOST_HYDROPHONES) + 1):
            self.used[number] = box = QCheckBox(str(number))
            box.clicked.connect(self._refresh)
            grid.addWidget(box, number, 0)
            self.places[number] = [self._field(number, axis) for axis in "xyz"]
            for column, field in enumerate(self.places[number], 1):
                grid.addWidget(field, number, column)
        grid.setRowStretch(grid.rowCount(), 1)
        area = scrolling(table)
        area.setMinimumWidth(table.sizeHint().width() + 18)
        return area

    def _field(self, number: int, axis: str) -> NumberField:
        def entered(_: float) -> None:
            if not any(box.isChecked() for box in self.used.values()):
                self.used[self._channel.number].setChecked(True)  # It may well lie at the origin.
            self.used[number].setChecked(True)
            self._refresh()

        field = NumberField(-_FARTHEST, _FARTHEST, entered, decimals=4)
        field.setAccessibleName(f"{axis} of channel {number}")
        field.setFixedWidth(field.fontMetrics().horizontalAdvance("0" * 12))
        return field

    def _entered(self) -> ArrayGeometry:
        """Raises `WorkbenchError` unless it is an array that fits the recording."""
        rows = [
            (number, *(field.value() for field in self.places[number]))
            for number, box in self.used.items()
            if box.isChecked()
        ]
        if not rows:
            raise WorkbenchError(_START)
        return self._fitting(ArrayGeometry.of(rows, self.speed.value()))

    def _fitting(self, geometry: ArrayGeometry) -> ArrayGeometry:
        recording, chosen = self._channel.recording, self._channel.number
        if why := geometry.misfit(display_name(recording.path), recording.channels, chosen):
            raise WorkbenchError(why)
        return geometry

    def _show(self, geometry: ArrayGeometry) -> None:
        places = {number: place for number, *place in geometry.hydrophones}
        for number, box in self.used.items():
            box.setChecked(number in places)
            for field, value in zip(self.places[number], places.get(number, [0] * 3), strict=True):
                field.show_value(value)
        self.speed.show_value(geometry.sound_speed)
        self._refresh()

    def _refresh(self, *_: object) -> None:
        try:
            geometry = self._entered()
            self.outcome.setText(f"{geometry.in_words()}. {geometry.limits}")
        except WorkbenchError as error:
            geometry = None
            self.outcome.setText(str(error))
        self.picture.show_array(geometry)
        self.ok.setEnabled(bool(geometry))
        self.save.setEnabled(bool(geometry))

    def _use_spacing(self, spacing: float) -> None:
        """For the two channels that are ticked, or else for the chosen one and its neighbour."""
        ticked = [number for number, box in self.used.items() if box.isChecked()]
        first = min(self._channel.number, len(self.used) - 1)
        channels = (ticked[0], ticked[1]) if len(ticked) == 2 else (first, first + 1)
        try:
            self._show(ArrayGeometry.pair(spacing, self.speed.value(), channels))
        except WorkbenchError as error:
            self.outcome.setText(str(error))

    def _load(self) -> None:
        path = self._shell.ask_to_open("Load an array", "Tables (*.csv *.txt *.tsv);;All files (*)")
        try:
            if path:
                self._show(self._fitting(read_geometry(path)))
        except WorkbenchError as error:
            self.outcome.setText(str(error))

    def _save(self) -> None:
        try:
            if path := self._shell.ask_to_save("Save the array", ".array.csv", {".csv": "Table"}):
                write_geometry(path, self._entered())
                self.outcome.setText(f"The array is in {path}")
        except WorkbenchError as error:
            self.outcome.setText(str(error))

    def _decide(self, geometry: ArrayGeometry | None) -> None:
        self.decided.emit(geometry)
        self.accept()

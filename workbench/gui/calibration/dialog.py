"""Asks for a recorder's calibration: end to end or part by part, with any response curve."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QPushButton,
    QRadioButton,
    QWidget,
)

from workbench.audio.calibration import HIGHEST, LOWEST, Calibration, Chain
from workbench.audio.response import REFERENCE_HZ, Response, read_response
from workbench.core.errors import SettingError, WorkbenchError
from workbench.gui.widgets import NumberField, label, tooltip
from workbench.gui.widgets.layouts import hbox
from workbench.tables.curves import Meaning

_MEANINGS: dict[Meaning | None, str] = {
    "sensitivity": "sensitivity",
    "relative": "relative sensitivity",
    "inverse": "inverse sensitivity",
}


class CalibrationDialog(QDialog):
    decided = Signal(str, object)
    """The recorder's name, and its calibration or None."""

    def __init__(
        self, parent: QWidget, known: dict[str, Calibration], recorder: str | None, last: str
    ) -> None:
        """`recorder` is the one that the file names. Otherwise the `last` one used is offered."""
        super().__init__(parent)
        self.setWindowTitle("Calibrate")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._known = known
        self.name = QComboBox(editable=not recorder)
        self.name.addItems([recorder] if recorder else sorted(known))
        self.name.setCurrentText(recorder or last)
        self.end_to_end = QRadioButton("End to end, as for a SoundTrap")
        self.by_parts = QRadioButton("From the hydrophone, gain and recorder")
        self.full_scale = self._field(
            LOWEST, HIGHEST, 176, "dB re 1 µPa", "The maker's value for this unit at this gain."
        )
        self.sensitivity = self._field(
            -300, 0, -170, "dB re 1 V/µPa", "From the hydrophone's sheet. It is negative."
        )
        self.gain = self._field(-100, 150, 0, "dB", "Of all the amplifiers together.")
        self.volts = self._field(
            0.001, 1000, 1, "V peak", "The input at which the recorder clips: half of peak to peak."
        )
        self._response: Response | None = None
        self.curve = label()
        self.load_curve, self.clear_curve = QPushButton("Load…"), QPushButton("Clear")
        self.load_curve.setToolTip(tooltip("A table of frequency and sensitivity in dB."))
        self.reference = self._field(
            1, 1e6, REFERENCE_HZ, "Hz", "The frequency at which the maker's value was measured."
        )
        self._outcome = label(wrap=True)
        self._outcome.setMinimumHeight(3 * self.fontMetrics().lineSpacing())
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.ok = buttons.button(kinds.Ok)
        self.remove = buttons.addButton("Remove", QDialogButtonBox.ButtonRole.ResetRole)
        self.remove.setToolTip(tooltip("Forget this recorder, and show levels re full scale."))
        hint = (
            "Every file from this recorder, channel and gain will use it."
            if recorder
            else "The file names no recorder. Give it a name, to pick it again."
        )

        rows = QFormLayout(self)
        rows.addRow("Recorder", self.name)
        rows.addRow(label(hint, quiet=True))
        rows.addRow(self.end_to_end)
        rows.addRow("Full scale", self.full_scale)
        rows.addRow(self.by_parts)
        rows.addRow("Sensitivity", self.sensitivity)
        rows.addRow("Gain", self.gain)
        rows.addRow("Clips at", self.volts)
        rows.addRow("Response curve", hbox((self.curve, 1), self.load_curve, self.clear_curve))
        rows.addRow("Calibrated at", self.reference)
        rows.addRow(self._outcome)
        rows.addRow(buttons)

        self.end_to_end.setChecked(True)
        self.by_parts.toggled.connect(self._refresh)
        self.name.currentTextChanged.connect(self._recall)
        buttons.accepted.connect(lambda: self._decide(self._entered()))
        buttons.rejected.connect(self.reject)
        self.remove.clicked.connect(lambda: self._decide(None))
        self.load_curve.clicked.connect(self._load_curve)
        self.clear_curve.clicked.connect(lambda: self._show_curve(None))
        for button in (self.load_curve, self.clear_curve):
            button.setAutoDefault(False)
        self._recall()

    def show_in_use(self, full_scale: float | None, response: Response | None) -> None:
        """A project may have brought a value other than the one remembered."""
        known = self._known.get(self._recorder)
        if full_scale is not None and not (known and known.full_scale == full_scale):
            self.full_scale.show_value(full_scale)
            self.end_to_end.setChecked(True)
            self._show_curve(response)

    @property
    def _recorder(self) -> str:
        return self.name.currentText().strip()

    def _field(self, least: float, most: float, usual: float, unit: str, tip: str) -> NumberField:
        field = NumberField(least, most, lambda _: self._refresh(), unit, 3, tip)
        field.setStepType(NumberField.StepType.DefaultStepType)
        field.show_value(usual)
        return field

    def _recall(self) -> None:
        if known := self._known.get(self._recorder):
            self.full_scale.show_value(known.full_scale)
            if known.chain:
                self.sensitivity.show_value(known.chain.sensitivity)
                self.gain.show_value(known.chain.gain)
                self.volts.show_value(known.chain.volts)
            (self.by_parts if known.chain else self.end_to_end).setChecked(True)
            self._show_curve(known.response)
        self._refresh()

    def _load_curve(self) -> None:
        kinds = "Tables (*.csv *.tsv *.txt *.tf);;All files (*)"
        if name := QFileDialog.getOpenFileName(self, "Load a response curve", "", kinds)[0]:
            try:
                self._show_curve(read_response(Path(name), self.reference.value()))
            except WorkbenchError as error:
                self._outcome.setText(str(error))

    def _show_curve(self, response: Response | None) -> None:
        self._response = response
        if response:
            self.reference.show_value(response.reference_hz)
        self._refresh()

    def _entered(self) -> Calibration:
        response = self._response and replace(self._response, reference_hz=self.reference.value())
        if self.end_to_end.isChecked():
            return Calibration(self.full_scale.value(), None, response)
        sensitivity = self.sensitivity.value()
        if response and response.is_of_hydrophone:
            sensitivity = response.reference_db
        chain = Chain(sensitivity, self.gain.value(), self.volts.value())
        return Calibration(chain.full_scale, chain, response)

    def _refresh(self) -> None:
        curve, by_parts = self._response, self.by_parts.isChecked()
        self.full_scale.setEnabled(not by_parts)
        self.sensitivity.setEnabled(by_parts and not (curve and curve.is_of_hydrophone))
        self.gain.setEnabled(by_parts)
        self.volts.setEnabled(by_parts)
        self.clear_curve.setEnabled(bool(curve))
        self.reference.setEnabled(bool(curve and not curve.is_relative))
        self.curve.setText(
            f"{curve.hertz[0] / 1000:g} to {curve.hertz[-1] / 1000:g} kHz" if curve else "None"
        )
        try:
            self._outcome.setText(_in_words(self._entered()))
            self.ok.setEnabled(True)
        except SettingError as error:
            self._outcome.setText(str(error))
            self.ok.setEnabled(False)

    def _decide(self, calibration: Calibration | None) -> None:
        self.decided.emit(self._recorder, calibration)
        self.accept()


def _in_words(calibration: Calibration) -> str:
    words = f"Full scale is {calibration.full_scale:.1f} dB re 1 µPa."
    if curve := calibration.response:
        changes = curve.correction(curve.hertz)
        words += (
            f" The curve is of {_MEANINGS[curve.meaning]}, and adds {changes.min() + 0:+.1f} to "
            f"{changes.max() + 0:+.1f} dB to levels. {' '.join(curve.notices)}"
        ).rstrip()
    return words

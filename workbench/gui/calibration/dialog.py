"""Asks for a recorder's calibration: end to end, or part by part."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QRadioButton,
    QWidget,
)

from workbench.audio.calibration import HIGHEST, LOWEST, Calibration, Chain
from workbench.core.errors import SettingError
from workbench.gui.widgets import NumberField, label, tooltip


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
        self._outcome = label()
        kinds = QDialogButtonBox.StandardButton
        buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel)
        self.ok = buttons.button(kinds.Ok)
        self.remove = buttons.addButton("Remove", QDialogButtonBox.ButtonRole.ResetRole)
        self.remove.setToolTip(tooltip("Forget this recorder, and show levels re full scale."))
        hint = (
            "Every file from this recorder will use the calibration."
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
        rows.addRow(self._outcome)
        rows.addRow(buttons)

        self.end_to_end.setChecked(True)
        self.by_parts.toggled.connect(self._refresh)
        self.name.currentTextChanged.connect(self._recall)
        buttons.accepted.connect(lambda: self._decide(self._entered()))
        buttons.rejected.connect(self.reject)
        self.remove.clicked.connect(lambda: self._decide(None))
        self._recall()

    def show_in_use(self, full_scale: float | None) -> None:
        """A project may have brought a value other than the one remembered."""
        known = self._known.get(self._recorder)
        if full_scale is not None and not (known and known.full_scale == full_scale):
            self.full_scale.show_value(full_scale)
            self.end_to_end.setChecked(True)
            self._refresh()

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
        self._refresh()

    def _entered(self) -> Calibration:
        if self.end_to_end.isChecked():
            return Calibration(self.full_scale.value())
        chain = Chain(self.sensitivity.value(), self.gain.value(), self.volts.value())
        return Calibration(chain.full_scale, chain)

    def _refresh(self) -> None:
        self.full_scale.setEnabled(self.end_to_end.isChecked())
        for field in (self.sensitivity, self.gain, self.volts):
            field.setEnabled(self.by_parts.isChecked())
        try:
            self._outcome.setText(f"Full scale is {self._entered().full_scale:.1f} dB re 1 µPa.")
            self.ok.setEnabled(True)
        except SettingError as error:
            self._outcome.setText(str(error))
            self.ok.setEnabled(False)

    def _decide(self, calibration: Calibration | None) -> None:
        self.decided.emit(self._recorder, calibration)
        self.accept()

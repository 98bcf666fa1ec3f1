"""Gives each recording the calibration of its recorder, and lets the user enter it."""

from workbench.audio.calibration import Calibration, calibration_for, remember, remembered
from workbench.core.errors import WorkbenchError
from workbench.gui.shell import Shell


class CalibrationActions:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._document = document = shell.document
        self._fresh = True
        self._name = ""
        shell.action("View", "Calibrate…", self._ask, tip="Show levels in dB re 1 µPa")
        document.replaced.connect(self._reset)
        document.opened.connect(self._apply)

    def _reset(self) -> None:
        self._fresh = True
        self._document.calibration.set(None)
        self._document.response.set(None)

    def _apply(self) -> None:
        """Apply the recorder's calibration once per recording, and not on a change of channel."""
        document, recording = self._document, self._document.recording
        if self._fresh and recording:
            self._fresh = False
            try:
                applied = calibration_for(recording)
            except WorkbenchError as error:
                document.noticed.emit(str(error))
                return
            document.calibration.set(applied.full_scale)
            document.response.set(applied.response)
            for notice in applied.notices:
                document.noticed.emit(notice)

    def _ask(self) -> None:
        from workbench.gui.calibration.dialog import CalibrationDialog

        shell, recording = self._shell, self._document.recording
        known: dict[str, Calibration] = {}
        shell.attempt(lambda: known.update(remembered()))
        recorder = recording.recorder if recording else None
        dialog = CalibrationDialog(shell.window, known, recorder, self._name)
        dialog.show_in_use(self._document.calibration.value, self._document.response.value)
        dialog.decided.connect(lambda *choice: shell.attempt(lambda: self._use(*choice)))
        dialog.open()

    def _use(self, name: str, calibration: Calibration | None) -> None:
        self._name = name if calibration else ""
        self._document.calibration.set(calibration.full_scale if calibration else None)
        self._document.response.set(calibration.response if calibration else None)
        if name:
            remember(name, calibration)

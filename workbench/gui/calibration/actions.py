"""Gives each channel its calibration, and lets the user enter it."""

from workbench.audio.calibration import (
    Applied,
    Calibration,
    Input,
    borrowing_notice,
    calibration_for,
    remember,
    remembered,
)
from workbench.audio.recording import Channel
from workbench.core.errors import WorkbenchError
from workbench.gui.shell import Shell


class CalibrationActions:
    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._document = document = shell.document
        self._shown: Channel | None = None
        self._left: dict[int, Applied] = {}  # what each channel had when it was last in view
        self._name = ""
        shell.action("View", "Calibrate…", self._ask, tip="Show levels in dB re 1 µPa")
        document.replaced.connect(self._reset)
        document.opened.connect(self._apply)

    def _reset(self) -> None:
        self._shown, self._left = None, {}
        self._set(Applied())

    def _apply(self) -> None:
        """Give the channel in view the calibration that it had, or else the one that is saved."""
        document, channel, before = self._document, self._document.channel, self._shown
        if not channel or (before and before.number == channel.number):
            return
        self._shown = channel
        if before:
            self._left[before.number] = Applied(document.calibration.value, document.response.value)
        try:
            applied = self._left.get(channel.number) or self._first_calibration(channel, before)
        except WorkbenchError as error:
            applied = Applied(notices=(str(error),))
        self._set(applied)
        if applied.response and not before:  # the colours were fitted without it
            view, display = document.view.value, document.display.value
            shift = round(float(applied.response.correction((view.low + view.high) / 2)))
            document.display.update(floor=display.floor + shift, ceiling=display.ceiling + shift)

    def _first_calibration(self, channel: Channel, before: Channel | None) -> Applied:
        """A channel with none of its own takes that of the one `before` on the same recorder."""
        source, left = (
            Input.of(channel.recording, channel.number),
            before and self._left[before.number],
        )
        if before and left and left.full_scale is not None:
            other = Input.of(before.recording, before.number)
            if other.recorder == source.recorder and source.name not in remembered():
                level = left.full_scale + (other.gain or 0) - (source.gain or 0)
                return Applied(level, left.response, (borrowing_notice(source, level),))
        return calibration_for(channel.recording, channel=channel.number)

    def _set(self, applied: Applied) -> None:
        self._document.calibration.set(applied.full_scale)
        self._document.response.set(applied.response)
        for notice in applied.notices:
            self._document.noticed.emit(notice)

    def _ask(self) -> None:
        from workbench.gui.calibration.dialog import CalibrationDialog

        shell, channel = self._shell, self._document.channel
        known: dict[str, Calibration] = {}
        shell.attempt(lambda: known.update(remembered()))
        recorder = Input.of(channel.recording, channel.number).name if channel else None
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

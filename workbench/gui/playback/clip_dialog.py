"""Asking how a sound is to be saved as a clip, and saving it."""

from dataclasses import replace

from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QRadioButton,
    QWidget,
)

from workbench.audio.sound import Sound
from workbench.core.errors import WorkbenchError
from workbench.core.files import safe_names
from workbench.gui.formats import frequency
from workbench.gui.playback.controls import MODES, SPEEDS
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, NumberField, label
from workbench.gui.widgets.layouts import vbox
from workbench.playback.band import band_of
from workbench.playback.clips import save_clip
from workbench.playback.modes import Listening, Mode

_Button = QDialogButtonBox.StandardButton


class ClipDialog(QDialog):
    """Saves samples `span` of a sound. `name` goes into the title and the suggested file name.

    It starts from `listening`, the mode in which the user has been hearing the sound. With the
    `band` of a box, in hertz, it offers to filter the clip.
    """

    def __init__(
        self,
        shell: Shell,
        sound: Sound,
        span: tuple[int, int],
        name: str,
        listening: Listening,
        band: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(shell.window)
        self._shell, self._sound, self._span, self._name = shell, sound, span, name
        self._listening, self._band = listening, band
        self.setWindowTitle(f"Save {name} as a clip")
        self.as_is = QRadioButton("As it is, for analysis")
        self.as_heard = QRadioButton("As heard, for a talk")
        altered = listening.mode != Mode.DIRECT or listening.slowdown > 1
        (self.as_heard if altered else self.as_is).setChecked(True)
        self.speed = Choice(lambda slowdown: self._change(slowdown=slowdown))
        self.speed.offer(SPEEDS, listening.slowdown)
        self.mode = Choice(lambda mode: self._change(mode=mode))
        self.mode.offer(MODES, listening.mode)
        self.tuning = NumberField(0.1, 1000, lambda khz: self._change(tuning=1000 * khz), "kHz", 1)
        self.tuning.show_value(listening.tuning / 1000)
        self._options = QWidget()
        self._rows = QFormLayout(self._options)
        self._rows.setContentsMargins(22, 0, 0, 0)
        for text, field in (("Speed", self.speed), ("Mode", self.mode), ("Tuning", self.tuning)):
            self._rows.addRow(text, field)
        self.filtered = QCheckBox(f"Only {' to '.join(map(frequency, band or ()))}")
        self.filtered.setChecked(not shell.document.whole_band.value)
        self.summary = label(quiet=True)
        self.summary.setMinimumWidth(self.fontMetrics().averageCharWidth() * 56)
        buttons = QDialogButtonBox(_Button.Save | _Button.Cancel)
        self.save = buttons.button(_Button.Save)
        self.save.setText("Save…")
        buttons.accepted.connect(lambda: shell.attempt(self._save))
        buttons.rejected.connect(self.reject)
        vbox(
            self.as_is,
            self.as_heard,
            self._options,
            self.filtered,
            self.summary,
            buttons,
            parent=self,
        )
        self.filtered.setVisible(bool(band))
        self.as_heard.toggled.connect(lambda _: self._change())
        self.finished.connect(self.deleteLater)
        self._change()

    def _change(self, **changes: object) -> None:
        self._listening = listening = replace(self._listening, **changes)  # type: ignore[arg-type]
        heard, rate = self.as_heard.isChecked(), self._sound.rate
        seconds = (self._span[1] - self._span[0]) / rate
        self._options.setEnabled(heard)
        self._rows.setRowVisible(self.tuning, listening.mode == Mode.HETERODYNE)
        self.summary.setText(
            f"{seconds * listening.slowdown:.2f} s at 48 kHz, 16-bit, made as loud as it can be."
            if heard
            else f"{seconds:.2f} s at {rate / 1000:g} kHz, 32-bit float, at the recording's level."
        )

    def _save(self) -> None:
        shell, sound, span = self._shell, self._sound, self._span
        listening = self._listening if self.as_heard.isChecked() else None
        if self._band and self.filtered.isChecked():
            sound = band_of(sound, *self._band)
        [name] = safe_names([self._name])
        path = shell.ask_to_save("Save the clip", f" {name}.wav", {".wav": "WAV sound"})
        if not path:
            return
        self.accept()
        recording = shell.document.recording
        if recording and path.exists() and recording.is_stored_in(path):
            raise WorkbenchError(f"{path.name} is the recording itself. Choose another name.")
        shell.jobs.start(
            "Saving",
            lambda progress: save_clip(path, sound, *span, listening, progress),
            lambda _: shell.announce(f"The clip is in {path}"),
        )

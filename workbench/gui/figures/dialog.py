"""Choosing what a figure shows and how large it is, beside a preview."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from workbench.audio.clock.timeline import Timeline
from workbench.core.errors import WorkbenchError
from workbench.gui.figures.subjects import Subject
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, NumberField, label, tooltip
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.workers import LatestWorker
from workbench.pictures.display import COLOUR_MAPS
from workbench.pictures.figure import FigureContent, preview_figure, save_figure
from workbench.pictures.figure_options import MM_PER_INCH, FigureOptions

_Button = QDialogButtonBox.StandardButton
_FORMATS = {".png": "PNG image", ".svg": "SVG drawing", ".pdf": "PDF document"}
_PANELS = {
    "waveform": "Waveform",
    "spectrogram": "Spectrogram",
    "scalogram": "Scalogram",
    "stems": "One for each stem",
}
_SIZES: dict[str, object] = {  # millimetres; a height of 0 is automatic
    "Page width": (183, 0),
    "One column": (89, 0),
    "Slide, 16:9": (160, 90),  # enlarged to fill a slide, its text can be read from afar
}
_BY_STEM = "by stem"
_PREVIEW = 620, 500  # pixels


class FigureDialog(QDialog):
    def __init__(
        self,
        shell: Shell,
        subjects: Mapping[str, Subject],
        clock: Timeline | None,
        previewer: LatestWorker,
    ) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Export a figure")
        self._shell, self._subjects, self._clock = shell, subjects, clock
        self._previewer = previewer
        self._waiting = QTimer(self, singleShot=True, interval=120)  # for typing to pause
        self._waiting.timeout.connect(self._draw_preview)
        self.preview = label(wrap=True)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setFixedSize(*_PREVIEW)
        self.preview.setStyleSheet("background: #75797f; color: white")
        self.preview.setText("Drawing…")
        self.note = label(quiet=True, wrap=True)
        buttons = QDialogButtonBox(_Button.Save | _Button.Cancel)
        self.save = buttons.button(_Button.Save)
        self.save.setText("Save…")
        buttons.accepted.connect(lambda: shell.attempt(self._save))
        buttons.rejected.connect(self.reject)
        side = vbox(self._form(), self.note, STRETCH, buttons)
        hbox(side, self.preview, parent=self, spacing=12)
        self.finished.connect(self._close)
        self._follow_subject()

    @property
    def settled(self) -> bool:
        return self._previewer.idle and not self._waiting.isActive()

    def _form(self) -> QWidget:
        recording = self._shell.document.recording
        self.subject = Choice(lambda _: self._follow_subject())
        self.subject.offer({name: name for name in self._subjects}, next(iter(self._subjects)))
        self.panels = {
            kind: self._box(text, kind == "spectrogram") for kind, text in _PANELS.items()
        }
        self.colours = Choice(self._change)
        self.size_preset = Choice(self._use_size)
        self.size_preset.setPlaceholderText("Custom")
        self.size_preset.offer(_SIZES)
        self.width_mm = NumberField(70, 500, self._change, "mm", 0)
        self.height_mm = NumberField(0, 500, self._change, "mm", 0)
        self.height_mm.setSpecialValueText("automatic")
        self.width_mm.show_value(183)
        self.contours = self._box("Contours", False, "The traced line of each whistle.")
        self.labels = self._box("Labels", False, "The names of calls, and the table's boxes.")
        self.headings = self._box("Panel headings", True)
        self.key = self._box("Key to the colours", True)
        self.title = QLineEdit(recording.path.name if recording else "")
        self.title.setPlaceholderText("None")
        self.title.setClearButtonEnabled(True)
        self.title.setCursorPosition(0)
        self.title.textChanged.connect(self._change)
        form = QWidget()
        form.setFixedWidth(self.fontMetrics().averageCharWidth() * 46)
        rows = QFormLayout(form)
        rows.setContentsMargins(0, 0, 0, 0)
        rows.addRow("Show", self.subject)
        rows.addRow("Panels", vbox(*self.panels.values(), spacing=2))
        rows.addRow("Colours", self.colours)
        rows.addRow("Add", vbox(self.contours, self.labels, self.headings, self.key, spacing=2))
        rows.addRow("Title", self.title)
        rows.addRow("Size", self.size_preset)
        rows.addRow("Width", self.width_mm)
        rows.addRow("Height", self.height_mm)
        return form

    def _box(self, text: str, checked: bool, tip: str = "") -> QCheckBox:
        box = QCheckBox(text)
        box.setChecked(checked)
        box.setToolTip(tooltip(tip))
        box.toggled.connect(self._change)
        return box

    @property
    def _subject(self) -> Subject:
        return self._subjects[self.subject.currentText()]

    def _follow_subject(self) -> None:
        subject, separation = self._subject, self._subject.separation
        names = [*([_BY_STEM] if separation else []), *COLOUR_MAPS]
        colours = _BY_STEM if separation else self._shell.document.display.value.colours
        self.colours.offer({name: name for name in names}, colours)
        self.panels["stems"].setEnabled(bool(separation))
        self.contours.setEnabled(bool(subject.lines))
        self.labels.setEnabled(bool(subject.labels))
        stems = separation.stems if separation else ()
        muted = ", ".join(stem.name for stem in stems if stem.path in subject.left_out)
        self.note.setText(f"Left out by solo or mute: {muted}." if muted else "")
        self._change()

    def _use_size(self, size: tuple[int, int]) -> None:
        self.width_mm.show_value(size[0])
        self.height_mm.show_value(size[1])
        self._change()

    def _change(self, _value: object = None) -> None:
        self.size_preset.show_value((self.width_mm.value(), self.height_mm.value()))
        self._waiting.start()

    def _content(self) -> FigureContent:
        """All that is chosen, which any thread may draw."""
        document, subject, colours = self._shell.document, self._subject, self.colours.currentText()
        display = document.display.value
        options = FigureOptions(
            panels=[kind for kind, box in self.panels.items() if box.isChecked()],
            width=self.width_mm.value() / MM_PER_INCH,
            height=self.height_mm.value() / MM_PER_INCH or None,
            left_out=subject.left_out,
            tinted=colours == _BY_STEM,
            lines=subject.lines if self.contours.isChecked() else (),
            labels=subject.labels if self.labels.isChecked() else (),
            headings=self.headings.isChecked(),
            key=self.key.isChecked(),
        )
        return FigureContent(
            subject.sound,
            subject.region,
            display if options.tinted else replace(display, colours=colours),
            subject.separation,
            self.title.text(),
            calibration=document.calibration.value,
            response=document.response.value,
            clock=self._clock,
            options=options,
            mixture=document.sound,
        )

    def _draw_preview(self) -> None:
        ratio = self.devicePixelRatioF()
        width, height = (round((side - 16) * ratio) for side in _PREVIEW)
        content = self._content()

        def attempt() -> bytes | str:
            try:
                return preview_figure((width, height), content)
            except WorkbenchError as error:
                return str(error)

        self._previewer.compute(attempt, self._show_preview)

    def _show_preview(self, png_or_trouble: bytes | str) -> None:
        self.save.setEnabled(isinstance(png_or_trouble, bytes))
        if isinstance(png_or_trouble, str):
            self.preview.setText(png_or_trouble)
            return
        pixmap = QPixmap()
        pixmap.loadFromData(png_or_trouble)
        pixmap.setDevicePixelRatio(self.devicePixelRatioF())
        self.preview.setPixmap(pixmap)

    def _save(self) -> None:
        if path := self._shell.ask_to_save("Export a figure", ".png", _FORMATS):
            save = partial(save_figure, path, self._content())
            self.accept()
            self._shell.export(save, f"The figure is in {path}", "Drawing")

    def _close(self) -> None:
        self._waiting.stop()
        self._previewer.cancel()
        self.deleteLater()

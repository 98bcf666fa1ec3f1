"""The choices for processing a folder."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QLineEdit,
    QPushButton,
    QRadioButton,
    QSpinBox,
    QWidget,
)

from workbench.archive.settings_file import SavedSettings, read_settings
from workbench.audio.clock.settings import zone_named
from workbench.core.errors import WorkbenchError
from workbench.core.parallel import cores
from workbench.gui.archive.order import Order
from workbench.gui.archive.settings import ask_for_file, in_words, present
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.measuring.remembered import with_detectors
from workbench.gui.shell import Shell
from workbench.gui.widgets import label, small_button, tooltip
from workbench.gui.widgets.layouts import hbox
from workbench.measuring.run import measuring_recipe


class PathField(QWidget):
    """A path that is typed, pasted or chosen."""

    changed = Signal()

    def __init__(self, hint: str, ask: Callable[[], Path | None]) -> None:
        super().__init__()
        self._ask = ask
        self.text, self.button = QLineEdit(), QPushButton("Choose…")
        self.text.setPlaceholderText(hint)
        self.text.setAccessibleName(hint)
        self.text.editingFinished.connect(self.changed)
        self.button.clicked.connect(self._choose)
        hbox((self.text, 1), self.button, parent=self, margins=(0, 0, 0, 0))

    @property
    def path(self) -> Path | None:
        """Windows puts quotes around a path that is copied."""
        text = self.text.text().strip().strip('"')
        return Path(os.path.abspath(os.path.expanduser(text))) if text else None  # noqa: PTH100, PTH111

    def _choose(self) -> None:
        if path := self._ask():
            self.text.setText(str(path))
            self.changed.emit()
        self.activateWindow()  # the system's dialog belongs to the main window


class Form(QWidget):
    changed = Signal()

    def __init__(self, shell: Shell, model: MeasurementsModel) -> None:
        super().__init__()
        self._model = model
        self._suggested: Path | None = None
        self.source = PathField(
            "A folder, searched with all its subfolders",
            lambda: shell.ask_for_folder("Choose the folder of recordings"),
        )
        self.out = PathField(
            "A folder, which gets the same subfolders",
            lambda: shell.ask_for_folder("Choose the folder for the results"),
        )
        self.separate = QCheckBox("Separate: a WAV file for each stem")
        self.measure = QCheckBox("Measure: tables of whistles and clicks, and counts by hour")
        self.measure.setChecked(True)
        self.all_channels = QCheckBox("Search every channel. A call heard on several counts once")
        self.local_zone = QLineEdit()
        self.local_zone.setPlaceholderText("Optional: a time zone, such as America/New_York")
        self.local_zone.setToolTip(tooltip("The counts are given by the local hour of this zone."))
        self.detections = PathField(
            "Optional: PAMGuard's or silbido's files, instead of finding calls",
            lambda: shell.ask_for_folder("Choose the folder of detections"),
        )
        self.detector = PathField(
            "Optional: one that was taught in a review",
            lambda: shell.ask_to_open("Choose a taught detector", "Detectors (*.detector)"),
        )
        self.from_window = QRadioButton("As they are in the window")
        self.from_window.setChecked(True)
        self.in_band = QCheckBox("Only the frequencies of the selection")
        self.in_band.setChecked(True)
        self.from_file = QRadioButton("From a file")
        self.file = PathField("Saved settings, or a separation.json", lambda: ask_for_file(shell))
        self.words = label(quiet=True, wrap=True)
        self.cores = QSpinBox()
        self.cores.setRange(1, cores())
        self.cores.setValue(cores() - 1)
        self.cores.setToolTip(
            tooltip("Recordings worked on at once. More is faster, but needs more memory.")
        )
        self.replace = QCheckBox("Replace results made from other recordings or settings")
        self.replace.setToolTip(tooltip("Results that are already right are never made again."))
        self.advanced = small_button("Advanced", checkable=True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.cluster = QLineEdit()
        self.cluster.setPlaceholderText("Empty for this computer, or tcp://name:8786")
        self.cluster.setToolTip(
            tooltip("A Dask scheduler whose workers see both folders under the same paths.")
        )
        self._lay_out()
        self._connect()
        self._unfold()

    def _lay_out(self) -> None:
        self._form = form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        form.addRow("Recordings", self.source)
        form.addRow("Results", self.out)
        form.addRow("Work", self.separate)
        form.addRow("", self.measure)
        form.addRow("", self.all_channels)
        form.addRow("Local hours", self.local_zone)
        form.addRow("Detector", self.detector)
        form.addRow("Import", self.detections)
        form.addRow("Settings", hbox(self.from_window, (self.in_band, 1)))
        form.addRow("", hbox(self.from_file, (self.file, 1)))
        form.addRow("", self.words)
        form.addRow("Cores", hbox(self.cores, (label(f"of {cores()}", quiet=True), 1)))
        form.addRow("", self.replace)
        form.addRow(self.advanced)
        form.addRow("Cluster", self.cluster)

    def _connect(self) -> None:
        self.source.changed.connect(self._suggest_out)
        self.file.changed.connect(lambda: self.from_file.setChecked(bool(self.file.path)))
        self.local_zone.editingFinished.connect(self.changed)
        self.advanced.toggled.connect(self._unfold)
        self.cluster.textChanged.connect(lambda: self.cores.setEnabled(not self.scheduler))
        for field in (self.source, self.out, self.file, self.detector, self.detections):
            field.changed.connect(self.changed)
        for button in (
            self.separate,
            self.measure,
            self.all_channels,
            self.in_band,
            self.from_file,
        ):
            button.toggled.connect(self.changed)

    @property
    def scheduler(self) -> str | None:
        return self.cluster.text().strip() or None

    def order(self) -> Order:
        """Shows the settings as they now are. Raises with what is still to be chosen."""
        self.words.clear()
        saved = self._settings()
        if path := self.detector.path:
            detectors = saved.detectors.changed({"calls.detector": str(path)})
            saved = replace(
                saved, recipe=with_detectors(saved.recipe, detectors), detectors=detectors
            )
        other = measuring_recipe(saved.recipe).method != saved.recipe.stems_recipe().method
        aside = self.measure.isChecked() and other
        self.words.setText(
            in_words(saved) + " Measuring uses consistent separation, with its defaults." * aside
        )
        source, out = self.source.path, self.out.path
        if not source:
            raise WorkbenchError("Choose the folder of recordings.")
        if not os.path.isdir(source):  # noqa: PTH112 - Path.is_dir raises where access is denied
            raise WorkbenchError(f"There is no folder {source}.")
        if not out:
            raise WorkbenchError("Choose a folder for the results.")
        if not (self.separate.isChecked() or self.measure.isChecked()):
            raise WorkbenchError("Tick Separate, Measure or both.")
        work = self.separate.isChecked(), self.measure.isChecked()
        if zone := self.local_zone.text().strip():
            zone_named(zone)
        return Order(
            source, out, *work, saved, self.detections.path, self.all_channels.isChecked(), zone
        )

    def _settings(self) -> SavedSettings:
        saved, from_window = present(self._model), not self.from_file.isChecked()
        self.in_band.setVisible(from_window and bool(saved.band))
        if from_window:
            return saved if self.in_band.isChecked() else replace(saved, band=None)
        if not self.file.path:
            raise WorkbenchError("Choose the settings file.")
        return read_settings(self.file.path)

    def _suggest_out(self) -> None:
        source = self.source.path
        if source and source.name and self.out.path in (None, self._suggested):
            self._suggested = source.with_name(f"{source.name} results")
            self.out.text.setText(str(self._suggested))

    def _unfold(self) -> None:
        unfolded = self.advanced.isChecked()
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)
        self._form.setRowVisible(self.cluster, unfolded or bool(self.scheduler))

"""The popup that chooses the stems to search, and what counts as a whistle or a click."""

from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFrame, QGroupBox, QPushButton, QWidget

from workbench.calls.settings import DetectorSettings
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.panels.form import SettingsForm
from workbench.gui.shell import Shell
from workbench.gui.widgets import menu_text
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox


class Options(QFrame):
    def __init__(self, shell: Shell, model: MeasurementsModel, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._shell, self._model = shell, model
        self.ticks: dict[tuple[str, str], QCheckBox] = {}
        self.forms: dict[str, SettingsForm] = {}
        self.defaults, self.measure = QPushButton("Defaults"), QPushButton("Measure")
        self.defaults.setToolTip("Put the detectors' settings back as they first were")
        self.defaults.clicked.connect(self._reset)
        self.measure.clicked.connect(self._measure)
        groups = hbox(self._group("whistles"), self._group("clicks"))
        self.forms["calls"] = SettingsForm(
            DetectorSettings, ["calls.least_confidence", "calls.detector"], self._enter
        )
        vbox(groups, self.forms["calls"], hbox(self.defaults, STRETCH, self.measure), parent=self)
        self._show_values()

    def _group(self, kind: str) -> QGroupBox:
        group = QGroupBox(f"Look for {kind} in" if self._model.on_offer else kind.capitalize())
        column = vbox(parent=group, spacing=3)
        for name in self._model.on_offer:
            tick = self.ticks[kind, name] = QCheckBox(menu_text(name))
            tick.setChecked(name in getattr(self._model.searched, kind))
            tick.toggled.connect(lambda _: self._tick(kind))
            column.addWidget(tick)
        names = [name for name in DetectorSettings.fields() if name.startswith(f"{kind}.")]
        self.forms[kind] = SettingsForm(DetectorSettings, names, self._enter)
        column.addWidget(self.forms[kind])
        column.addStretch()
        return group

    def _tick(self, kind: str) -> None:
        ticked = (
            name for (of, name), tick in self.ticks.items() if of == kind and tick.isChecked()
        )
        self._model.searched = replace(self._model.searched, **{kind: tuple(ticked)})

    def _enter(self, name: str, value: object) -> None:
        model = self._model
        self._shell.attempt(
            lambda: setattr(model, "settings", model.settings.changed({name: value}))
        )
        self._show_values()

    def _reset(self) -> None:
        self._model.settings = DetectorSettings()
        self._show_values()

    def _measure(self) -> None:
        self.measure.setFocus()  # so that a number still being typed counts
        self.close()
        self._shell.actions["Measure"].trigger()

    def _show_values(self) -> None:
        for form in self.forms.values():
            form.show_settings(self._model.settings)

"""The popup that chooses the stems to search, and what counts as a whistle or a click."""

from dataclasses import fields, replace
from functools import partial
from typing import Literal

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QFrame,
    QGridLayout,
    QGroupBox,
    QPushButton,
    QWidget,
)

from workbench.calls.clicks import ClickSettings
from workbench.calls.whistles.settings import WhistleSettings
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.shell import Shell
from workbench.gui.widgets import NumberField, label, menu_text, tooltip

Kind = Literal["whistles", "clicks"]
_SETTINGS: dict[Kind, str] = {"whistles": "whistle_settings", "clicks": "click_settings"}


class Options(QFrame):
    def __init__(self, shell: Shell, desk: MeasurementsModel, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._shell, self._desk = shell, desk
        self.ticks: dict[tuple[Kind, str], QCheckBox] = {}
        self.fields: dict[tuple[Kind, str], tuple[NumberField, int]] = {}
        """Each with the factor from a setting's value to the one shown."""
        self.defaults, self.measure = QPushButton("Defaults"), QPushButton("Measure")
        self.defaults.setToolTip("Put the detectors' settings back as they first were")
        self.defaults.clicked.connect(self._reset)
        self.measure.clicked.connect(self._measure)
        grid = QGridLayout(self)
        for place, kind in enumerate(_SETTINGS):
            grid.addWidget(self._group(kind), 0, place)
        grid.addWidget(self.defaults, 1, 0, Qt.AlignmentFlag.AlignLeft)
        grid.addWidget(self.measure, 1, 1, Qt.AlignmentFlag.AlignRight)
        self._show_values()

    def _group(self, kind: Kind) -> QGroupBox:
        group = QGroupBox(f"Look for {kind} in")
        form = QFormLayout(group)
        form.setVerticalSpacing(3)
        for name in self._desk.on_offer:
            tick = self.ticks[kind, name] = QCheckBox(menu_text(name))
            tick.setChecked(name in getattr(self._desk.sources, kind))
            tick.toggled.connect(lambda _: self._tick(kind))
            form.addRow(tick)
        for setting in fields(getattr(self._desk, _SETTINGS[kind])):
            about = setting.metadata
            brief = about["unit"] == "s" and about["most"] <= 2
            scale, unit = (1000, "ms") if brief else (1, about["unit"])
            whole = isinstance(setting.default, int)
            entered = partial(self._enter, kind, setting.name, scale, whole)
            limits = about["least"] * scale, about["most"] * scale
            field = NumberField(*limits, entered, unit, 0 if whole else 3)
            field.setToolTip(tooltip(about["tip"]))
            field.setAccessibleName(about["label"])
            self.fields[kind, setting.name] = field, scale
            form.addRow(label(about["label"]), field)
        return group

    def _tick(self, kind: Kind) -> None:
        ticked = (
            name for (of, name), tick in self.ticks.items() if of == kind and tick.isChecked()
        )
        self._desk.sources = replace(self._desk.sources, **{kind: tuple(ticked)})

    def _enter(self, kind: Kind, name: str, scale: int, whole: bool, value: float) -> None:
        desk, change = self._desk, {name: int(value) if whole else value / scale}
        old = getattr(desk, _SETTINGS[kind])
        self._shell.attempt(lambda: setattr(desk, _SETTINGS[kind], replace(old, **change)))
        self._show_values()

    def _reset(self) -> None:
        self._desk.whistle_settings, self._desk.click_settings = WhistleSettings(), ClickSettings()
        self._show_values()

    def _measure(self) -> None:
        self.measure.setFocus()  # so that a number still being typed counts
        self.close()
        self._shell.actions["Measure"].trigger()

    def _show_values(self) -> None:
        for (kind, name), (field, scale) in self.fields.items():
            field.show_value(getattr(getattr(self._desk, _SETTINGS[kind]), name) * scale)

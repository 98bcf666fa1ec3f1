"""A form made from a settings model. It knows no method by name."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Literal, get_args, get_origin

from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QFileDialog, QFormLayout, QLineEdit, QToolButton, QWidget

from workbench.calls.settings import PIN
from workbench.core.settings import Settings
from workbench.gui.widgets import Choice, NumberField, Slider, enlarge, label, small_button, tooltip
from workbench.gui.widgets.layouts import hbox

Editor = tuple[QWidget, Callable[..., object]]
"""A widget, and the function that shows a value in it."""

_ARROW_WIDTH = 32
_STEPS = 60
_ADDING = {
    "times": "Add the playhead's time. Click on a picture to place the playhead.",
    "examples": "Take the selection as an example. Select a part where one source is alone.",
}


class SettingsForm(QWidget):
    """Calls `changed(name, value)` when the user edits a setting.

    Given `add`, a list of times or examples has a button that calls `add(name)`. With
    `sliders`, each number has one under its field.
    """

    def __init__(
        self,
        model: type[Settings],
        names: Iterable[str],
        changed: Callable[[str, object], None],
        add: Callable[[str], None] | None = None,
        *,
        sliders: bool = False,
    ) -> None:
        super().__init__()
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._rows.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        self.editors = {name: editor_for(model, name, partial(changed, name)) for name in names}
        self.adders: dict[str, QToolButton] = {}
        self.sliders: dict[str, SettingSlider] = {}
        self._first_rows: dict[str, int] = {}
        sections = {name: name.rpartition(".")[0] for name in self.editors}
        headed = {"", *sections.values()} if len(set(sections.values())) == 1 else {""}
        for name, (widget, _) in self.editors.items():
            about = model.about(name)
            if sections[name] not in headed:
                headed.add(sections[name])
                heading = label(sections[name].capitalize())
                enlarge(heading, 1, bold=True)
                self._rows.addRow(heading)
            self._first_rows[name] = self._rows.rowCount()
            if isinstance(widget, QCheckBox):
                self._rows.addRow(widget)
                continue
            caption = label(about.label)
            caption.setToolTip(widget.toolTip())
            if add and about.holds in _ADDING:
                button = self.adders[name] = small_button("+", tooltip(_ADDING[about.holds]))
                button.setAutoRaise(False)
                button.setAccessibleName(f"Add to {about.label}")
                button.clicked.connect(lambda _=False, name=name: add(name))
                self._rows.addRow(caption, hbox((widget, 1), button, spacing=2))
            else:
                self._rows.addRow(caption, widget)
            if sliders and model.fields()[name].annotation is float:
                self.sliders[name] = SettingSlider(*model.limits(name), partial(changed, name))
                self.sliders[name].setToolTip(widget.toolTip())
                self._rows.addRow(self.sliders[name])

    def show_settings(self, settings: Settings) -> None:
        for name, (_, show) in self.editors.items():
            show(settings.value(name))
            self._rows.setRowVisible(self._first_rows[name], settings.matters(name))
        for name, slider in self.sliders.items():
            slider.show_setting(settings.value(name))
            self._rows.setRowVisible(slider, settings.matters(name))


class SettingSlider(Slider):
    """A range of several orders of magnitude gets finer steps at its low end."""

    def __init__(self, least: float, most: float, changed: Callable[[float], None]) -> None:
        super().__init__(0, _STEPS, lambda place: changed(self._setting(place)))
        self._least, self._most = least, most
        self._power = 4 if most > 100 * max(least, 1) else 1

    def show_setting(self, value: float) -> None:
        if value != self._setting(self.value()):
            share = (value - self._least) / (self._most - self._least)
            self.show_value(_STEPS * share ** (1 / self._power))

    def _setting(self, place: int) -> float:
        value = self._least + (self._most - self._least) * (place / _STEPS) ** self._power
        return min(max(float(f"{value:.2g}"), self._least), self._most)

    def wheelEvent(self, event: QWheelEvent) -> None:
        """Scrolling past it must not change it."""
        event.ignore()


def editor_for(model: type[Settings], name: str, changed: Callable[[object], None]) -> Editor:
    about, kind = model.about(name), model.fields()[name].annotation
    editor: Editor
    if kind is bool:
        switch = QCheckBox(about.label)
        switch.clicked.connect(lambda: changed(switch.isChecked()))
        editor = switch, switch.setChecked
    elif about.holds == "detector":
        editor = _detector_editor(changed)
    elif get_origin(kind) is Literal:
        choice = Choice(changed)
        choice.offer({str(option).replace("_", " "): option for option in get_args(kind)})
        longest = max(map(choice.fontMetrics().horizontalAdvance, map(str, get_args(kind))))
        choice.setMinimumWidth(longest + _ARROW_WIDTH)
        editor = choice, choice.show_value
    elif get_origin(kind) is tuple:
        editor = _list_editor(about.unit, changed)
    else:
        editor = _number_editor(model, name, changed)
    editor[0].setToolTip(tooltip(about.tip))
    editor[0].setAccessibleName(about.label)
    return editor


def _number_editor(model: type[Settings], name: str, changed: Callable[[object], None]) -> Editor:
    least, most = model.limits(name)
    unit, whole = model.about(name).unit, model.fields()[name].annotation is int
    scale, unit = (1000, "ms") if unit == "s" and most <= 2 else (1, unit)
    field = NumberField(
        least * scale,
        most * scale,
        lambda value: changed(int(value) if whole else float(f"{value / scale:.12g}")),
        unit,
        0 if whole else 9,
    )
    return field, lambda value: field.show_value(value * scale)


def _detector_editor(changed: Callable[[object], None]) -> Editor:
    """A list of none, the file in use, and the choosing of another."""

    shown = ""

    def choose(value: str | None) -> None:
        if value is None:
            title, kinds = "Choose a taught detector", "Detectors (*.detector);;All files (*)"
            value = QFileDialog.getOpenFileName(choice, title, "", kinds)[0] or shown
        show(shown)
        changed(value)

    def show(value: str) -> None:
        nonlocal shown
        shown, own = value, {Path(value.rpartition(PIN)[0]).name: value} if value else {}
        choice.offer({"none": "", **own, "Choose a file…": None}, value)

    choice = Choice(choose)
    return choice, show


def _list_editor(unit: str, changed: Callable[[object], None]) -> Editor:
    """Numbers parted by spaces or semicolons, which leaves the comma free to be a decimal one."""
    line = QLineEdit(placeholderText=f"none ({unit})" if unit else "none")
    line.setMinimumWidth(100)
    line.editingFinished.connect(
        lambda: changed(line.text().replace(", ", " ").replace(";", " ").replace(",", ".").split())
    )
    return line, lambda values: line.setText("; ".join(f"{value:.10g}" for value in values))

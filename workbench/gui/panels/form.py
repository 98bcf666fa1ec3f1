"""A form made from a settings model. It knows no method by name."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Literal, get_args, get_origin

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from workbench.gui.widgets import Choice, NumberField, label, tooltip
from workbench.separation.settings import Settings

Editor = tuple[QWidget, Callable[..., object]]
"""A widget, and the function that shows a value in it."""


class SettingsForm(QWidget):
    """Calls `changed(name, value)` when the user edits a setting."""

    def __init__(
        self, model: type[Settings], names: Iterable[str], changed: Callable[[str, object], None]
    ) -> None:
        super().__init__()
        self._rows = QFormLayout(self)
        self._rows.setContentsMargins(0, 0, 0, 0)
        self._rows.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.editors = {name: editor_for(model, name, partial(changed, name)) for name in names}
        for name, (widget, _) in self.editors.items():
            about = model.about(name)
            if isinstance(widget, QCheckBox):
                self._rows.addRow(widget)
            else:
                caption = label(about.label)
                caption.setToolTip(widget.toolTip())
                self._rows.addRow(caption, widget)

    def show_settings(self, settings: Settings) -> None:
        for name, (widget, show) in self.editors.items():
            show(getattr(settings, name))
            self._rows.setRowVisible(widget, settings.matters(name))


def editor_for(model: type[Settings], name: str, changed: Callable[[object], None]) -> Editor:
    about, kind = model.about(name), model.model_fields[name].annotation
    editor: Editor
    if kind is bool:
        switch = QCheckBox(about.label)
        switch.clicked.connect(lambda: changed(switch.isChecked()))
        editor = switch, switch.setChecked
    elif get_origin(kind) is Literal:
        choice = Choice(changed)
        choice.offer({str(option).replace("_", " "): option for option in get_args(kind)})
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
    unit, whole = model.about(name).unit, model.model_fields[name].annotation is int
    scale, unit = (1000, "ms") if unit == "s" and most <= 2 else (1, unit)
    field = NumberField(
        least * scale,
        most * scale,
        lambda value: changed(int(value) if whole else float(f"{value / scale:.12g}")),
        unit,
        0 if whole else 9,
    )
    return field, lambda value: field.show_value(value * scale)


def _list_editor(unit: str, changed: Callable[[object], None]) -> Editor:
    """Numbers parted by spaces or semicolons, which leaves the comma free to be a decimal one."""
    line = QLineEdit(placeholderText=f"none ({unit})" if unit else "none")
    line.editingFinished.connect(
        lambda: changed(line.text().replace(", ", " ").replace(";", " ").replace(",", ".").split())
    )
    return line, lambda values: line.setText("; ".join(f"{value:.10g}" for value in values))

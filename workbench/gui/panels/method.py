"""The choice of method and settings, and the Separate button."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QCheckBox, QFormLayout, QPushButton, QRadioButton, QWidget

from workbench.gui.measuring.remembered import (
    remember_detectors,
    remembered_detectors,
    with_detectors,
)
from workbench.gui.panels.form import SettingsForm
from workbench.gui.panels.scope import ScopePanel
from workbench.gui.panels.setting_picker import SettingPicker
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, discard, label, scrolling, small_button, tooltip
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.separation.methods.registry import METHODS, all_methods, plugin_failures
from workbench.separation.model.method import Method
from workbench.separation.model.recipe import MOST_SOURCES, Recipe

_PLUGIN_DELAY_MS = 500  # importing plug-ins must not hold up the first picture

SOURCE_COUNTS: dict[str, object] = {"automatic": None}
SOURCE_COUNTS |= {str(count): count for count in range(1, MOST_SOURCES + 1)}


class MethodPanel(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self._recipe = shell.document.recipe
        self._recipe.set(with_detectors(self._recipe.value, remembered_detectors()))
        self._last_used: dict[str, Recipe] = {}
        self._method: tuple[str, bool] | None = None
        self._picker = SettingPicker(shell)
        self.forms: list[SettingsForm] = []

        content = QWidget()
        self._column = vbox(parent=content, margins=(0, 0, 2, 0))
        self.methods: dict[str, QRadioButton] = {}
        for method in (self._recipe.value.method, *METHODS.values()):  # the usual one first
            self._offer(method)
        QTimer.singleShot(_PLUGIN_DELAY_MS, self, self._offer_plugins)
        self._summary = label(quiet=True, wrap=True)
        self.preset = Choice(self._choose_preset, "Puts every setting back to a tested choice.")
        self._common = QFormLayout()
        self._common.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self._common.addRow("Preset", self.preset)
        self.sources = Choice(self._choose_sources, "How many stems, besides the background.")
        self.sources.offer(SOURCE_COUNTS)
        self._common.addRow("Sources", self.sources)
        self.advanced = small_button("Advanced", checkable=True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advanced.toggled.connect(self._refresh)
        self._column.addWidget(self._summary)
        self._column.addLayout(self._common)
        self._column.addWidget(self.advanced)
        self._column.addStretch()

        self.scope = ScopePanel(shell.document)
        self.button = QPushButton("Separate", default=True)
        self.button.setMinimumHeight(34)
        action = shell.actions["Separate"]
        self.button.setToolTip(action.toolTip())
        self.button.clicked.connect(action.trigger)
        action.enabledChanged.connect(self.button.setEnabled)
        self.column = vbox((scrolling(content), 1), self.scope, parent=self)
        live = shell.actions["Live separation"]
        self.live = QCheckBox("Live")
        self.live.setToolTip(tooltip(live.toolTip()))
        self.live.clicked.connect(lambda: live.trigger())
        live.toggled.connect(self.live.setChecked)
        live.enabledChanged.connect(self.live.setEnabled)
        foot = hbox((self.button, 1), self.live)
        self.column.addLayout(foot)

        self._recipe.changed.connect(self._refresh)
        self._refresh()

    def _offer(self, method: Method[Any]) -> None:
        if method.name in self.methods:
            return
        button = QRadioButton(method.title)
        button.setToolTip(tooltip(method.summary))
        button.clicked.connect(lambda: self._choose_method(method.name))
        self._column.insertWidget(len(self.methods), button)
        self.methods[method.name] = button

    def _offer_plugins(self) -> None:
        for method in all_methods().values():
            self._offer(method)
        if failures := plugin_failures():
            notice = label("\n".join(failures), quiet=True, wrap=True)
            self._column.insertWidget(len(self.methods), notice)

    def _choose_method(self, name: str) -> None:
        recipe = self._last_used.get(name) or Recipe.named(name)
        self._recipe.set(replace(recipe, array=self._recipe.value.array))

    def _choose_preset(self, name: str) -> None:
        self._recipe.update(preset=name, settings=self._recipe.value.method.preset(name))
        self._remember()

    def _choose_sources(self, count: int | None) -> None:
        self._recipe.update(sources=count)

    def _add(self, name: str) -> None:
        self._shell.attempt(lambda: self._picker.add(name))

    def _change(self, name: str, value: object) -> None:
        settings = self._recipe.value.settings
        self._shell.attempt(lambda: self._recipe.update(settings=settings.changed({name: value})))
        self._refresh()  # a refused value goes back to what it was
        self._remember()

    def _remember(self) -> None:
        """Save the detectors' settings as preferences. Opening a project does not call this."""
        if (recipe := self._recipe.value).method.calls_from:
            remember_detectors(recipe.detectors())

    def _refresh(self) -> None:
        recipe = self._recipe.value
        self._last_used[recipe.method.name] = recipe
        if (recipe.method.name, bool(recipe.array)) != self._method:
            self._offer(recipe.method)
            self._build_forms(recipe)
        self.methods[recipe.method.name].setChecked(True)
        self._summary.setText(recipe.method.summary)
        untouched = recipe.settings == recipe.method.presets.get(recipe.preset)
        self.preset.setPlaceholderText(f"{recipe.preset}, changed")
        self.preset.offer(
            {name: name for name in recipe.method.presets}, untouched and recipe.preset
        )
        self.sources.show_value(recipe.sources)
        self._common.setRowVisible(self.sources, not recipe.method.fixed_stems)
        for form in self.forms:
            form.show_settings(recipe.settings)
        unfolded = self.advanced.isChecked()
        self.forms[1].setVisible(unfolded)
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if unfolded else Qt.ArrowType.RightArrow)

    def _build_forms(self, recipe: Recipe) -> None:
        self._method, model = (recipe.method.name, bool(recipe.array)), type(recipe.settings)
        for form in self.forms:
            discard(form)
        self.forms = [
            SettingsForm(
                model,
                [
                    name
                    for name in recipe.offered_settings
                    if _is_advanced(recipe, name) == advanced
                ],
                self._change,
                self._add,
                sliders=recipe.method.fixed_stems and not advanced,
            )
            for advanced in (False, True)
        ]
        for offset, form in enumerate(self.forms):
            self._column.insertWidget(self._column.indexOf(self.advanced) + offset, form)


def _is_advanced(recipe: Recipe, name: str) -> bool:
    """Whether a setting is folded away. For the calls method, all but those of `calls` are."""
    about = type(recipe.settings).about(name)
    if recipe.method.calls_from and not (name.startswith("calls.") or about.regroups):
        return True
    return about.advanced

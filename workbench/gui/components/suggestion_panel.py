"""The settings that group the same components anew, without separating again."""

from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QWidget

from workbench.document.regrouping import return_to_suggestion
from workbench.gui.panels.form import SettingsForm
from workbench.gui.panels.method import SOURCE_COUNTS
from workbench.gui.panels.outline import outline
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, discard, label
from workbench.gui.widgets.layouts import STRETCH, vbox
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running.run import grouping_limit, suggested_again


class SuggestionPanel(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self._shell = shell
        self._document = document = shell.document
        self._method: tuple[str, bool] | None = None
        self._shown: object = None
        self._has_settings = False
        self.worker = shell.worker()
        self.form: SettingsForm | None = None
        self.level = Choice(document.level.set, "Whose components are shown.")
        self.groups = Choice(self._choose_count, "How many stems the method should make.")
        self.groups.offer(SOURCE_COUNTS)
        self.limit = label(wrap=True)
        self._rows = QFormLayout()
        self._rows.addRow("Within", self.level)
        self._rows.addRow("Groups", self.groups)
        self._column = vbox(
            self._rows,
            self.limit,
            STRETCH,
            parent=self,
            margins=(0, 0, 2, 0),
            spacing=4,
        )
        document.stems_changed.connect(self._refresh)
        self._refresh()

    @property
    def is_one_row(self) -> bool:
        """Whether it has no settings, and so can leave the room under it to the tree."""
        has_settings = self._has_settings or not self.limit.isHidden()
        return not (has_settings or self._rows.isRowVisible(self.level))

    def _refresh(self) -> None:
        document = self._document
        if not document.separation or not document.grouped:
            return
        separation, recipe = document.separation, document.grouped.recipe
        levels = {entry.full_name: entry.path for entry in outline(separation) if entry.has_parts}
        limit = grouping_limit(separation.excerpt.rate) if document.grouped.in_blocks else ""
        by_hand = _stems_by_hand(document.grouped)
        if (shown := (levels, document.level.value, recipe, limit, by_hand)) == self._shown:
            return
        self._shown = shown
        self.level.offer({"the recording": (), **levels}, document.level.value)
        self._rows.setRowVisible(self.level, bool(levels))
        self._rows.setRowVisible(self.groups, not (recipe.method.fixed_stems or limit))
        self.limit.setText(limit)
        self.limit.setVisible(bool(limit))
        self.groups.setPlaceholderText(f"{by_hand}, by hand")
        self.groups.show_value(recipe.sources if by_hand is None else "by hand")
        if (recipe.method.name, bool(recipe.array)) != self._method:
            self._build_form(recipe)
        if self.form:
            self.form.show_settings(recipe.settings)
            self.form.setVisible(self._has_settings and not limit)

    def _build_form(self, recipe: Recipe) -> None:
        self._method, model = (recipe.method.name, bool(recipe.array)), type(recipe.settings)
        if self.form:
            discard(self.form)
        names = [name for name in recipe.offered_settings if model.about(name).regroups]
        self._has_settings = bool(names)
        self.form = SettingsForm(model, names, self._change)
        self._column.insertWidget(1, self.form)

    def _choose_count(self, count: int | None) -> None:
        if (grouped := self._document.grouped) and count == grouped.recipe.sources:
            return_to_suggestion(self._document)
        elif grouped:
            self._suggest(grouped, replace(grouped.recipe, sources=count))

    def _change(self, name: str, value: object) -> None:
        if grouped := self._document.grouped:
            recipe = grouped.recipe
            self._shell.attempt(
                lambda: self._suggest(
                    grouped, replace(recipe, settings=recipe.settings.changed({name: value}))
                )
            )

    def _suggest(self, grouped: Separation, recipe: Recipe) -> None:
        document = self._document

        def show(result: Separation) -> None:
            if document.separation and document.grouped is grouped:
                document.revise(
                    "Regroup", document.separation.nesting(document.level.value, result)
                )
                self._shell.say(*result.suggestion.notices)

        if recipe != grouped.recipe:
            self.worker.cancel()
            self.worker.compute(lambda: suggested_again(grouped, recipe), show)


def _stems_by_hand(separation: Separation) -> int | None:
    """The number of stems besides the background, or None if they are grouped as suggested."""
    grouping = separation.grouping
    return None if grouping.labels == separation.suggestion.labels else len(grouping.groups)

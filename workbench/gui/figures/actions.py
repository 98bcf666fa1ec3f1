"""File ▸ Export figure. The dialog, and matplotlib, are imported when first used."""

from functools import cached_property

from workbench.gui.selections.model import SelectionsModel
from workbench.gui.shell import Shell
from workbench.gui.views.clock import Clock
from workbench.gui.workers import LatestWorker


class FigureActions:
    def __init__(self, shell: Shell, clock: Clock, selections: SelectionsModel) -> None:
        self._shell, self._clock, self._selections = shell, clock, selections
        shell.action(
            "File",
            "Export figure…",
            self._ask,
            keys="Ctrl+Shift+E",
            picture="image-outline",
            tip="Save the selected calls, the box or what is in view as PNG, SVG or PDF",
        )

    @cached_property
    def _previewer(self) -> LatestWorker:
        return self._shell.worker()

    def _ask(self) -> None:
        from workbench.gui.figures.dialog import FigureDialog
        from workbench.gui.figures.subjects import subjects_of

        shell = self._shell
        subjects = subjects_of(shell.document, self._selections.rows)
        FigureDialog(shell, subjects, self._clock.value, self._previewer).open()

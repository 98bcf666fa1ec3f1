"""The page of other sounds: what was found, and not taken for a call."""

import numpy as np
from PySide6.QtWidgets import QWidget

from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.measuring.table import CallTable, confidence_column
from workbench.gui.shell import Shell
from workbench.gui.widgets import button_for
from workbench.gui.widgets.tables import Column


class OthersPage:
    def __init__(self, shell: Shell, model: MeasurementsModel) -> None:
        self._model = model
        self.widget = self.table = CallTable("Other sounds", shell, model)
        self.table.horizontalHeader().setStretchLastSection(True)
        shell.actions["Show other sounds"].setIconText("Show")
        self.controls: list[QWidget] = [
            button_for(shell.actions[name]) for name in ("Show other sounds", "Not a call")
        ]

    def fill(self) -> None:
        others = self._model.calls.others
        reasons = [other.reason for other in others]

        def each(name: str) -> np.ndarray:
            return np.array([getattr(other, name) for other in others], float)

        columns = [
            Column("No.", each("number")),
            Column("Kind", [other.kind for other in others], least_width=110),
            confidence_column([other.confidence for other in others]),
            Column("Start (s)", each("start"), 3),
            Column("End (s)", each("end"), 3),
            Column("Lowest (Hz)", each("low")),
            Column("Highest (Hz)", each("high")),
            Column("Reason", reasons, tips=reasons),
        ]
        self.table.list_calls([other.id for other in others], columns)

"""The page of whistles."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtWidgets import QWidget

from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.measures import HEADINGS
from workbench.gui.formats import level_unit
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.measuring.table import CallTable, confidence_column
from workbench.gui.shell import Shell
from workbench.gui.widgets.button_row import ButtonRow
from workbench.gui.widgets.tables import Column
from workbench.measuring.levels import whistle_corrections

_BUTTONS = {
    "Draw contour": "Draw",
    "Join whistles": "Join",
    "Split whistle": "Split",
    "Swap tails": "Swap",
    "Delete whistle": "Delete",
    "Next doubtful join": "Doubt",
}
_FIRST = (  # what a laptop has room for
    *("start_s", "duration_s", "start_hz", "end_hz", "min_hz", "max_hz", "mean_hz"),
    *("inflections", "overtones", "level_db"),
)
_DECIMALS = {"start_s": 3, "end_s": 3, "duration_s": 3, "cofm": 2, "level_db": 1}


class WhistlesPage:
    def __init__(self, shell: Shell, model: MeasurementsModel) -> None:
        self._model = model
        self.widget = self.table = CallTable("Whistles", shell, model)
        self._measures: dict[Whistle, Mapping[str, float | int | str]] = {}
        for name, text in _BUTTONS.items():
            shell.actions[name].setIconText(text)
        self.buttons = ButtonRow([shell.actions[name] for name in _BUTTONS], stretch=3)
        self.controls: list[QWidget] = [self.buttons]

    def fill(self) -> None:
        whistles, calibration = self._model.whistles, self._model.document.calibration.value
        # An edit or a regrouping makes every row anew, but changes few contours.
        known = self._measures
        self._measures = {one.whistle: known.get(one.whistle) or one.measures for one in whistles}
        columns = [
            Column("No.", np.arange(len(whistles)) + 1),
            Column("Stem", np.array([one.stem for one in whistles], str)),
            confidence_column([one.whistle.confidence for one in whistles]),
        ]
        for name in dict.fromkeys((*_FIRST, *HEADINGS)):
            heading = HEADINGS[name]
            values = np.array([self._measures[one.whistle][name] for one in whistles])
            if name == "level_db":
                heading, values = f"Level ({level_unit(calibration)})", values + (calibration or 0)
                contours = [one.whistle for one in whistles]
                values += whistle_corrections(contours, self._model.document.response.value)
            columns.append(Column(heading, values, _DECIMALS.get(name, 0)))
        self.table.list_calls([one.whistle for one in whistles], columns)

"""The page of whistles."""

import numpy as np
from PySide6.QtWidgets import QWidget

from workbench.calls.whistles.measures import HEADINGS
from workbench.gui.formats import level_unit
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.shell import Shell
from workbench.gui.widgets import button_for
from workbench.gui.widgets.tables import Column, Table
from workbench.measuring.levels import whistle_corrections

_BUTTONS = {
    "Draw contour": "Draw",
    "Join whistles": "Join",
    "Split whistle": "Split",
    "Delete whistle": "Delete",
}
_FIRST = (  # what a laptop has room for
    *("start_s", "duration_s", "start_hz", "end_hz", "min_hz", "max_hz", "mean_hz"),
    *("inflections", "overtones", "level_db"),
)
_DECIMALS = {"start_s": 3, "end_s": 3, "duration_s": 3, "cofm": 2, "level_db": 1}


class WhistlesPage:
    def __init__(self, shell: Shell, model: MeasurementsModel) -> None:
        self._model = model
        self.widget = self.table = Table("Whistles", self._choose, several=True)
        self.controls: list[QWidget] = []
        for name, words in _BUTTONS.items():
            shell.actions[name].setIconText(words)
            self.controls.append(button_for(shell.actions[name]))
        for signal in (
            model.changed,
            model.document.calibration.changed,
            model.document.response.changed,
        ):
            signal.connect(self._fill)
        model.picked.changed.connect(self._mark)
        self._fill()

    def _fill(self) -> None:
        whistles, calibration = self._model.whistles, self._model.document.calibration.value
        columns = [
            Column("No.", np.arange(len(whistles)) + 1),
            Column("Stem", np.array([one.stem for one in whistles], str)),
        ]
        for name in dict.fromkeys((*_FIRST, *HEADINGS)):
            heading, values = HEADINGS[name], np.array([one.measures[name] for one in whistles])
            if name == "level_db":
                heading, values = f"Level ({level_unit(calibration)})", values + (calibration or 0)
                contours = [one.whistle for one in whistles]
                values += whistle_corrections(contours, self._model.document.response.value)
            columns.append(Column(heading, values, _DECIMALS.get(name, 0)))
        self.table.fill(columns, self._picked())

    def _picked(self) -> list[int]:
        places = {one: place for place, one in enumerate(self._model.whistles)}
        return [places[one] for one in self._model.picked.value if one in places]

    def _mark(self) -> None:
        self.table.mark(self._picked())

    def _choose(self, rows: list[int]) -> None:
        model = self._model
        model.pick([model.whistles[row] for row in rows])
        if rows:
            begin, end, low, high = model.boxes[rows[-1]].tolist()
            model.show(begin, end, (low, high))
            model.document.playhead.set(round(begin * model.document.rate))

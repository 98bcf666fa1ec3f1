"""The page of whistles."""

from collections.abc import Mapping, Sequence

import numpy as np
from PySide6.QtWidgets import QWidget

from workbench.calls.call import Call
from workbench.calls.whistles.measures import HEADINGS
from workbench.gui.formats import level_unit
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.measuring.snr import SnrColumn
from workbench.gui.measuring.table import CallTable, confidence_column, direction_columns
from workbench.gui.shell import Shell
from workbench.gui.widgets.button_row import ButtonRow
from workbench.gui.widgets.tables import Column
from workbench.measuring.levels import call_levels
from workbench.measuring.tables import CallTables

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
        self._model, self.snr = model, SnrColumn(shell, self.fill)
        self.widget = self.table = CallTable("Whistles", shell, model)
        for name, text in _BUTTONS.items():
            shell.actions[name].setIconText(text)
        self.buttons = ButtonRow([shell.actions[name] for name in _BUTTONS], stretch=3)
        self.controls: list[QWidget] = [self.buttons]

    def fill(self) -> None:
        list_contours(self.table, self._model, self._model.calls.whistles, self.snr)


def list_contours(
    table: CallTable,
    model: MeasurementsModel,
    listed: Sequence[Call],
    snr: SnrColumn,
    headings: Mapping[str, str] = HEADINGS,
) -> None:
    """Fill a table with the measures of whistles, or of pulse rates."""
    calls, document = model.calls, model.document
    calibration = document.calibration.value
    columns = [
        Column("No.", np.array([one.number for one in listed], int)),
        Column("Stem", np.array([one.stem for one in listed], str)),
        confidence_column([one.confidence for one in listed]),
    ]
    if any(sources := [one.known.get("source", "") for one in listed]):
        columns[1] = Column("Source", np.array(sources))
    names = list(dict.fromkeys((*_FIRST, *headings)))
    blanks = [np.nan] * len(names)
    rows = [[*map(one.measures.get, names, blanks)] for one in listed]
    by_column = list(zip(*rows, strict=True)) or [()] * len(names)
    for name, cells in zip(names, by_column, strict=True):
        heading, values = headings[name], np.array(cells)
        if name == "level_db":
            heading = f"Level ({level_unit(calibration)})"
            values = call_levels(listed, calls.clicks, calibration or 0, document.response.value)
        columns.append(Column(heading, values, _DECIMALS.get(name, 0)))
        columns += [snr.of(listed)] if name == "level_db" else []
    located = direction_columns(CallTables(calls).directions(listed))
    columns = [*columns[:3], *located[:1], *columns[3:], *located[1:]]
    table.list_calls([one.id for one in listed], columns)

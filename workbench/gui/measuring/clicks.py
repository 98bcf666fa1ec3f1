"""The page of clicks: a table of them or of their trains, beside the plots."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from workbench.calls.pulsed.geometry import PULSED_HEADINGS
from workbench.calls.whistles.measures import HEADINGS
from workbench.gui.formats import level_unit
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.measuring.snr import SnrColumn
from workbench.gui.measuring.table import CallTable, confidence_column, direction_columns
from workbench.gui.measuring.whistles import list_contours
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice
from workbench.gui.widgets.tables import Column, Table
from workbench.measuring.levels import call_levels, click_levels
from workbench.measuring.tables import CallTables

_AROUND = 0.5  # seconds; at most, that are brought into view with a click


class _Splitter(QSplitter):
    shown = Signal()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.shown.emit()


class ClicksPage:
    def __init__(self, shell: Shell, model: MeasurementsModel) -> None:
        self._shell, self._model = shell, model
        self.snr = SnrColumn(shell, self._fill_trains)
        self.table = Table("Clicks", self._choose)
        self.table.on_right_click(model.menu_wanted.emit)
        self.trains = CallTable("Trains and buzzes", shell, model)
        self.pulsed = CallTable("Pulsed calls", shell, model)
        self._tables = tables = QStackedWidget()
        for table in (self.trains, self.table, self.pulsed):
            tables.addWidget(table)
        self.listing = Choice(tables.setCurrentWidget, "What the table lists")
        self.listing.offer(
            {
                "Trains and buzzes": self.trains,
                "Each click": self.table,
                "Pulsed calls": self.pulsed,
            },
            self.trains,
        )
        self.listing.setMinimumContentsLength(14)
        self.controls: list[QWidget] = [self.listing]
        self.widget = _Splitter()
        self.widget.addWidget(tables)
        self.widget.shown.connect(self._add_plots, Qt.ConnectionType.SingleShotConnection)
        model.click.changed.connect(self._mark)

    def _add_plots(self) -> None:
        """Only when the page is first shown: they take longer than all the rest of the tab."""
        from workbench.gui.measuring.click_plots import CloseUps, IntervalPlot

        self.intervals = IntervalPlot(self._model, self._choose)
        self.close_ups = CloseUps(self._shell, self._model)
        for plot in (self.intervals, self.close_ups.waveform, self.close_ups.spectrum):
            self.widget.addWidget(plot)
        self.widget.setSizes([4600, 2500, 1950, 1950])
        self._tables.currentChanged.connect(lambda _: self._show_plots())
        self._show_plots()

    def show_table(self, table: Table) -> None:
        self.listing.show_value(table)
        self._tables.setCurrentWidget(table)

    def _show_plots(self) -> None:
        """A pulsed call has no single clicks to plot, and many columns."""
        for place in range(1, self.widget.count()):
            if plot := self.widget.widget(place):
                plot.setVisible(self._tables.currentWidget() is not self.pulsed)

    def fill(self) -> None:
        clicks, calibration = self._model.clicks, self._model.document.calibration.value
        level, gain = f"{level_unit(calibration)} p–p", calibration or 0
        response = self._model.document.response.value
        self.table.fill(
            [
                Column("Time (s)", clicks.time, 4),
                Column("Interval (ms)", clicks.interval * 1000, 2),
                Column(f"Level ({level})", click_levels(clicks, gain, response), 1),
                Column("Peak (Hz)", clicks.peak_frequency),
                Column("Stem", clicks.stem),
                Column("Centroid (Hz)", clicks.centroid_frequency),
                Column("−3 dB width (Hz)", clicks.bandwidth_3db),
                Column("−10 dB width (Hz)", clicks.bandwidth_10db),
                Column("Train", np.where(clicks.train, clicks.train, np.nan)),
                Column("Buzz", np.where(clicks.buzz, "yes", "")),
                *direction_columns(CallTables(self._model.calls).click_directions()),
            ]
        )
        self._fill_trains()
        self._mark()

    def _fill_trains(self) -> None:
        pulsed, headings = self._model.calls.pulsed, HEADINGS | PULSED_HEADINGS
        list_contours(self.pulsed, self._model, pulsed, self.snr, headings)
        clicks, calibration = self._model.clicks, self._model.document.calibration.value
        level, gain = f"{level_unit(calibration)} p–p", calibration or 0
        rows, response = self._model.calls.trains_and_buzzes, self._model.document.response.value
        by_number = {train.number: train for train in self._model.calls.trains}
        trains = [by_number[row.number] for row in rows]  # a buzz stands for its train

        def each(name: str) -> np.ndarray:
            return np.array([row.measures.get(name, np.nan) for row in rows])

        self.trains.list_calls(
            [train.id for train in trains],
            [
                Column("Begin (s)", each("start_s"), 3),
                Column("End (s)", each("end_s"), 3),
                Column("Kind", np.array([row.label for row in rows], str)),
                confidence_column([row.confidence for row in rows]),
                Column("Train", np.array([row.number for row in rows], int)),
                Column("Clicks", each("clicks")),
                Column("Median interval (ms)", each("median_interval_s") * 1000, 2),
                Column("Stem", np.array([row.stem for row in rows], str)),
                Column("Shortest (ms)", each("shortest_interval_s") * 1000, 2),
                Column("Longest (ms)", each("longest_interval_s") * 1000, 2),
                Column(f"Loudest ({level})", call_levels(rows, clicks, gain, response), 1),
                Column("Median peak (Hz)", each("peak_hz")),
                *direction_columns(CallTables(self._model.calls).directions(rows)),
                self.snr.of(trains),
            ],
        )

    def _mark(self) -> None:
        row = self._model.click.value
        self.table.mark([] if row is None else [row])

    def _choose(self, rows: list[int]) -> None:
        model = self._model
        if not rows:
            model.click.set(None)
        else:
            model.choose_click(rows[-1])
            time, seen = model.clicks.time[rows[-1]], model.document.view.value.length
            half = min(_AROUND, seen / model.document.rate / 10) / 2
            model.show(time - half, time + half)

"""The page of clicks: a table of them or of their trains, beside the plots."""

import numpy as np
from PySide6.QtWidgets import QSplitter, QStackedWidget, QWidget

from workbench.gui.formats import level_unit
from workbench.gui.measuring.click_plots import CloseUps, IntervalPlot
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice
from workbench.gui.widgets.tables import Column, Table
from workbench.measuring.levels import click_corrections, train_corrections

_AROUND = 0.5  # seconds; at most, that are brought into view with a click


class ClicksPage:
    def __init__(self, shell: Shell, model: MeasurementsModel) -> None:
        self._model = model
        self.table = Table("Clicks", self._choose)
        self.trains = Table("Trains and buzzes", self._choose_train)
        self.intervals = IntervalPlot(model, self._choose)
        self.close_ups = CloseUps(shell, model)
        tables = QStackedWidget()
        for table in (self.table, self.trains):
            tables.addWidget(table)
        self.listing = Choice(tables.setCurrentWidget, "What the table lists")
        self.listing.offer({"Each click": self.table, "Trains and buzzes": self.trains}, self.table)
        self.listing.setMinimumContentsLength(14)
        self.controls: list[QWidget] = [self.listing]
        self.widget = QSplitter()
        for part in (tables, self.intervals, self.close_ups.waveform, self.close_ups.spectrum):
            self.widget.addWidget(part)
        self.widget.setSizes([4600, 2500, 1950, 1950])
        self._listed = model.clicks
        model.changed.connect(self._follow)
        model.document.calibration.changed.connect(self._fill)
        model.document.response.changed.connect(self._fill)
        model.click.changed.connect(self._mark)
        self._fill()

    def _follow(self) -> None:
        if self._listed is not self._model.clicks:
            self._listed = self._model.clicks
            self._fill()

    def _fill(self) -> None:
        clicks, calibration = self._model.clicks, self._model.document.calibration.value
        level, gain = f"{level_unit(calibration)} p–p", calibration or 0
        response = self._model.document.response.value
        self.table.fill(
            [
                Column("Time (s)", clicks.time, 4),
                Column("Interval (ms)", clicks.interval * 1000, 2),
                Column(
                    f"Level ({level})", clicks.level + gain + click_corrections(clicks, response), 1
                ),
                Column("Peak (Hz)", clicks.peak_frequency),
                Column("Stem", clicks.stem),
                Column("Centroid (Hz)", clicks.centroid_frequency),
                Column("−3 dB width (Hz)", clicks.bandwidth_3db),
                Column("−10 dB width (Hz)", clicks.bandwidth_10db),
                Column("Train", np.where(clicks.train, clicks.train, np.nan)),
                Column("Buzz", np.where(clicks.buzz, "yes", "")),
            ]
        )

        def each(name: str) -> np.ndarray:
            return np.array([getattr(train, name) for train in self._model.trains])

        corrections = train_corrections(self._model.trains, clicks, response)
        self.trains.fill(
            [
                Column("Begin (s)", each("begin"), 3),
                Column("End (s)", each("end"), 3),
                Column("Kind", each("kind")),
                Column("Train", each("number")),
                Column("Clicks", each("count")),
                Column("Median interval (ms)", each("median_interval") * 1000, 2),
                Column("Stem", clicks.stem[each("first").astype(int)]),
                Column("Shortest (ms)", each("shortest_interval") * 1000, 2),
                Column("Longest (ms)", each("longest_interval") * 1000, 2),
                Column(f"Loudest ({level})", each("level") + gain + corrections, 1),
                Column("Median peak (Hz)", each("peak_frequency")),
            ]
        )
        self._mark()

    def _mark(self) -> None:
        clicks, row = self._model.clicks, self._model.click.value
        self.table.mark([] if row is None else [row])
        within = [
            place
            for place, train in enumerate(() if row is None else self._model.trains)
            if train.begin <= clicks.time[row] <= train.end and train.number == clicks.train[row]
        ]
        self.trains.mark(within[-1:])

    def _choose(self, rows: list[int]) -> None:
        model = self._model
        model.click.set(rows[-1] if rows else None)
        if rows:
            time, seen = model.clicks.time[rows[-1]], model.document.view.value.length
            half = min(_AROUND, seen / model.document.rate / 10) / 2
            model.show(time - half, time + half)

    def _choose_train(self, rows: list[int]) -> None:
        model = self._model
        for train in (model.trains[row] for row in rows):
            model.click.set(next(iter(model.clicks.rows_of(train).tolist()), None))
            model.show(train.begin, train.end)
            model.document.playhead.set(round(train.begin * model.document.rate))

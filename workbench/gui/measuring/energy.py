"""The page of Raven's energy measures, for the dashed box and for each selection."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QEvent, QObject, QTimer
from PySide6.QtWidgets import QSplitter, QWidget

from workbench.audio.response import equalised
from workbench.audio.sound import Sound
from workbench.calls.energy import Energy, energy_columns, energy_of
from workbench.core.arrays import Floats
from workbench.core.errors import Cancelled
from workbench.core.progress import Progress
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.shell import Shell
from workbench.gui.views.context_menu import offer_box_menu
from workbench.gui.widgets import Choice
from workbench.gui.widgets.tables import Column, Table
from workbench.gui.workers import LatestWorker
from workbench.measuring.stems import MIXTURE

if TYPE_CHECKING:
    from workbench.gui.measuring.box_spectrum import BoxSpectrum

EnergyMeter = Callable[[Sequence[float], Progress], Energy]
"""Measures a box: its begin, end, low, high and channel."""


def energy_meter(model: MeasurementsModel) -> EnergyMeter:
    """For the chosen stem as it is now, on any thread. A box that reaches outside it is blank."""
    channel = model.document.excerpt.channel
    stems = (stem for stem in model.document.stems if stem.name == model.energy_stem)
    stem, rate = next(stems, None), channel.rate
    response = model.document.response.value

    def meter(box: Sequence[float], progress: Progress) -> Energy:
        begin, end, low, high, number = box
        sound: Sound | None
        if not stem:
            known = number <= channel.recording.channels
            sound = channel.recording.channel(int(number)) if known else None
        else:
            first, last = round(begin * rate), round(min(end * rate, channel.stop))
            inside = stem.excerpt.start <= first and last <= stem.excerpt.stop
            sound = stem.sound if inside and number == channel.number else None
        sound = sound and equalised(sound, response)
        return energy_of(sound, begin, end, low, high, progress=progress) if sound else Energy()

    return meter


class _Batch:
    """The measures of some boxes, filled in by a worker. Those that it has seen cost nothing."""

    def __init__(self, worker: LatestWorker, arrived: Callable[[], None]) -> None:
        self.worker, self._arrived = worker, arrived
        self.boxes: Floats = np.zeros((0, 5))
        self.values = _blank(0)
        self._key, self._known = "", dict[tuple[float, ...], Energy]()

    def start(self, boxes: Floats, meter: EnergyMeter, key: str, calibration: float | None) -> None:
        known, values = self._known if key == self._key else {}, _blank(len(boxes))
        self.boxes, self.values, self._key, self._known = boxes, values, key, known

        def check(_: float) -> None:
            if self.values is not values or self.worker.idle:
                raise Cancelled

        def steps() -> Iterator[None]:
            due = time.monotonic() + 0.5
            with suppress(Cancelled):
                for row, box in enumerate(map(tuple, boxes.tolist())):
                    known[box] = known.get(box) or meter(box, check)
                    values[row] = known[box].row(calibration)
                    if time.monotonic() > due:
                        due = time.monotonic() + 0.5
                        yield None
                yield None

        self.worker.request(steps, lambda _: self._arrived())


class EnergyPage(QObject):
    def __init__(self, shell: Shell, model: MeasurementsModel) -> None:
        super().__init__(shell.window)
        self._model, self._selections, self._document = model, model.selections, shell.document
        self._shell, self.table = shell, Table("Energy", self._choose)
        self.widget = QSplitter()
        self.widget.addWidget(self.table)
        self.table.on_right_click(lambda point: offer_box_menu(shell, point))
        self.source = Choice(model.energy_source.set, "The sound whose energy is measured")
        self.source.setMinimumContentsLength(14)
        self.controls: list[QWidget] = [self.source]
        self._box, self._rows = (_Batch(shell.worker(), self._fill) for _ in range(2))
        self._numbers, self._labels = np.zeros(0, int), np.zeros(0, str)
        for signal in (
            self._document.calibration.changed,
            self._document.response.changed,
            model.energy_source.changed,
        ):
            signal.connect(self._follow)
        for other in (self._document.stems_changed, self._selections.changed):
            other.connect(self._follow)
        for held in (self._document.selection.changed, self._selections.chosen.changed):
            held.connect(self._follow_box)
        self.table.installEventFilter(self)

    @cached_property
    def spectrum(self) -> "BoxSpectrum":
        """It is built when the page is first shown, since pyqtgraph is slow to import."""
        from workbench.gui.measuring.box_spectrum import BoxSpectrum

        self.widget.addWidget(plot := BoxSpectrum(self._shell))
        self.widget.setSizes([5500, 4500])
        return plot

    @property
    def settled(self) -> bool:
        return self._box.worker.idle and self._rows.worker.idle

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Show:
            self._follow()
            QTimer.singleShot(0, self, lambda: self.spectrum.show())
        return False

    @property
    def _wanted(self) -> bool:
        return bool(self.table.isVisible() and self._document.channel)

    def _follow(self) -> None:
        if not self._wanted:
            self._rows.worker.cancel()
            return
        model, rows = self._model, self._selections.rows
        names = sorted(model.sounds, key=lambda name: name != MIXTURE)
        self.source.offer({name: name for name in names}, model.energy_stem)
        self._numbers = np.array([row.number for row in rows], int)
        self._labels = np.array([row.label[:80] for row in rows], str)
        self._start(self._rows, self._selections.boxes)
        self._start(self._box, self._dashed())
        self._fill()

    def _follow_box(self) -> None:
        if not self._wanted:
            return
        dashed = self._dashed()
        if len(dashed) or len(self._box.boxes):
            self._start(self._box, dashed)
            self._fill()
        self.table.mark(self._marked())

    def _dashed(self) -> Floats:
        """Unless it is one of the selections."""
        region, channel = self._document.selection.value, self._document.channel
        if not region or not channel or self._selections.chosen.value:
            return np.zeros((0, 5))
        span = region.start / channel.rate, region.stop / channel.rate
        return np.array([[*span, region.low, region.high, channel.number]])

    def _start(self, batch: _Batch, boxes: Floats) -> None:
        key = self._model.sounds[self._model.energy_stem].key
        key += f" {hash(self._document.response.value)}"
        batch.start(boxes, energy_meter(self._model), key, self._document.calibration.value)

    def _marked(self) -> list[int]:
        chosen = self._selections.chosen.value
        if len(self._box.boxes) or not chosen:
            return [0] * len(self._box.boxes)
        places = self._selections.places
        return [places[chosen.key]] if chosen.key in places else []

    def _fill(self) -> None:
        dashed, batches = len(self._box.boxes), (self._box, self._rows)
        boxes = np.vstack([batch.boxes for batch in batches])
        values = np.vstack([batch.values for batch in batches])
        headings = energy_columns(self._document.calibration.value)
        measures = [
            Column(heading, column, 4 if "(s)" in heading else int("dB" in heading))
            for heading, column in zip(headings, values.T, strict=True)
        ]
        columns = [
            Column("No.", np.append([-np.inf] * dashed, self._numbers)),
            Column("Selection", np.append(np.array(["Dashed box"] * dashed, str), self._labels)),
            Column("Begin (s)", boxes[:, 0], 4),
            Column("End (s)", boxes[:, 1], 4),
        ]
        self.table.fill([*columns, *measures], self._marked())

    def _choose(self, rows: list[int]) -> None:
        dashed = len(self._box.boxes)
        if rows and rows[0] < dashed:
            self._model.show(*self._box.boxes[0, :2].tolist())
        elif rows and rows[0] - dashed < len(self._selections.rows):
            row = self._selections.rows[rows[0] - dashed]
            QTimer.singleShot(
                0, self, lambda: self._selections.choose(row)
            )  # that refills the table


def _blank(count: int) -> Floats:
    return np.full((count, len(energy_columns())), np.nan)

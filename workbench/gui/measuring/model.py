"""The measurements of the channel in view, which of them are in hand, and the edits to them."""

import json
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import reduce

import numpy as np
from psygnal import Signal

from workbench.audio.sound import Sound
from workbench.calls.clicks import Clicks, Train
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import Whistle, joined, redrawn, split
from workbench.core.errors import WorkbenchError
from workbench.document.measurements import Measurements
from workbench.document.navigation import showing
from workbench.document.value import Value
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.shell import Shell, preferences
from workbench.measuring.result import MeasuredWhistle, Measurement
from workbench.measuring.stems import MIXTURE, SearchedStems
from workbench.pictures.region import Region

_PREFERENCES = {
    "whistles": "whistle_settings",
    "clicks": "click_settings",
    "calls": "call_settings",
}
_BEFORE_SEPARATING = SearchedStems(("whistles",), ("clicks",))

Point = tuple[float, float]
"""Seconds and hertz."""


class MeasurementsModel:
    changed = Signal()
    """There are other measurements, or they have been edited."""

    def __init__(self, shell: Shell, selections: SelectionsModel) -> None:
        self.selections = selections
        self.document = document = shell.document
        self.measured: Measurements | None = None
        self.whistles: tuple[MeasuredWhistle, ...] = ()
        self.boxes = np.zeros((0, 4))
        """The start, end, lowest and highest frequency of each of `whistles`."""
        self.clicks = Clicks.none()
        self.trains: list[Train] = []
        self.train_spans = np.zeros((0, 2))
        self.picked = Value[tuple[MeasuredWhistle, ...]](())
        self.click = Value[int | None](None)
        self.stroke = Value[tuple[Point, ...]](())
        """What is being drawn."""
        self.energy_source = Value(MIXTURE)
        self._searched: dict[tuple[str, ...], SearchedStems] = {}
        for signal in (document.work.changed, document.opened):
            signal.connect(self._follow)
        selections.chosen.changed.connect(self._give_way)
        self._follow()
        # Only now: the actions ask for the model, and would build another.
        for signal in (self.changed, self.picked.changed):
            signal.connect(shell.refresh_actions)

    @property
    def settings(self) -> DetectorSettings:
        """Kept among the preferences, but only where changed, so that new defaults reach users."""
        settings = DetectorSettings()
        for group, key in _PREFERENCES.items():
            with suppress(WorkbenchError, ValueError, AttributeError):  # damaged
                changes = json.loads(str(preferences().value(key, "{}")))
                settings = settings.changed({f"{group}.{k}": v for k, v in changes.items()})
        return settings

    @settings.setter
    def settings(self, settings: DetectorSettings) -> None:
        for group, usual in DetectorSettings():
            changes = settings.value(group).values().items() - usual.values().items()
            preferences().setValue(_PREFERENCES[group], json.dumps(dict(changes)))

    @property
    def sounds(self) -> dict[str, Sound]:
        return {stem.name: stem.sound for stem in self.document.stems} | {
            MIXTURE: self.document.sound
        }

    @property
    def energy_stem(self) -> str:
        """The one chosen, for as long as there is one of that name."""
        return self.energy_source.value if self.energy_source.value in self.sounds else MIXTURE

    @property
    def on_offer(self) -> tuple[str, ...]:
        return tuple(self.sounds) if self.document.stems else (*_BEFORE_SEPARATING.names, MIXTURE)

    @property
    def searched(self) -> SearchedStems:
        """The user's choice holds for as long as the stems have the same names."""
        stems = self.document.stems
        usual = SearchedStems.by_kind(stems) if stems else _BEFORE_SEPARATING
        return self._searched.get(self.on_offer, usual)

    @searched.setter
    def searched(self, searched: SearchedStems) -> None:
        self._searched[self.on_offer] = searched

    def pick(self, whistles: Sequence[MeasuredWhistle]) -> None:
        if whistles and self.selections.picked:  # Del must have one meaning
            self.selections.hold(None)
        self.picked.set(tuple(whistles))

    def show(self, begin: float, end: float, band: tuple[float, float] | None = None) -> None:
        document, view = self.document, self.document.view.value
        start, stop = round(begin * document.rate), round(end * document.rate)
        document.show(showing(Region(start, stop, *(band or (view.low, view.high))), view))

    def keep(self, name: str, measured: Measurements) -> None:
        self.document.edit(name, replace(self.document.work.value, measurements=measured))

    def join(self) -> None:
        parts = sorted(self.picked.value, key=lambda one: one.whistle.start)
        whole = reduce(joined, (one.whistle for one in parts))
        self._swap("Join whistles", parts, parts[0].stem, whole)

    def split(self, among: Collection[MeasuredWhistle], sample: float) -> None:
        seconds = sample / self.document.rate
        one = next((one for one in among if one.whistle.start < seconds < one.whistle.end), None)
        if not one:
            raise WorkbenchError("Put the playhead inside the chosen whistle to split it there.")
        self._swap("Split a whistle", [one], one.stem, *split(one.whistle, seconds))

    def delete(self) -> None:
        self._swap("Delete whistles", self.picked.value, "")

    def draw(self, points: Sequence[Point], over: MeasuredWhistle | None) -> None:
        """A new whistle is put down to the first stem that is searched for whistles."""
        times, hertz = np.transpose(points)
        hertz = np.minimum(hertz, self.document.rate / 2)
        whistle = redrawn(over.whistle if over else None, times, hertz)
        if over:
            self._swap("Redraw a whistle", [over], over.stem, whistle)
        else:
            named = self.searched.whistles if self.document.stems else ()
            self._swap("Draw a whistle", [], next(iter(named), MIXTURE), whistle)

    def _swap(
        self, name: str, old: Collection[MeasuredWhistle], stem: str, *whistles: Whistle
    ) -> None:
        new = [MeasuredWhistle(stem, whistle) for whistle in whistles]
        self.keep(name, (self.measured or self._blank()).edited(old, new))
        self.pick(new[-1:])

    def _blank(self) -> Measurements:
        """To draw on, when nothing has been measured."""
        if other := self.document.work.value.measurements:
            raise WorkbenchError(
                f"The measurements are of channel {other.found.channel}. Show that channel, or "
                "measure this one first."
            )
        number = self.document.excerpt.channel.number
        found = Measurement(number, 0, 0, settings=self.settings)
        return Measurements.of(found, {})

    def _give_way(self) -> None:
        if self.selections.chosen.value:
            self.picked.set(())

    def _follow(self) -> None:
        measured, channel = self.document.work.value.measurements, self.document.channel
        if not (measured and channel and channel.number == measured.found.channel):
            measured = None
        if measured is self.measured:
            return
        found = measured.found if measured else None
        if found is not (self.measured.found if self.measured else None):
            self.click.set(None)
            self.clicks, self.trains = (
                (found.clicks, found.trains) if found else (Clicks.none(), [])
            )
            self.train_spans = np.reshape([(one.begin, one.end) for one in self.trains], (-1, 2))
        self.measured, self.whistles = measured, measured.whistles if measured else ()
        edges = ("start_s", "end_s", "min_hz", "max_hz")
        boxes = [[one.measures[edge] for edge in edges] for one in self.whistles]
        self.boxes = np.array(boxes, float).reshape(-1, 4)
        self.changed.emit()
        present = set(self.whistles)
        self.picked.set(tuple(one for one in self.picked.value if one in present))

"""The measurements of the channel in view, how they are made, and the click in hand."""

from collections.abc import Sequence

from psygnal import Signal

from workbench.audio.sound import Sound
from workbench.calls.call import Calls
from workbench.calls.clicks import Clicks
from workbench.calls.settings import DetectorSettings
from workbench.document.measurements import Measurements
from workbench.document.value import Value
from workbench.gui.measuring.remembered import (
    remember_detectors,
    remembered_detectors,
    with_detectors,
)
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.shell import Shell
from workbench.measuring.stems import MIXTURE, SearchedStems

_BEFORE_SEPARATING = SearchedStems(("whistles",), ("clicks",))


class MeasurementsModel:
    changed = Signal()
    """There are other measurements, or they have been edited."""

    settings_changed = Signal()

    menu_wanted = Signal(object)
    """The selected rows were right-clicked, at this point of the screen."""

    def __init__(self, shell: Shell, selections: SelectionsModel) -> None:
        self.selections = selections
        self.document = document = shell.document
        self.measured: Measurements | None = None
        self.calls = Calls()
        self.click = Value[int | None](None)
        self.energy_source = Value(MIXTURE)
        self._searched: dict[tuple[str, ...], SearchedStems] = {}
        document.calls_changed.connect(self._follow)
        self._follow()

    @property
    def settings(self) -> DetectorSettings:
        """Those of the method, if it finds calls. Otherwise they are among the preferences."""
        return self.document.recipe.value.detectors(remembered_detectors())

    @settings.setter
    def settings(self, settings: DetectorSettings) -> None:
        remember_detectors(settings)
        self.document.recipe.set(with_detectors(self.document.recipe.value, settings))
        self.settings_changed.emit()

    @property
    def clicks(self) -> Clicks:
        return self.calls.clicks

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
        """The stems to choose among. A method that finds calls leaves no choice."""
        shown = self.document.shown
        if (shown.recipe if shown else self.document.recipe.value).method.calls_from:
            return ()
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

    def show(self, begin: float, end: float) -> None:
        self.document.bring_into_view(begin, end, None)

    def choose(self, ids: Sequence[int]) -> None:
        """Select the calls with these ids, and bring the last of them into view."""
        document = self.document
        calls = [document.calls.by_id[id] for id in ids]
        document.pick(calls)
        if calls:
            document.bring_into_view(
                calls[-1].start, calls[-1].end, (calls[-1].low, calls[-1].high)
            )
            document.playhead.set(round(calls[-1].start * document.rate))

    def selected(self, ids: Sequence[int]) -> list[int]:
        """The places of those ids whose calls are selected."""
        picked, calls = set(self.document.picked_calls), self.document.calls.by_id
        return [place for place, id in enumerate(ids) if calls.get(id) in picked]

    def choose_click(self, row: int) -> None:
        """Take one click in hand, and select the train that it is in."""
        ids = [train.id for train in self.calls.trains if train.number == self.clicks.train[row]]
        self.document.pick(self.document.calls.among((), ids))
        self.click.set(row)

    def _follow(self) -> None:
        if (measured := self.document.measurements) is self.measured:
            return
        calls = measured.current.calls if measured else Calls()
        if calls.clicks.time is not self.clicks.time:
            self.click.set(None)
        self.measured, self.calls = measured, calls
        self.changed.emit()

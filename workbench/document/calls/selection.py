"""The list of calls, and which of them are shown, selected and under the mouse."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from psygnal import Signal

from workbench.audio.sound import Sound, Sum
from workbench.core.memory import freeze_objects
from workbench.document.calls.listed import CallList, ListedCall
from workbench.document.focus import Focus
from workbench.document.value import Value
from workbench.separation.model.result import Separation

if TYPE_CHECKING:
    from workbench.document.measurements import Measurements

_CROWD = 1000  # components, from which listing them would stall the window

_Sources = tuple[Separation | None, Separation | None, "Measurements | None"]
"""The separation, its level that is listed, and what was measured besides."""


class _Listing(NamedTuple):
    sources: _Sources
    calls: CallList
    measurements: "Measurements | None"


class CallSelection:
    """The base of `Document`, which calls `relist` whenever what the calls come from changes."""

    calls_changed = Signal()
    """There are other `calls` or `measurements`, or others of them are shown."""

    picked_changed = Signal()
    """Other components or calls are selected, or they are now to be heard."""

    highlight_changed = Signal()
    """Other components are `highlighted`."""

    def __init__(self) -> None:
        self.focus = Value(Focus())
        self.others_shown = Value(False)
        self.by_bearing = Value(False)
        """Whether calls are coloured by their bearing, where they have any."""
        self.calls = CallList()
        """The components being grouped that are calls, and whatever was measured besides."""
        self.measurements: Measurements | None = None
        """Those of the channel in view. A separation into calls is its own measurement."""
        self.in_background: Callable[[Callable[[], _Listing], Callable[[_Listing], None]], None]
        self.in_background = lambda work, deliver: deliver(work())
        """Runs a function, and hands over its result. The window runs it on a worker."""
        self._listed: _Sources = None, None, None
        self._prepared: _Listing | None = None
        self._component_keys: tuple[str, ...] = ()
        self._picked: tuple[object, list[ListedCall]] = None, []
        self._announced: tuple[frozenset[int], object] = frozenset(), None
        self._audition: Sound | None = None
        self.focus.changed.connect(self._follow_focus)
        self.others_shown.changed.connect(self._follow_others)

    @property
    def shown_calls(self) -> tuple[ListedCall, ...]:
        return self.calls.every if self.others_shown.value else self.calls.calls

    @property
    def picked_calls(self) -> list[ListedCall]:
        """In order of time. Cached, since every action's state depends on it."""
        focus = self.focus.value
        if (state := (self.calls, focus.picked, focus.picked_ids)) != self._picked[0]:
            self._picked = state, self.calls.among(focus.picked, focus.picked_ids)
        return self._picked[1]

    @property
    def hovered_calls(self) -> list[ListedCall]:
        return self.calls.among(self.focus.value.hovered, self.focus.value.hovered_ids)

    @property
    def highlighted(self) -> frozenset[int]:
        """The components that stand out of a dimmed picture. Calls are outlined instead."""
        lit = self.focus.value.lit
        return frozenset() if lit <= self.calls.by_component.keys() else lit

    def picked_sound(self, grouped: Separation | None, rate: int) -> Sound | None:
        """The sum of the selected calls, or on request of the selected components of `grouped`."""
        focus = self.focus.value
        if not (self.picked_calls or (focus.hearing and focus.picked)):
            return None
        sounds = [grouped.pieces[index].sound for index in sorted(focus.picked)] if grouped else []
        sounds += [call.sound for call in self.picked_calls if not call.whole]
        sound = Sum(sounds, rate)
        if not (self._audition and self._audition.key == sound.key):
            self._audition = sound  # the same object again lets playback go on undisturbed
        return self._audition

    def pick(self, calls: Iterable[ListedCall], *, adding: bool = False) -> None:
        """Select these calls. With `adding`, their selection is toggled."""
        self.focus.set(self.focus.value.picking(*_focus_of(calls), adding=adding))

    def hover(self, calls: Iterable[ListedCall]) -> None:
        self.focus.set(self.focus.value.hovering(*_focus_of(calls)))

    def prepare(self, mixture: Sound, separation: Separation) -> Separation:
        """List a new separation's calls before it is shown. Any thread may call this."""
        self._prepared = _listing(mixture, (separation, separation, None))
        return separation

    def relist(
        self,
        mixture: Sound,
        separation: Separation | None,
        grouped: Separation | None,
        measured: "Measurements | None",
    ) -> bool:
        """Bring `calls`, `measurements` and `focus` up to date. Returns whether the list is new.

        `grouped` is the level of `separation` that is being grouped. The caller emits
        `calls_changed`, once the rest of its state is up to date too.
        """
        listed, picked = grouped or separation, self.picked_calls
        before, self._listed = self._listed, (separation, listed, measured)
        changed = before != self._listed
        if changed and _only_regrouped(before[1], listed) and before[2] is measured:
            # The list still holds, but for its stems' colours and names, which can follow.
            self.in_background(partial(_listing, mixture, self._listed), self._adopt)
            return False
        if changed:
            ready, self._prepared = self._prepared, None
            if not (ready and ready.sources[:2] == self._listed[:2] and not measured):
                ready = _listing(mixture, self._listed)
            _, self.calls, self.measurements = ready
        self._deselect_what_is_gone(grouped, picked)
        return changed

    def _adopt(self, listing: _Listing) -> None:
        if listing.sources == self._listed:
            _, self.calls, self.measurements = listing
            self.calls_changed.emit()

    def _deselect_what_is_gone(self, grouped: Separation | None, picked: list[ListedCall]) -> None:
        """A call that has become an other sound, or the reverse, counts as gone."""
        keys = tuple(piece.sound.key for piece in grouped.pieces) if grouped else ()
        if keys != self._component_keys:
            self._component_keys = keys
            self.focus.set(Focus())
        ids, before = self.focus.value.picked_ids, {(one.call.id, one.is_other) for one in picked}
        now = {(one.call.id, one.is_other) for one in self.calls.among((), ids)}
        present = ids & {id for id, _ in before & now}
        self.focus.update(picked_ids=present, hovered_ids=frozenset())

    def _follow_focus(self) -> None:
        """Pointing at calls highlights nothing, so that no new picture holds up their sound."""
        focus, (highlighted, picked) = self.focus.value, self._announced
        self._announced = self.highlighted, (focus.picked, focus.picked_ids, focus.hearing)
        if highlighted != self._announced[0]:
            self.highlight_changed.emit()
        if picked != self._announced[1]:
            self.picked_changed.emit()

    def _follow_others(self) -> None:
        if not self.others_shown.value:
            self.pick(call for call in self.picked_calls if not call.is_other)
        self.calls_changed.emit()


def _listing(mixture: Sound, sources: _Sources) -> _Listing:
    separation, listed, measured = sources
    if not (separation or measured):
        return _Listing(sources, CallList(), None)
    from workbench.document.calls.listing import list_calls
    from workbench.document.measurements import Measurements

    if separation and separation.calls:
        measured = Measurements.of_calls(separation)
    calls = list_calls(mixture, listed, measured)
    if measured and len(calls.every) > _CROWD:
        for call in measured.current.calls.whistles:
            call.measures  # noqa: B018 - cached here, for the table
        calls.has_directions  # noqa: B018 - and this for the menus
        freeze_objects()
    return _Listing(sources, calls, measured)


def _only_regrouped(before: Separation | None, after: Separation | None) -> bool:
    """Whether they are a crowd of the very same components."""
    return bool(before and after and before.pieces is after.pieces and len(after.pieces) > _CROWD)


def _focus_of(calls: Iterable[ListedCall]) -> tuple[list[int], list[int]]:
    """The components that are these calls, and the ids of those that are none."""
    components, ids = list[int](), list[int]()
    for one in calls:
        if one.whole and one.component is not None:
            components.append(one.component)
        else:
            ids.append(one.call.id)
    return components, ids

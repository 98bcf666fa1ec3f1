"""The open recording and everything about it. Views observe this, and never each other."""

from dataclasses import replace

from psygnal import Signal

from workbench.audio.clock.settings import ClockSettings
from workbench.audio.recording import Channel, Recording
from workbench.audio.response import Response
from workbench.audio.sound import Sound, Sum
from workbench.core.errors import WorkbenchError
from workbench.document.calls.selection import CallSelection
from workbench.document.mix import Mix
from workbench.document.navigation import showing, within
from workbench.document.opened import OpenedChannel
from workbench.document.pointer import Pointer
from workbench.document.value import Value
from workbench.document.work import Work
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.pictures.render import Layer, Scene
from workbench.playback.modes import Listening
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation, Stem, StemPath
from workbench.separation.running.live import LONGEST_VIEW


class Document(CallSelection):
    replaced = Signal()
    """Another recording has taken the place of the last. `opened` follows."""

    opened = Signal()
    """There is another recording in view, or another channel."""

    edited = Signal(str, Work, Work)
    """An edit that can be undone: its name, and the work before and after."""

    noticed = Signal(str)
    """Something that the user should be told."""

    overrun = Signal(int)
    """The user tried to move the view past the recording's end (1) or its start (-1)."""

    play_wanted = Signal()
    """What is selected or soloed is to be played."""

    stems_changed = Signal()
    scene_changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.channel: Channel | None = None
        self.peak = 1.0
        self.view = Value(Region(0, 1, 0.0, 1.0))
        self.selection = Value[Region | None](None)
        self.playhead = Value(0)
        self.pointer = Value[Pointer | None](None)
        self.display = Value(DisplaySettings())
        self.recipe = Value(Recipe.named("calls"))
        self.work = Value(Work())
        self.mix = Value(Mix())
        self.listening = Value(Listening())
        self.whole_band = Value(False)
        """Whether a box is heard with all that lies above and below it."""
        self.calibration = Value[float | None](None)
        """The level of full scale in dB re 1 µPa, if it is known."""
        self.response = Value[Response | None](None)
        """How the calibration changes with frequency, if that is known."""
        self.clock = Value(ClockSettings())
        self._timed: tuple[Recording, Recording] | None = None  # as opened, and by `clock`
        self.live = Value[Separation | None](None)
        """While there is one, it is seen and heard in place of the work's, and cannot be edited."""
        self.source = Value[StemPath | None](None)
        """The stem that Separate works on, if not the recording."""
        self.level = Value[StemPath](())
        """The stem whose own separation is being grouped; empty for the outermost."""
        self.draft: Scene | None = None
        """While an edit is being announced, a scene like the new one that is quicker to draw."""
        for signal in (self.opened, self.work.changed, self.level.changed, self.live.changed):
            signal.connect(self._follow_work)
            signal.connect(self.stems_changed)
        for signal in (
            self.stems_changed,
            self.mix.changed,
            self.highlight_changed,
            self.response.changed,
        ):
            signal.connect(self.scene_changed)
        self._soloed = self.mix.value.soloed
        self.selection.changed.connect(lambda: self._give_way(bool(self.selection.value)))
        self.mix.changed.connect(self._follow_solo)

    @property
    def sound(self) -> Sound:
        """The channel in view; with nothing open, silence."""
        return self.channel or Sum((), 48000)

    @property
    def recording(self) -> Recording | None:
        """With its times read by `clock`."""
        if not self.channel:
            return None
        opened, clock = self.channel.recording, self.clock.value
        if opened.clock == clock:
            return opened
        if not (self._timed and self._timed[0] is opened and self._timed[1].clock == clock):
            self._timed = opened, opened.with_clock(clock)
        return self._timed[1]

    @property
    def rate(self) -> int:
        return self.sound.rate

    @property
    def whole(self) -> Region:
        return Region(0, max(self.sound.stop, 1), 0.0, self.rate / 2)

    @property
    def separation(self) -> Separation | None:
        """The current one, unless it was made from a channel that is not in view."""
        separation = None if self.live.value else self.work.value.separation
        return (
            separation if separation and separation.excerpt.channel.key == self.sound.key else None
        )

    @property
    def shown(self) -> Separation | None:
        """The one that is seen and heard."""
        return self.live.value or self.separation

    @property
    def grouped(self) -> Separation | None:
        """The separation at `level`."""
        return self.separation.levels().get(self.level.value) if self.separation else None

    @property
    def is_corrected(self) -> bool:
        """Whether the calls of the channel in view have been edited by hand."""
        return bool(self.channel and self.work.value.edits.get(self.channel.number))

    @property
    def audition(self) -> Sound | None:
        """What is heard in place of the stems: the selected calls, or components on request."""
        return self.picked_sound(self.grouped, self.rate)

    @property
    def stems(self) -> tuple[Stem, ...]:
        return self.shown.stems if self.shown else ()

    @property
    def heard_stems(self) -> tuple[Stem, ...]:
        """Those that solo and mute leave in; all of them while the mixture is heard."""
        mix, stems = self.mix.value, self.stems
        gains = zip(stems, mix.gains(stems), strict=True)
        return tuple(stem for stem, gain in gains if gain or mix.mixture)

    @property
    def scene(self) -> Scene:
        too_long = self.live.value and self.view.value.length > LONGEST_VIEW
        if not self.shown or self.mix.value.mixture or too_long:
            return Scene(self.sound, response=self.response.value)
        gains = self.mix.value.gains(self.stems)
        layers = tuple(
            Layer(stem.sound, stem.colour, gain)
            for stem, gain in zip(self.stems, gains, strict=True)
        )
        excerpt = self.shown.excerpt
        lit, grouped = self.highlighted, self.grouped
        span = (excerpt.start, excerpt.stop)
        stands_out = grouped.sum_of(lit) if grouped and lit else None
        return Scene(self.sound, layers, span, stands_out, response=self.response.value)

    @property
    def excerpt(self) -> Excerpt:
        """What Separate works on: the selection, or else the whole recording."""
        if not self.channel:
            raise WorkbenchError("Open a recording first.")
        region = self.selection.value or self.whole
        return Excerpt(
            self.channel, self.channel, region.start, region.stop, (region.low, region.high)
        )

    def open(self, opening: OpenedChannel) -> None:
        self.channel = None
        self.replaced.emit()
        self.selection.set(None)
        self.playhead.set(0)
        self.work.set(Work())
        self.mix.set(Mix())
        self.show_channel(opening)

    def show_channel(self, opening: OpenedChannel) -> None:
        self.channel = None  # so that nothing is drawn while the state is half old, half new
        before = self.display.value  # A flattened picture's range suits any recording.
        fitted = replace(before, window=opening.display.window) if before.flat else opening.display
        self.display.set(replace(fitted, q=before.q, colours=before.colours))
        self.view.set(opening.view)
        self.channel, self.peak = opening.channel, opening.peak or 1.0
        self.opened.emit()

    def show(self, region: Region) -> None:
        self.view.set(within(region, self.whole))

    def bring_into_view(self, start: float, end: float, band: tuple[float, float] | None) -> None:
        """Move the view only as far as it takes to show a span in seconds, and a band."""
        view, span = self.view.value, (round(start * self.rate), round(end * self.rate))
        self.show(showing(Region(*span, *(band or (view.low, view.high))), view))

    def edit(self, name: str, work: Work) -> None:
        before = self.work.value
        if work != before:
            self.work.set(work)
            self.edited.emit(name, before, work)

    def add_separation(self, separation: Separation) -> None:
        self.mix.set(Mix())
        self.level.set(())
        self.edit("Separate", self.work.value.adding(separation))

    def switch_to(self, index: int) -> None:
        """Make another separation the current one. This is not an undo step."""
        self.work.update(current=index)

    def revise(self, name: str, separation: Separation) -> None:
        self.edit(name, self.work.value.revised(separation))

    def regroup(self, name: str, grouping: Grouping, level: StemPath | None = None) -> None:
        level = self.level.value if level is None else level
        if self.separation and (old := self.separation.levels()[level]).grouping != grouping:
            new = old.regrouped(grouping)
            self.revise(name, self.separation.with_level(level, new))
            self.notice_lost_parts(old, new)

    def notice_lost_parts(self, before: Separation, after: Separation) -> None:
        if len(after.levels()) < len(before.levels()):
            self.noticed.emit(
                "A stem that had been separated again has changed, so its parts are gone. "
                "Undo brings them back."
            )

    def _follow_work(self) -> None:
        """List the calls again, and reset the level and source if an edit or undo removed them."""
        measured = self.work.value.measurements
        if not (measured and self.channel and self.channel.number == measured.found.channel):
            measured = None
        relisted = self.relist(self.sound, self.separation, self.grouped, measured)
        if not self.grouped:
            self.level.set(())
        if self.source.value not in (self.separation.paths if self.separation else ()):
            self.source.set(None)
        if relisted:
            self.calls_changed.emit()

    def _follow_solo(self) -> None:
        before, self._soloed = self._soloed, self.mix.value.soloed
        self._give_way(bool(self._soloed - before))

    def _give_way(self, to_another: bool) -> None:
        """Play takes whichever was chosen last: calls, a box or a soloed stem."""
        if to_another and self.picked_calls and not self.focus.value.hearing:
            self.pick(())

"""The open recording and everything about it. Views observe this, and never each other."""

from dataclasses import dataclass, replace

import numpy as np
from psygnal import Signal

from workbench.audio.clock.settings import ClockSettings
from workbench.audio.recording import Channel, Recording
from workbench.audio.response import Response
from workbench.audio.sound import Sound, Sum
from workbench.core.errors import WorkbenchError
from workbench.document.focus import Focus
from workbench.document.mix import Mix
from workbench.document.navigation import within
from workbench.document.value import Value
from workbench.document.work import Work
from workbench.pictures.display import DisplaySettings
from workbench.pictures.region import Region
from workbench.pictures.render import Layer, Scene, fitted_display
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation, Stem, StemPath
from workbench.separation.running.live import LONGEST_VIEW

_SHOWN_WHOLE = 1 << 21  # samples; a longer recording opens on its first few seconds
_FIRST_SAMPLES = 1 << 19


@dataclass(frozen=True)
class Pointer:
    """What lies under the mouse. The waveform has no frequency or level to give."""

    sample: float
    hertz: float | None = None
    level: float | None = None
    velocities: tuple[float, float] | None = None
    """Vξ and Va, per second, if the picture is coloured by them. NaN in clicks and noise."""


@dataclass(frozen=True)
class OpenedChannel:
    """A channel with a first view and colours that suit it. Making one reads the file."""

    channel: Channel
    view: Region
    display: DisplaySettings
    peak: float

    @classmethod
    def of(cls, channel: Channel, view: Region | None = None) -> "OpenedChannel":
        length = channel.stop if channel.stop <= _SHOWN_WHOLE else _FIRST_SAMPLES
        view = view or Region(0, length, 0.0, channel.rate / 2)
        first = channel.read(view.start, min(view.stop, view.start + _SHOWN_WHOLE))
        return cls(channel, view, fitted_display(channel, view), float(np.abs(first).max()))

    @property
    def notices(self) -> tuple[str, ...]:
        recording = self.channel.recording
        if self.peak > 0:
            return recording.notices
        advice = " Try another channel." if recording.channels > 1 else ""
        return (*recording.notices, f"Channel {self.channel.number} is silent here.{advice}")


class Document:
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

    stems_changed = Signal()
    scene_changed = Signal()

    def __init__(self) -> None:
        self.channel: Channel | None = None
        self.peak = 1.0
        self.view = Value(Region(0, 1, 0.0, 1.0))
        self.selection = Value[Region | None](None)
        self.playhead = Value(0)
        self.pointer = Value[Pointer | None](None)
        self.display = Value(DisplaySettings())
        self.recipe = Value(Recipe.named())
        self.work = Value(Work())
        self.mix = Value(Mix())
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
        self.focus = Value(Focus())
        self.draft: Scene | None = None
        """While an edit is being announced, a scene like the new one that is quicker to draw."""
        self._focused: tuple[str, ...] = ()
        for signal in (self.opened, self.work.changed, self.level.changed, self.live.changed):
            signal.connect(self._drop_what_is_gone)
            signal.connect(self.stems_changed)
        for signal in (self.stems_changed, self.mix.changed, self.focus.changed):
            signal.connect(self.scene_changed)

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
    def audition(self) -> Sound | None:
        """The components that are heard in place of the stems, if any."""
        focus, grouped = self.focus.value, self.grouped
        return grouped.sum_of(focus.picked) if grouped and focus.hearing and focus.picked else None

    @property
    def stems(self) -> tuple[Stem, ...]:
        return self.shown.stems if self.shown else ()

    @property
    def scene(self) -> Scene:
        too_long = self.live.value and self.view.value.length > LONGEST_VIEW
        if not self.shown or self.mix.value.mixture or too_long:
            return Scene(self.sound)
        gains = self.mix.value.gains(self.stems)
        layers = tuple(
            Layer(stem.sound, stem.colour, gain)
            for stem, gain in zip(self.stems, gains, strict=True)
        )
        excerpt = self.shown.excerpt
        lit, grouped = self.focus.value.lit, self.grouped
        span = (excerpt.start, excerpt.stop)
        return Scene(self.sound, layers, span, grouped.sum_of(lit) if grouped and lit else None)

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
        self.display.set(
            replace(opening.display, q=self.display.value.q, colours=self.display.value.colours)
        )
        self.view.set(opening.view)
        self.channel, self.peak = opening.channel, opening.peak or 1.0
        self.opened.emit()

    def show(self, region: Region) -> None:
        self.view.set(within(region, self.whole))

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
            if len(new.nested) < len(old.nested):
                self.noticed.emit(
                    "A stem that had been separated again has changed, so its parts are gone. "
                    "Undo brings them back."
                )

    def _drop_what_is_gone(self) -> None:
        """Reset the focus, level and source if an edit or undo removed what they name."""
        sounds = tuple(piece.sound.key for piece in self.grouped.pieces) if self.grouped else ()
        if sounds != self._focused:
            self._focused = sounds
            self.focus.set(Focus())
        if not self.grouped:
            self.level.set(())
        if self.source.value not in (self.separation.paths if self.separation else ()):
            self.source.set(None)

"""In the Group layout, a box on the pictures selects the components that lie in it."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtGui import QPainter

from workbench.audio.sound import Sound
from workbench.core.arrays import energy_of
from workbench.core.wording import counted
from workbench.gui.main_window.docks import GROUP
from workbench.gui.shell import Shell
from workbench.gui.views.base import TimeView
from workbench.gui.views.marks import hint
from workbench.pictures.region import Region
from workbench.playback.band import band_of
from workbench.separation.model.result import Separation

_MOSTLY = 0.5  # of a component's energy


class BoxPicker:
    """Calls are left out: they can be pointed at one by one."""

    def __init__(self, shell: Shell, view: TimeView) -> None:
        self._shell, self._document, self.worker = shell, shell.document, shell.worker()
        view.overlays.append(self._explain)
        shell.document.selection.changed.connect(self._follow_box)
        shell.document.picked_changed.connect(view.repaint_marks)

    @property
    def _grouped(self) -> Separation | None:
        grouped, grouping = self._document.grouped, self._shell.layout.value == GROUP
        usable = grouped and grouping and not (grouped.in_blocks or self._document.calls.every)
        return grouped if usable else None

    def _follow_box(self) -> None:
        self.worker.cancel()
        if (grouped := self._grouped) and (box := self._document.selection.value):
            sounds = [piece.sound for piece in grouped.pieces]
            self.worker.compute(partial(mostly_within, sounds, box), partial(self._pick, grouped))

    def _pick(self, grouped: Separation, components: list[int]) -> None:
        if grouped is self._grouped:
            self._document.focus.set(self._document.focus.value.picking(components))

    def _explain(self, view: TimeView, painter: QPainter) -> None:
        if self._grouped and self._shell.actions["Select"].isChecked():
            words = "Drag a box around a sound to select the components that lie mostly in it"
            if count := len(self._document.focus.value.picked):
                words = f"{counted(count, 'component')} · A plays · N makes a stem · 0 takes away"
            hint(view, painter, words)


def mostly_within(sounds: Sequence[Sound], box: Region) -> list[int]:
    """The indices of the sounds that have most of their energy in the box."""

    def inside(sound: Sound) -> float:
        span = max(box.start, sound.start), min(box.stop, sound.stop)
        return sum(map(energy_of, band_of(sound, box.low, box.high).chunks(*span)))

    return [index for index, one in enumerate(sounds) if inside(one) > _MOSTLY * one.energy()]

"""Draws pitch tracks on the pictures, and relinks, splits or swaps them by click."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPainter

from workbench.gui.shell import Shell
from workbench.gui.views import tracks as drawing
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.gestures import SelectGesture
from workbench.gui.views.marks import tag
from workbench.gui.views.stack import ViewStack
from workbench.separation.model.result import Separation
from workbench.separation.model.tracks import (
    StemTrack,
    given_away,
    other_group,
    stem_tracks,
    swapped_from,
    write_tracks,
)

Keys = Qt.KeyboardModifier


class ContourEditor:
    def __init__(self, shell: Shell, views: ViewStack, aside: Callable[[], bool]) -> None:
        """Tracks are hidden while `aside` is true, as when measurements take the clicks."""
        self._aside = aside
        self._shell = shell
        self._document = document = shell.document
        self._views = views
        self.stretches: list[StemTrack] = []
        self._hovered: StemTrack | None = None
        add = partial(shell.action, when=lambda: self.stretches)
        self._tracks = add("View", "Pitch tracks", self.repaint, keys="T", checkable=True)
        self._tracks.setChecked(True)
        self._supports = add("View", "Supports", self.repaint, keys="Shift+T", checkable=True)
        shell.menus["Components"].addSeparator()
        add(
            "Components",
            "Split at the playhead",
            self._split_picked,
            keys="X",
            when=lambda: document.focus.value.picked,
        )
        add("Components", "Swap from the playhead on", self._swap_at_playhead, keys="W")
        add("File", "Export pitch tracks…", self._export)
        for view in views.pictures:
            view.overlays.insert(0, self._draw)
            view.tools.insert(0, self._offer)
            view.pointed.connect(partial(self._hover, view))
        document.stems_changed.connect(self._follow)

    def give_away(self, stretch: StemTrack, sample: int) -> None:
        moved = given_away(self._level(stretch).grouping, stretch, sample)
        self._document.regroup("Give a track away", moved, stretch.level)

    def split(self, stretch: StemTrack, sample: int) -> None:
        level = self._level(stretch)
        if level.pieces[stretch.index].spans(sample):
            cut = level.grouping.cut(stretch.index, sample)
            self._document.regroup("Split a track", cut, stretch.level)

    def swap(self, stretch: StemTrack, sample: int) -> None:
        level, id = self._level(stretch), stretch.group.id
        swapped = swapped_from(level, sample, id, other_group(level.grouping, id).id)
        self._document.regroup("Swap from here on", swapped, stretch.level)

    def _level(self, stretch: StemTrack) -> Separation:
        assert self._document.separation
        return self._document.separation.levels()[stretch.level]

    def _split_picked(self) -> None:
        document, sample = self._document, self._document.playhead.value
        if grouped := document.grouped:
            grouping = grouped.grouping
            for index in sorted(document.focus.value.picked):
                if grouped.pieces[index].spans(sample):
                    grouping = grouping.cut(index, sample)
            if grouping is grouped.grouping:
                self._shell.say("Put the playhead inside a selected component to split it there.")
            document.regroup("Split", grouping)

    def _swap_at_playhead(self) -> None:
        level = self._document.level.value
        first = min(self.stretches, key=lambda one: (one.level != level, not one.group.id))
        self.swap(first, self._document.playhead.value)

    def _export(self) -> None:
        shell, separation = self._shell, self._document.separation
        path = shell.ask_to_save("Export the pitch tracks", " tracks.csv", {".csv": "CSV table"})
        if path and separation:
            shell.export(lambda: write_tracks(path, separation), f"The tracks are in {path}")

    def _follow(self) -> None:
        separation = self._document.separation
        self.stretches, self._hovered = stem_tracks(separation) if separation else [], None
        self._shell.refresh_actions()
        self.repaint()

    def repaint(self) -> None:
        for view in self._views.pictures:
            view.repaint_marks()

    def _at(self, view: TimeView, point: QPointF | None) -> StemTrack | None:
        selecting = self._shell.actions["Select"].isChecked()
        if point is None or not selecting or not self._tracks.isChecked() or self._aside():
            return None
        return drawing.stretch_at(view, self.stretches, point)

    def _hover(self, view: TimeView, point: QPointF | None) -> None:
        self._hovered = self._at(view, point)

    def _offer(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        stretch = self._at(view, event.position())
        if not stretch or event.button() != Qt.MouseButton.LeftButton:
            return None
        keys, sample = event.modifiers(), round(view.sample_at(event.position()))
        edit = self.swap if keys & Keys.ControlModifier else self.give_away
        edit = self.split if keys & Keys.ShiftModifier else edit
        return SelectGesture(
            view,
            event.position(),
            lambda: edit(stretch, sample) if stretch in self.stretches else None,
        )

    def _draw(self, view: TimeView, painter: QPainter) -> None:
        if not self.stretches or self._aside():
            return
        if self._supports.isChecked():
            drawing.draw_supports(view, painter, self.stretches)
        elif self._tracks.isChecked():
            drawing.draw_tracks(view, painter, self.stretches, self._hovered)
        if view is self._views.spectrogram:
            corner = view.area.topLeft() + QPointF(96, 0)
            if words := self._hint():
                tag(painter, corner, words)

    def _hint(self) -> str:
        if stretch := self._hovered:
            other = other_group(self._level(stretch).grouping, stretch.group.id)
            return f"Click: give to {other.name} · Shift: split here · Ctrl: swap from here on"
        if self._supports.isChecked():
            return "Supports; white where they overlap"
        return "Click a track to mend it" if self._tracks.isChecked() else ""

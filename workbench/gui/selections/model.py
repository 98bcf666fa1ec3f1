"""The open recording's selections in the order shown, and which of them is chosen."""

from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import Any

import numpy as np
from psygnal import Signal

from workbench.core.arrays import Floats
from workbench.document.navigation import showing
from workbench.document.opened import OpenedChannel
from workbench.document.value import Value
from workbench.gui.selections.editing import region_of
from workbench.gui.shell import Shell
from workbench.pictures.region import Region
from workbench.tables.selections.table import NO_SELECTIONS, Key, Selection, Selections


class SelectionsModel:
    changed = Signal()
    """There are other `rows`, or they are in another order."""

    def __init__(self, shell: Shell) -> None:
        self._shell = shell
        self._document = document = shell.document
        self._worker = shell.worker()
        self.table = NO_SELECTIONS
        self.rows: list[Selection] = []
        self.places: dict[Key, int] = {}
        """Where in `rows` each key is."""
        self.boxes = _boxes([])
        """The begin, end, low, high and channel of each of `rows`."""
        self.chosen = Value[Selection | None](None)
        """The row that is the document's dashed box."""
        self.picked: frozenset[Key] = frozenset()
        """The keys that Delete and Label act on: the chosen row, and any marked with it."""
        self._path = Path()
        self._key: Callable[[Selection], Any] = attrgetter("key")
        self._descending = False
        self._last = -1.0  # the place that stepping goes on from; between two after a deletion
        document.work.changed.connect(self._follow_work)
        document.opened.connect(self._follow_work)
        document.replaced.connect(self._forget)
        document.selection.changed.connect(self._follow_selection)

    def edit(self, name: str, table: Selections) -> None:
        self._document.edit(name, replace(self._document.work.value, selections=table))

    def row(self, key: Key) -> Selection | None:
        return self.rows[self.places[key]] if key in self.places else None

    def region_of(self, row: Selection) -> Region | None:
        return region_of(row, self._document.whole, self._document.rate)

    def sort(self, key: Callable[[Selection], Any], descending: bool) -> None:
        self._key, self._descending = key, descending
        self._list()

    def neighbour(self, step: int) -> Selection | None:
        """The row after or before the last one chosen."""
        place = int(np.floor(self._last) + 1 if step > 0 else np.ceil(self._last) - 1)
        return self.rows[place] if 0 <= place < len(self.rows) else None

    def hold(self, row: Selection | None) -> None:
        """Make `row` the document's selection, without moving the view."""
        self.picked = frozenset([row.key] if row else [])
        if row:
            self._last = self.places[row.key]
        self.chosen.set(row)
        self._document.selection.set(self.region_of(row) if row else None)
        self._shell.refresh_actions()

    def choose(self, row: Selection, then: Callable[[], object] = lambda: None) -> None:
        """Select `row` and show it, on its own channel. Calls `then` once it is in view."""
        document, region = self._document, self.region_of(row)
        self._worker.cancel()
        self.hold(row)
        channel = document.channel
        if not channel or not region or row.channel > channel.recording.channels:
            document.selection.set(None)
            self._shell.say(f"Selection {row.number} lies outside this recording.")
            return
        document.show(showing(region, document.view.value))
        document.playhead.set(region.start)
        if row.channel == channel.number:
            then()
            return
        other, view = channel.recording.channel(row.channel), document.view.value

        def show(opening: OpenedChannel) -> None:
            document.show_channel(opening)
            then()

        self._worker.compute(lambda: OpenedChannel.of(other, view), show)

    def _forget(self) -> None:
        self._worker.cancel()
        self.hold(None)
        self._last = -1.0

    def _follow_work(self) -> None:
        table, recording = self._document.work.value.selections, self._document.recording
        path = recording.path if recording else Path()
        if table is not self.table or path != self._path:
            self._path = path
            self._list()

    def _list(self) -> None:
        self.table = self._document.work.value.selections
        self.rows = sorted(self.table.of(self._path), key=self._key, reverse=self._descending)
        self.places = {row.key: place for place, row in enumerate(self.rows)}
        self.boxes = _boxes(self.rows)
        self._last = min(self._last, len(self.rows) - 0.5)
        self.changed.emit()
        if chosen := self.chosen.value:
            moved = (row for row in self.rows if row.number == chosen.number)  # to another channel
            self.hold(self.row(chosen.key) or next(moved, None))
            if not self.chosen.value:
                self._last = np.ceil(self._last) - 0.5
        self._shell.refresh_actions()

    def _follow_selection(self) -> None:
        chosen = self.chosen.value
        if chosen and self._document.selection.value != self.region_of(chosen):
            self.picked = frozenset()
            self.chosen.set(None)
            self._shell.refresh_actions()


def _boxes(rows: list[Selection]) -> Floats:
    fields = ("begin", "end", "low", "high", "channel")
    boxes = np.array([list(map(attrgetter(field), rows)) for field in fields], float).T
    boxes[boxes[:, 2] == boxes[:, 3], 2:4] = 0, np.inf
    boxes[np.isnan(boxes)] = np.inf
    return boxes

"""The state of a review that its views share: what is listed, what is chosen, and the verdicts."""

import getpass
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

import numpy as np
from psygnal import Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from workbench.calls.call import ACCEPTED, DISPUTED, DRAWN, REJECTED, REPLACED, UNCHECKED
from workbench.core.arrays import Floats, Integers
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress
from workbench.document.value import Value
from workbench.gui.review.status import Note
from workbench.gui.shell import Shell
from workbench.review.deployment import Deployment
from workbench.review.filtering import CallFilter, in_order_of_time, sorted_by
from workbench.review.precision import Sample, stored_samples
from workbench.review.steps import Step
from workbench.review.table import UNTRACED, Rows, TextColumn

SortKey = Callable[[], Floats | Integers | TextColumn]
T = TypeVar("T")


class Change(NamedTuple):
    """Something other than verdicts that can be undone, as a `Step` can."""

    do: Callable[[], None]
    undo: Callable[[], None]
    rows: Sequence[int] = ()


class ReviewSession:
    """`shown` are the rows that pass the `filter`, in order, or a list of its own with a `title`.

    A call stays listed after a verdict, even one that fails the filter, until the filter changes.
    `current` is the last of the `selected` rows.
    """

    shown_changed = Signal()
    selection_changed = Signal()
    sample_changed = Signal()

    focus_wanted = Signal()
    """Typing is over, and the keys should work on the list again."""

    chosen = Signal(int, bool)
    """This row is to be shown in its recording, and whether it is to be played."""

    def __init__(self, shell: Shell, deployment: Deployment, history: QUndoStack) -> None:
        self._shell, self.deployment, self._history = shell, deployment, history
        self.filter = Value(CallFilter())
        self.current = Value[int | None](None)
        self.note = Value[Note | None](None)
        """What the status line says of the task in hand."""
        self.remark = Value("")
        """And of the last verdict, until anything else is done."""
        self.selected: list[int] = []
        self.place = 0
        """Where in `shown` the current row is, or last was."""
        self.title = ""
        self.is_open = True
        self.sample: Sample | None = None
        self.sample_rows: list[int] = []
        self._sorting: tuple[SortKey | None, bool] = None, False
        self._order = self._by_time = in_order_of_time(deployment.calls)
        self.shown = self._order[self.filter.value.passing(deployment.calls)[self._order]]
        with suppress(WorkbenchError):  # the deployment's notices name the damage
            if not deployment.blind and (samples := stored_samples(deployment.store)):
                self.sample_rows = samples[-1].rows(deployment)
                self.sample = samples[-1].counted(deployment, self.sample_rows)
        self.filter.changed.connect(self.show_filtered)
        deployment.changed.connect(self._follow_verdicts)

    @property
    def reviewer(self) -> str:
        """By default, the name under which the user is logged in."""
        name = ""
        with suppress(OSError, KeyError):
            name = getpass.getuser()
        return self.deployment.blind or str(self._shell.preferences.value("reviewer", name))

    @reviewer.setter
    def reviewer(self, name: str) -> None:
        self._shell.preferences.setValue("reviewer", name)

    def show_filtered(self) -> None:
        self.title = ""
        self._show(self._order[self.filter.value.passing(self.deployment.calls)[self._order]])
        if not np.isin(self.selected, self.shown).all() or not self.selected:
            self.select([])
            if len(self.shown):
                self.choose(self.shown[0], play=False)

    def list_filtered(self, wanted: CallFilter) -> None:
        """Even if it is the filter already."""
        self.filter.set(wanted)
        self.show_filtered()
        self.focus_wanted.emit()

    def show_only(self, rows: Rows, title: str) -> None:
        """List these rows in this order, until the filter changes."""
        self.title = title
        self._show(np.asarray(rows, int))

    def sort(self, key: SortKey | None, descending: bool) -> None:
        """By the column that `key` gives, or by time."""
        self._sorting = key, descending
        self._sort()
        listed = np.zeros(len(self.deployment.calls), bool)
        listed[self.shown] = True
        self._show(self._order[listed[self._order]])

    def select(self, rows: Sequence[int]) -> None:
        """Without moving the views."""
        self.selected = list(map(int, rows))
        self.remark.set("")
        self._find_place()
        self.current.set(self.selected[-1] if self.selected else None)
        self.selection_changed.emit()

    def choose(self, row: int, play: bool = True, along_with: Sequence[int] = ()) -> None:
        """Select a call, and show it in its recording."""
        self.select([*along_with, row])
        self.chosen.emit(int(row), play)

    def step(self, by: int) -> None:
        if len(self.shown):
            place = self.place + by * bool(self.selected)
            self.choose(self.shown[min(max(place, 0), len(self.shown) - 1)])

    @property
    def upcoming(self) -> int | None:
        return int(self.shown[self.place + 1]) if self.place + 1 < len(self.shown) else None

    def new_step(self) -> Step:
        return Step(self.deployment, self.reviewer)

    def accept(self) -> None:
        self._judge("Accept", self.new_step().judge(self.selected, ACCEPTED))

    def reject(self) -> None:
        self._judge("Reject", self.new_step().judge(self.selected, REJECTED))

    def relabel(self, kind: str) -> None:
        self._judge("Relabel", self.new_step().relabel(self.selected, kind))

    def clear_verdict(self) -> None:
        found = [row for row in self.selected if self.deployment.calls.verdict[row] != DRAWN]
        self.do("Clear the verdict", self.new_step().judge(found, UNCHECKED))
        calls = self.deployment.calls
        if kept := [row for row in found if calls.verdict[row] != UNCHECKED]:
            name = calls.reviewer[kept[0]]
            self.remark.set(f"Only your own verdict can be cleared, so that of {name} stays.")

    def do(self, name: str, step: Step | Change) -> None:
        """Store the verdicts, as one step of undo."""
        self.remark.set("")
        if step:
            step.do()
            self.push(_StepCommand(name, step, self._replay))

    def start(self, title: str, work: Callable[[Progress], T], finish: Callable[[T], None]) -> None:
        """Run a job, whose result is dropped if the review has ended by then."""

        def conclude(result: T) -> None:
            if self.is_open:
                self._shell.attempt(lambda: finish(result))

        self._shell.jobs.start(title, work, conclude)

    def push(self, command: QUndoCommand) -> None:
        self._history.push(command)

    def draw_sample(self, size: int) -> None:
        """From the detectors' calls that pass the filter, whatever their verdicts."""
        deployment, wanted = self.deployment, self.filter.value
        calls = deployment.calls
        passing = wanted.passing_any_verdict(calls)
        if wanted.kind in calls.kind.names:  # as detected, not as relabelled
            passing &= calls.called_as(wanted.kind)
        sample = Sample.draw(deployment, np.flatnonzero(passing), size, str(wanted), self.reviewer)
        self.sample_rows = sample.rows(deployment)
        self.sample = sample.counted(deployment, self.sample_rows)
        self.show_sample()
        self.sample_changed.emit()

    def show_sample(self) -> None:
        """List the sample, and go to its first call that has no verdict."""
        rows, verdicts = self.sample_rows, self.deployment.calls.verdict
        self.note.set(None)
        self.show_only(rows, "Random sample")
        self.choose(next((row for row in rows if verdicts[row] == UNCHECKED), rows[0]))

    def _judge(self, name: str, step: Step) -> None:
        places = np.flatnonzero(np.isin(self.shown, self.selected))
        self.do(name, step)
        self.place = int(places.max(initial=self.place))
        calls = self.deployment.calls
        disputed = [row for row in self.selected if calls.verdict[row] == DISPUTED]
        remarks = [f"That call is now disputed ({calls.reviewer[row]})." for row in disputed[:1]]
        if any(calls.kind[row] == UNTRACED for row in self.selected):
            remarks.append("Nothing was traced there to judge. Draw the whistle with R.")
        elif (row := self.upcoming) is None:
            remarks.append("That was the last call in the list.")
        else:
            self.choose(row)
        self.remark.set(" ".join(remarks))

    def _replay(self, run: Callable[[], None], rows: Sequence[int]) -> bool:
        """Undo or redo a step, and show the call that it concerns. Returns whether that worked."""
        try:
            run()
        except WorkbenchError as error:
            self._shell.report(error)
            return False
        verdicts = self.deployment.calls.verdict
        present = [row for row in rows if verdicts[row] != REPLACED]
        if rows:
            self.choose((present or rows)[0], play=False)
        return True

    def _follow_verdicts(self) -> None:
        calls, wanted = self.deployment.calls, self.filter.value
        if len(self._order) != len(calls):
            self._sort()
        if not self.title:
            listed = wanted.passing(calls)
            if wanted.type is None:
                listed[self.shown] |= ~calls.verdict.among([REPLACED])[self.shown]
            if listed.sum() != len(self.shown) or not listed[self.shown].all():
                self._show(self._order[listed[self._order]])
        if self.sample:
            with suppress(WorkbenchError):  # the count is stored again with the next verdict
                self.sample = self.sample.counted(self.deployment, self.sample_rows)
            self.sample_changed.emit()

    def _sort(self) -> None:
        if len(self._by_time) != len(self.deployment.calls):
            self._by_time = in_order_of_time(self.deployment.calls)
        (key, descending), order = self._sorting, self._by_time
        self._order = sorted_by(key(), order, descending) if key else order[:: 1 - 2 * descending]

    def _show(self, rows: Integers) -> None:
        self.shown, self.place = rows, 0
        self.remark.set("")
        self._find_place()
        self.shown_changed.emit()

    def _find_place(self) -> None:
        if self.selected and len(found := np.flatnonzero(self.shown == self.selected[-1])):
            self.place = int(found[0])


class _StepCommand(QUndoCommand):
    """For a step that has been done already, so that a failure to store it is never listed."""

    def __init__(
        self,
        name: str,
        step: Step | Change,
        replay: Callable[[Callable[[], None], Sequence[int]], bool],
    ) -> None:
        super().__init__(name)
        self._step, self._replay, self._done = step, replay, True

    def undo(self) -> None:
        if self._done:
            self._done = not self._replay(self._step.undo, self._step.rows)

    def redo(self) -> None:
        if not self._done:
            self._done = self._replay(self._step.do, self._step.rows)

"""Checking stretches fully: each is listed page by page, with its calls, and then marked."""

from functools import partial

import numpy as np
from PySide6.QtWidgets import QInputDialog

from workbench.calls.call import UNCHECKED
from workbench.calls.matching import Box
from workbench.core.errors import WorkbenchError
from workbench.core.wording import counted
from workbench.gui.review.session import Change, ReviewSession
from workbench.gui.review.status import Note
from workbench.gui.shell import Shell
from workbench.review.filtering import CallFilter
from workbench.review.steps import signature
from workbench.review.stretches import (
    MOST_MINUTES,
    Stretch,
    add_stretch,
    draw_minutes,
    mark_checked,
    stored_stretches,
)
from workbench.review.table import PAGE
from workbench.validating.outcomes import mark_outcomes
from workbench.validating.scoring import Validation, validate
from workbench.validating.truth import truth_from_review

_PAGE_SECONDS, _PAGE_HERTZ = 5.0, 25_000.0
_USUAL_MINUTES = 10


class StretchChecker:
    def __init__(self, shell: Shell, session: ReviewSession) -> None:
        self._shell, self._session, self._deployment = shell, session, session.deployment
        self._index = session.deployment.index

    def check_minutes(self) -> None:
        """Go on with those that were drawn, or else draw more."""
        if all(one.checked for one in self._minutes()):
            question = (
                "In each minute, judge every call and draw every whistle that was missed.\n"
                "That gives the recall. It takes some 100 calls to know it to 10 points.\n\n"
                "Minutes to check:"
            )
            count, given = QInputDialog.getInt(
                self._shell.window,
                "Check random minutes",
                question,
                _USUAL_MINUTES,
                1,
                MOST_MINUTES,
            )
            if not given:
                return
            draw_minutes(self._index, count)
        self._go_on()

    def check_here(self) -> None:
        """The span of the box in the views, or else all of the chosen call's recording."""
        if (row := self._session.current.value) is None:
            raise WorkbenchError("Choose a call in the recording that you will check.")
        document = self._shell.document
        box = document.selection.value
        span = (box.start / document.rate, box.stop / document.rate) if box else (0, np.inf)
        self._show(add_stretch(self._index, int(self._deployment.calls.file[row]), *span))

    def _minutes(self) -> list[Stretch]:
        return [one for one in stored_stretches(self._index) if one.random]

    def _go_on(self) -> None:
        if waiting := [one for one in self._minutes() if not one.checked]:
            self._show(waiting[0])
        else:
            truth = partial(truth_from_review, self._index, only_random=True)
            self._session.start(
                "Validating", lambda step: validate(self._index, truth(), step), self._conclude
            )

    def _show(self, stretch: Stretch) -> None:
        top = min(self._deployment.files[stretch.file].rate / 2, _PAGE_HERTZ)
        starts = np.arange(stretch.start, stretch.end, _PAGE_SECONDS).tolist()
        pages = [Box(start, min(start + _PAGE_SECONDS, stretch.end), 0, top) for start in starts]
        rows = self._deployment.calls.marks_for(PAGE, [(stretch.file, page) for page in pages])
        self._deployment.changed.emit()
        self._session.list_filtered(CallFilter(stretch=(stretch.file, stretch.start, stretch.end)))
        self._session.choose(rows[0], play=False)
        title = f"{stretch.start:g} to {stretch.end:g} s"
        if stretch.random:
            minutes = self._minutes()
            title = f"Minute {sum(one.checked for one in minutes) + 1} of {len(minutes)}"
        text = f"{title}. Go down the list: judge each call, and draw missed whistles with R."
        self._session.note.set(Note(text, "Fully checked", partial(self._finish, stretch)))

    def _finish(self, stretch: Stretch) -> None:
        session, calls = self._session, self._deployment.calls
        wanted = CallFilter(verdict=UNCHECKED, stretch=(stretch.file, stretch.start, stretch.end))
        if len(left := np.flatnonzero(wanted.passing(calls) & calls.counted)):
            session.choose(left[calls.start[left].argmin()])
            session.remark.set(f"First give a verdict on {counted(len(left), 'more call')}.")
            return
        mark = partial(mark_checked, self._index, stretch, signature(session.reviewer))

        def unmark() -> None:
            mark_checked(self._index, stretch, "")
            self._show(stretch)

        session.do("Mark as fully checked", Change(mark, unmark))
        if stretch.random:
            self._go_on()
        else:
            session.note.set(Note("Marked. It now counts in Validate against checked stretches."))

    def _conclude(self, found: Validation) -> None:
        mark_outcomes(self._deployment, found)
        self._session.list_filtered(CallFilter())
        minutes = counted(len(self._minutes()), "random minute")
        self._session.note.set(Note(f"From {minutes}. {' '.join(map(str, found.scores))}"))

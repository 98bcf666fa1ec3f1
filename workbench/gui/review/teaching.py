"""Teaching in the review: the unchecked calls are judged again, as one step that can be undone."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.calls.call import DISPUTED, UNCHECKED
from workbench.core.arrays import Integers
from workbench.core.progress import Progress
from workbench.core.wording import counted
from workbench.gui.review.session import Change, ReviewSession
from workbench.gui.review.status import Note
from workbench.gui.shell import Shell
from workbench.review.filtering import CallFilter
from workbench.review.rejudging import Judgement

if TYPE_CHECKING:  # scikit-learn and the tracer are slow to import, so a job does that
    from workbench.calls.taught import TaughtDetector
    from workbench.teaching.lesson import Teacher

_KINDS = {".detector": "Taught detector"}
_TO_CHECK = "Most telling first"


class _Outcome(NamedTuple):
    """With no judgement `after`, nothing could be taught yet."""

    before: Judgement
    after: Judgement | None
    to_check: Integers
    text: str = ""
    cautions: tuple[str, ...] = ()


class Teaching:
    def __init__(self, shell: Shell, session: ReviewSession) -> None:
        self._shell, self._session, self._deployment = shell, session, session.deployment

    def begin(self) -> None:
        if (detector := self._deployment.index.detector) and not self._deployment.blind:
            source = detector.taught_from
            self._shell.announce(f"The unchecked calls are judged as was taught from {source}.")

    def teach(self) -> None:
        def work(progress: Progress) -> _Outcome:
            from workbench.teaching.lesson import TooFewExamples

            teacher, before = self._teacher()
            try:
                lesson = teacher.teach(progress=progress)
            except TooFewExamples as lack:
                text = f"{lack} Judge the first 20 or more in this list, and press Teach again."
                return _Outcome(before, None, teacher.to_check(before), text)
            after = teacher.judgement(lesson.detector)
            return _Outcome(
                before, after, teacher.to_check(after), lesson.comparison, lesson.notices
            )

        self._session.start("Teaching", work, partial(self._finish, "Teach"))

    def ask_to_use(self) -> None:
        kinds = "Detectors (*.detector);;All files (*)"
        if path := self._shell.ask_to_open("Use a taught detector", kinds):
            from workbench.calls.taught import read_detector

            self._use("Use a taught detector", partial(read_detector, path))

    def forget(self) -> None:
        self._use("Forget what was taught", lambda: None)

    def ask_to_save(self) -> None:
        from workbench.calls.taught import write_detector

        detector = self._deployment.index.detector
        path = self._shell.ask_to_save("Save the taught detector", ".detector", _KINDS)
        if path and detector:
            write_detector(path, detector)
            self._shell.announce(
                f"Saved {path}. To measure other recordings with it, choose it as Detector in "
                "Process a folder."
            )

    def _teacher(self) -> tuple["Teacher", Judgement]:
        from workbench.teaching.lesson import Teacher

        teacher = Teacher(self._deployment)
        return teacher, teacher.judgement(self._deployment.index.detector)

    def _use(self, name: str, read: Callable[[], "TaughtDetector | None"]) -> None:
        def work(_: Progress) -> _Outcome:
            detector, (teacher, before) = read(), self._teacher()
            after = teacher.judgement(detector)
            return _Outcome(before, after, teacher.to_check(after))

        self._session.start("Judging", work, partial(self._finish, name))

    def _finish(self, name: str, outcome: _Outcome) -> None:
        if not outcome.after:
            self._list(outcome.to_check, _TO_CHECK)
            self._session.note.set(Note(outcome.text))
            return

        def undo() -> None:
            self._deployment.use(outcome.before)
            self._shell.say()
            self._session.note.set(None)
            self._session.list_filtered(CallFilter())

        self._session.do(name, Change(partial(self._apply, outcome, outcome.after), undo))
        self._shell.announce(" ".join(outcome.cautions))

    def _apply(self, outcome: _Outcome, after: Judgement) -> None:
        self._deployment.use(after)
        free = self._deployment.calls.verdict.among((UNCHECKED, DISPUTED))[after.rows]
        flipped = free & (after.called != outcome.before.called)
        gone, raised = after.rows[flipped & ~after.called], after.rows[flipped & after.called]
        text = (
            f"{counted(len(gone), 'call')} set aside, and {counted(len(raised), 'other sound')} "
            f"raised. {outcome.text}"
        )

        def list_changes() -> None:
            self._list(np.sort(after.rows[flipped]), "Changed")
            self._session.note.set(Note(text, "Check more", list_telling))

        def list_telling() -> None:
            self._list(outcome.to_check, _TO_CHECK)
            self._session.note.set(Note(text, "List changes" * bool(flipped.any()), list_changes))

        list_telling()

    def _list(self, rows: Integers, title: str) -> None:
        self._session.show_only(rows, title)
        if len(rows):
            self._session.choose(rows[0], play=False)
        self._session.focus_wanted.emit()

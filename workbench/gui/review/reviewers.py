"""A second reviewer: the blind pass, agreement, and the list of disputes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QInputDialog

from workbench.calls.call import DISPUTED
from workbench.calls.reviewers import JOINT
from workbench.core.errors import WorkbenchError
from workbench.gui.review.session import ReviewSession
from workbench.gui.review.status import Note
from workbench.gui.shell import Shell
from workbench.review.agreement import Agreement, agreement
from workbench.review.filtering import EVERYTHING, CallFilter, in_order_of_time


class Reviewers:
    """`reopen` is given the folder, and the name of a reviewer who is to be blind."""

    def __init__(
        self, shell: Shell, session: ReviewSession, reopen: Callable[[Path, str], None]
    ) -> None:
        self._shell, self._session, self._deployment = shell, session, session.deployment
        self._reopen = partial(reopen, session.deployment.folder)

    def begin(self) -> None:
        """List what a blind reviewer is to check, or else compare any two reviewers."""
        deployment, session = self._deployment, self._session
        if deployment.blind:
            order = in_order_of_time(deployment.calls)
            if len(rows := order[np.isin(order, deployment.checked_by_others())]):
                session.show_only(rows, "Blind pass")
            text = f"Blind pass: {deployment.blind} sees no verdict of another reviewer's."
            session.note.set(Note(text, "End the pass", self.compare))
        elif any(JOINT in names for names in deployment.calls.reviewer.names):
            self.compare()

    def ask_for_blind_pass(self) -> None:
        question = (
            "The calls that others have checked are listed without their verdicts.\n"
            "Give your own, and then end the pass to see how well you agree.\n\nYour name:"
        )
        name, given = QInputDialog.getText(self._shell.window, "Review blind", question)
        if given and not name.strip():
            raise WorkbenchError("Type your name: each verdict is signed.")
        if given:
            self._session.reviewer = name
            self._reopen(" ".join(name.split()))

    def compare(self) -> None:
        """This ends a blind pass."""
        if self._deployment.blind:
            self._reopen("")
        else:
            work = partial(agreement, self._deployment.index)
            self._session.start("Comparing", work, self._show)

    def _show(self, found: Agreement) -> None:
        wanted = CallFilter(EVERYTHING, DISPUTED)
        button = "List the disputes" * bool(found.unsettled)
        self._session.note.set(
            Note(str(found), button, lambda: self._session.list_filtered(wanted))
        )

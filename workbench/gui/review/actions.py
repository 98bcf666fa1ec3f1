"""Opening a folder of results, and the Review menu. The rest is imported when first used."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu, QStackedWidget

from workbench.core.progress import Progress
from workbench.document.work import Work
from workbench.gui.main_window.docks import REVIEW, Docks
from workbench.gui.main_window.history import History
from workbench.gui.playback.transport import Transport
from workbench.gui.project.opening import Opener
from workbench.gui.review.level_actions import LevelActions
from workbench.gui.shell import Shell, always
from workbench.gui.views.stack import ViewStack

if TYPE_CHECKING:
    from workbench.gui.review.panel import ReviewPanel
    from workbench.review.deployment import Deployment

LABELS = ("whistle", "train", "burst pulse", "ping", "sonar sweep", "steady tone", "snaps", "noise")
"""What the keys 1 to 8 relabel a sound as."""


@dataclass(frozen=True)
class WindowParts:
    """The parts of the main window that a review drives."""

    views: ViewStack
    pages: QStackedWidget
    docks: Docks
    transport: Transport
    opener: Opener
    history: History


class ReviewActions:
    def __init__(self, shell: Shell, parts: WindowParts) -> None:
        self._shell, self._parts = shell, parts
        self.panel: ReviewPanel | None = None
        parts.opener.results_wanted.connect(self.open)
        shell.action(
            "File",
            "Open results…",
            self._ask,
            keys="Ctrl+Shift+O",
            tip="Check the calls in a folder that was measured",
            when=always,
        )
        self._add_verdicts()
        self._add_moving()
        self._add_checks()
        self._add_teaching()
        self._levels = LevelActions(shell, self)
        self._add_housekeeping()

    def open(self, path: Path, blind: str = "", then: Callable[[], object] = lambda: None) -> None:
        """A reviewer who is named as `blind` sees no verdict of another's."""

        def read(progress: Progress) -> "Deployment":
            from workbench.review.deployment import open_deployment

            return open_deployment(path, progress, blind)

        def finish(given_up: Work, deployment: "Deployment") -> None:
            self.show(deployment).viewer.given_up = given_up
            then()

        def start() -> None:
            self._shell.jobs.cancel()
            self._shell.jobs.start(
                "Opening", read, partial(finish, self._shell.document.work.value)
            )

        self._parts.opener.project.leave(start)

    def close(self) -> None:
        if panel := self.panel:
            self.panel = None
            panel.shut_down()
            self._shell.refresh_actions()

    @property
    def _in_view(self) -> bool:
        """Verdicts are given only while their list is seen."""
        return self._shell.layout.value == REVIEW

    def show(self, deployment: "Deployment") -> "ReviewPanel":
        from workbench.gui.review.panel import ReviewPanel

        self.close()
        self._shell.say(*deployment.notices)
        self._parts.opener.note(deployment.folder)
        self.panel = ReviewPanel(self._shell, self._parts, deployment, self.close, self.open)
        self._shell.refresh_actions()
        return self.panel

    def _ask(self) -> None:
        if folder := self._shell.ask_for_folder("Open a folder of results"):
            self.open(folder)

    def _add(
        self,
        text: str,
        run: Callable[["ReviewPanel"], object],
        keys: str = "",
        tip: str = "",
        picture: str = "",
        when: Callable[["ReviewPanel"], object] = lambda _: True,
        menu: QMenu | str = "Review",
    ) -> None:
        self._shell.action(
            menu,
            text,
            lambda: self.panel and run(self.panel),
            keys=keys or (),
            tip=tip,
            picture=picture,
            when=lambda: self.panel and when(self.panel),
        )

    def _add_verdicts(self) -> None:
        menu = self._shell.menus["Review"]
        add = partial(self._add, when=lambda panel: self._in_view and panel.can_judge)
        onward = ", and go on to the next"
        add("Accept", lambda p: p.session.accept(), "Y", f"It is a call{onward}", "check")
        add("Reject", lambda p: p.session.reject(), "N", f"It is not a call{onward}", "close")
        relabel = menu.addMenu("Relabel")
        relabel.setObjectName("Relabel")
        for key, kind in enumerate(LABELS, 1):
            add(f"As {kind}", partial(_relabel, kind), str(key), menu=relabel)
        add("As something else…", lambda panel: panel.ask_for_label(), "9", menu=relabel)
        add("Clear the verdict", lambda panel: panel.session.clear_verdict(), "0")
        page = partial(self._add, when=lambda panel: self._in_view and panel.gallery_shown)
        rest = "the unchecked calls on this page of the gallery, and turn it"
        page(
            "Accept the page",
            lambda p: p.gallery.accept(),
            "Shift+Y",
            f"Accept {rest}",
            "check-all",
        )
        page(
            "Reject the page",
            lambda p: p.gallery.reject(),
            "Shift+N",
            f"Reject {rest}",
            "close-box-multiple-outline",
        )

    def _add_moving(self) -> None:
        menu, add = self._shell.menus["Review"], self._add
        menu.addSeparator()
        add("Next in the list", lambda panel: panel.session.step(1), "Ctrl+Down")
        add("Previous in the list", lambda panel: panel.session.step(-1), "Ctrl+Up")
        add(
            "Play in its surroundings",
            lambda panel: panel.viewer.play(surroundings=True),
            "Shift+C",
            "Hear the recording around the call. Space plays the call alone",
            "waves",
        )

    def _add_checks(self) -> None:
        self._shell.menus["Review"].addSeparator()
        menu = self._shell.menus["Review"].addMenu("Measure accuracy")
        menu.setObjectName("Accuracy")
        menu.setToolTipsVisible(True)
        add = partial(self._add, menu=menu, when=lambda panel: not panel.session.deployment.blind)
        add(
            "Check a random sample…",
            lambda panel: panel.ask_for_sample(),
            tip="Estimate the share of the detected calls that are true, with its 95% interval",
            picture="dice-5-outline",
        )
        add(
            "List the sample",
            lambda panel: panel.session.show_sample(),
            when=lambda panel: panel.session.sample_rows,
        )
        add(
            "Check random minutes…",
            lambda panel: panel.stretches.check_minutes(),
            tip="Mark every call in minutes that are drawn at random, which gives the recall",
            picture="timer-outline",
        )
        add(
            "Check this stretch fully",
            lambda panel: panel.stretches.check_here(),
            tip="Mark every call in the span of the box, or else in the whole recording",
        )
        menu.addSeparator()
        add(
            "Validate against a table…",
            lambda panel: panel.validator.ask_for_truth(),
            tip="Give precision and recall against people's boxes or contours",
            picture="table-check",
        )
        add("Validate against checked stretches", lambda panel: panel.validator.run())
        menu.addSeparator()
        add(
            "Review blind…",
            lambda panel: panel.reviewers.ask_for_blind_pass(),
            tip="As a second reviewer, check calls without seeing the others' verdicts",
            picture="eye-off-outline",
        )
        add(
            "Compare the reviewers",
            lambda panel: panel.reviewers.compare(),
            tip="Give Cohen's kappa, and list the disputes to be settled",
            picture="account-multiple-outline",
            when=lambda _: True,
        )

    def _add_teaching(self) -> None:
        def is_free(panel: "ReviewPanel") -> bool:
            return not (panel.session.deployment.blind or self._shell.jobs.title)

        def is_taught(panel: "ReviewPanel") -> bool:
            return is_free(panel) and bool(panel.session.deployment.index.detector)

        add, tip = self._add, "Learn from the verdicts, and judge the unchecked whistles again"
        add("Teach", lambda panel: panel.teaching.teach(), "", tip, "school-outline", is_free)
        add = partial(add, menu=self._shell.menus["Review"].addMenu("Taught detector"))
        add("Save the taught detector…", lambda p: p.teaching.ask_to_save(), when=is_taught)
        add("Use a taught detector…", lambda p: p.teaching.ask_to_use(), when=is_free)
        add("Forget what was taught", lambda p: p.teaching.forget(), when=is_taught)

    def _add_housekeeping(self) -> None:
        self._shell.menus["Review"].addSeparator()
        add = self._add
        add(
            "List unmatched verdicts",
            lambda panel: panel.list_unmatched(),
            when=lambda panel: any(panel.session.deployment.index.unmatched.values()),
        )
        add(
            "Update the totals",
            lambda panel: panel.totals.update(),
            tip="Write the tables and the plot of the whole folder again, following the verdicts",
            picture="table-refresh",
            when=lambda panel: not panel.totals.running,
        )
        add("Find the recordings…", lambda panel: panel.viewer.ask_for_recordings())
        add("Close the review", lambda _: self.close())


def _relabel(kind: str, panel: "ReviewPanel") -> None:
    panel.session.relabel(kind)

"""The window in which a listener takes a test."""

import time
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QHBoxLayout, QMainWindow, QProgressBar, QWidget

from workbench.audio.sound import Clip
from workbench.core.error_log import explain
from workbench.core.errors import WorkbenchError
from workbench.gui.listening.pages import LevelCheck, Message, Page, WelcomePage
from workbench.gui.listening.sorting import MatchingPage, SortingPage
from workbench.gui.listening.trial_player import TrialPlayer
from workbench.gui.listening.trials import AbxPage, MushraPage, PairPage, TrialPage
from workbench.gui.shell import preferences
from workbench.gui.widgets import discard, enlarge, label
from workbench.gui.widgets.banner import Banner
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.gui.workers import Jobs
from workbench.listening.building import INSTRUCTIONS
from workbench.listening.plan import read_plan
from workbench.listening.ratings import REFERENCE, SORTING_KINDS
from workbench.listening.schedule import Trial
from workbench.listening.session import Session
from workbench.listening.stimuli import (
    CallStimulus,
    check,
    fingerprints,
    prepare,
    prepare_calls,
)
from workbench.listening.store import design_of, open_session
from workbench.playback.player import Player

T = TypeVar("T")
_CACHED_ITEMS = 4


class TakingWindow(QMainWindow):
    """Raises `WorkbenchError` if the plan is faulty. Faults of the sounds appear in the window."""

    def __init__(self, folder: Path, player: Player | None = None) -> None:
        plan = read_plan(folder)
        super().__init__()
        self.folder, self.plan = folder, plan
        self.session: Session | None = None
        if player is None:
            player = Player()
            player.device = str(preferences().value("device", "")) or None
        self.trial_player = TrialPlayer(self, player)
        self.trial_player.failed.connect(self.report)
        self.trial_player.changed.connect(self._clear_trouble)
        self._jobs = Jobs(self)
        self._jobs.failed.connect(self.report)
        self._jobs.changed.connect(self._hold)
        self._clips = lru_cache(_CACHED_ITEMS)(self._prepare)
        self._fingerprints: dict[str, str] = {}
        self._calls: dict[str, CallStimulus] = {}
        self._shown_at = 0.0
        self._build()
        self._welcome()

    @property
    def trial(self) -> Trial | None:
        """The trial on show. Nothing of it reaches a widget but its samples."""
        return self.session.trial if self.session and isinstance(self.page, TrialPage) else None

    @property
    def busy(self) -> bool:
        return self._jobs.title is not None

    @property
    def _silent(self) -> bool:
        return self.plan.kind in SORTING_KINDS and self.plan.judge_by == "picture"

    def report(self, error: BaseException) -> None:
        self.banner.say(explain(error), trouble=True)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._jobs.close()
        self.trial_player.stop()
        self.trial_player.keep_awake(False)
        self.trial_player.player.close()
        super().closeEvent(event)

    def _build(self) -> None:
        self.setWindowTitle("Listening test")
        self.resize(860, 600)
        menu = self.menuBar().addMenu("&Test")
        self.level_action = menu.addAction("Check the level and device", "Ctrl+L")
        self.level_action.triggered.connect(self._check_level)
        menu.addAction("Close", "Ctrl+W").triggered.connect(self.close)
        self.banner, self.place = Banner(), label(quiet=True)
        self._progress = QProgressBar(textVisible=False)
        self._progress.setFixedHeight(6)
        self._progress.setAccessibleName("Progress")
        self.page = Page("")
        centre = QWidget()
        enlarge(centre, 1.15)
        row = hbox(self.place, (self._progress, 1))
        self._column = vbox(
            row, self.banner, (self.page, 1), parent=centre, margins=(48, 20, 48, 28), spacing=18
        )
        centre.setMaximumSize(1000, 760)
        self.setCentralWidget(surround := QWidget())
        QHBoxLayout(surround).addWidget(centre)

    def _show(self, page: Page, then: Callable[[], object], place: str = "") -> None:
        self.banner.hide()
        self._column.replaceWidget(self.page, page)
        discard(self.page)
        self.page = page
        self.place.setText(place)
        self._progress.setVisible(bool(place))
        self.level_action.setEnabled(bool(place) and not self._silent)
        page.done.connect(then)
        page.show()
        page.begin()

    def _work(self, work: Callable[[], T], finish: Callable[[T], object]) -> None:
        if not self.busy:
            self.trial_player.stop()
            self._jobs.start("Working", lambda _: work(), finish)

    def _hold(self) -> None:
        """Disable the page while busy, so that an answer cannot be given twice."""
        self.page.setEnabled(not self.busy)
        self.page.setFocus()

    def _clear_trouble(self) -> None:
        if self.trial_player.playing:
            self.banner.hide()

    def _welcome(self) -> None:
        plan, self.session = self.plan, None
        saving = "Each answer is saved as you give it, so you can stop and come back later."
        instructions = plan.instructions.strip() or INSTRUCTIONS[plan.kind]
        page = WelcomePage(plan.title, f"{instructions}\n\n{saving}")
        self._show(
            page,
            lambda: self._work(partial(self._load_session, page.name.text()), self._begin_session),
        )

    def _load_session(self, name: str) -> Session:
        check(self.folder, self.plan)
        self._fingerprints = fingerprints(self.folder, self.plan)
        self._clips.cache_clear()
        session = open_session(self.folder, self.plan, design_of(self.folder, self.plan), name)
        if not session.trial:
            raise WorkbenchError(
                f"“{session.listener.name}” has finished this test. "
                "If that is someone else, type another name."
            )
        if self.plan.kind in SORTING_KINDS:
            self._calls = prepare_calls(self.folder, self.plan)
        return session

    def _begin_session(self, session: Session) -> None:
        self.session = session
        (self._introduce if self._silent else self._check_level)()

    def _prepare(self, name: str) -> dict[str, Clip]:
        item = next(item for item in self.plan.items if item.name == name)
        found = fingerprints(self.folder, self.plan.model_copy(update={"items": (item,)}))
        if not found.items() <= self._fingerprints.items():
            # The file's name could give a condition away.
            raise WorkbenchError("A sound has changed since you began. Tell whoever runs the test.")
        return prepare(self.folder, self.plan, item)

    def _check_level(self) -> None:
        def show(clips: dict[str, Clip]) -> None:
            clip = clips.get(REFERENCE) or next(iter(clips.values()))
            self._show(LevelCheck(self.trial_player, clip), self._introduce)

        self._work(partial(self._clips, self.plan.items[0].name), show)

    def _introduce(self) -> None:
        """Say what comes next: training, the test, or the rest of either."""
        assert self.session and self.session.trial
        self.trial_player.stop()
        if self.session.trial.training:
            heading, text = "Training", "Get to know the sounds and the keys. This does not count."
        else:
            heading, text = "The test", "From here on your answers count. Take your time."
        place = self._place(self.session)
        self._show(Message(heading, text, "Start"), self._next_trial, place)

    def _place(self, session: Session) -> str:
        training = sum(trial.training for trial in session.trials)
        done, total, word = len(session.answers), training, "Training"
        if done >= training:
            done, total, word = done - training, len(session.trials) - training, "Trial"
        self._progress.setRange(0, total)
        self._progress.setValue(done)
        return f"{word} {done + 1} of {total}"

    def _next_trial(self) -> None:
        assert self.session and self.session.trial
        session, trial = self.session, self.session.trial

        def show(clips: dict[str, Clip]) -> None:
            page, self._shown_at = self._page_for(session, trial, clips), time.monotonic()
            self._show(page, partial(self._answer, session, page), self._place(session))
            page.keep_silence(trial.pause_s)

        self._work(partial(self._clips, trial.item), show)

    def _page_for(self, session: Session, trial: Trial, clips: dict[str, Clip]) -> TrialPage:
        if self.plan.kind == "matching":
            templates = [self._calls[self.plan.templates[kind].name] for kind in trial.sounds]
            return MatchingPage(self.trial_player, self._calls[trial.item], templates)
        if self.plan.kind == "sorting":
            met = [self._calls[one.item] for one in session.trials[: len(session.answers) + 1]]
            groups = session.answers[-1].response if session.answers else ()
            return SortingPage(self.trial_player, met, groups)
        sounds = [clips[name] for name in trial.sounds]
        if self.plan.kind == "mushra":
            return MushraPage(self.trial_player, [clips[REFERENCE], *sounds])
        if self.plan.kind == "abx":
            return AbxPage(self.trial_player, sounds)
        return PairPage(self.plan.kind, self.trial_player, sounds)

    def _answer(self, session: Session, page: TrialPage) -> None:
        assert session.trial
        was_training = session.trial.training

        def go_on(_: None) -> None:
            if not session.trial:
                end = Message("Thank you", "The test is over. Your answers are saved.", "Finish")
                self._show(end, self._welcome)
            elif was_training and not session.trial.training:
                self._introduce()
            else:
                # Should the next sounds fail, Next tries them again and does not answer twice.
                page.done.disconnect()
                page.done.connect(self._next_trial)
                self._next_trial()

        seconds = time.monotonic() - (self.trial_player.began or self._shown_at)
        self._work(partial(session.record, page.response, seconds, page.comment.text()), go_on)

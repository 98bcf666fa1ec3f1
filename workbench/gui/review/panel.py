"""The Review panel, which takes the place of the main window's other panels while it is open."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import (
    QDialog,
    QDockWidget,
    QInputDialog,
    QLineEdit,
    QMenu,
    QTabWidget,
    QToolButton,
    QWidget,
)

from workbench.calls.call import ACCEPTED, DISPUTED, REJECTED, UNCHECKED
from workbench.core.files import display_name
from workbench.gui.catalogue.session import CatalogueSession
from workbench.gui.main_window.tabs import LazyPage
from workbench.gui.review.accuracy import Validator
from workbench.gui.review.actions import WindowParts
from workbench.gui.review.filter_bar import FilterBar
from workbench.gui.review.gallery import Gallery
from workbench.gui.review.overview import Overview
from workbench.gui.review.reviewers import Reviewers
from workbench.gui.review.session import ReviewSession
from workbench.gui.review.status import Note, StatusLine
from workbench.gui.review.stretches import StretchChecker
from workbench.gui.review.table import CallsTable
from workbench.gui.review.teaching import Teaching
from workbench.gui.review.totals import TotalsKeeper
from workbench.gui.review.viewer import CallViewer
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, button_for, label, menu_text, small_button
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.gui.widgets.tables import Column, Table
from workbench.review.deployment import Deployment
from workbench.review.steps import MOST_AT_ONCE

_AUTOPLAY = {"Play each alone": False, "With surroundings": True, "Play on request": None}
_LIST_SHARE, _PICTURES_SHARE = 0.4, 0.54  # of the window's width, for the table and the other tabs
_USUAL_SAMPLE = 100  # which gives an interval of at most ±10 points


class ReviewPanel(QDockWidget):
    """`close` is called when the user ends the review, and is to call `shut_down`.

    `reopen` is given the folder, and the name of a reviewer who is to be blind.
    """

    def __init__(
        self,
        shell: Shell,
        parts: WindowParts,
        deployment: Deployment,
        close: Callable[[], None],
        reopen: Callable[[Path, str], None],
    ) -> None:
        super().__init__(menu_text(f"Review of {display_name(deployment.folder)}"), shell.window)
        self.setObjectName("Review")
        self._shell, self._parts, self._close = shell, parts, close
        parts.transport.stop()
        self.session = session = ReviewSession(shell, deployment, parts.history)
        self.viewer = CallViewer(shell, parts, session, self._close_soon)
        self.totals = TotalsKeeper(shell, deployment, self)
        self.teaching = Teaching(shell, session)
        self.reviewers = Reviewers(shell, session, reopen)
        self.validator, self.stretches = Validator(shell, session), StretchChecker(shell, session)
        self.overview = Overview(shell, session, self.viewer.show_moment)
        self.filter_bar = FilterBar(shell, session)
        self.table, self.gallery = CallsTable(session), Gallery(shell, session)
        self.tabs = QTabWidget(documentMode=True)
        self.tabs.addTab(self.table, "Table")
        self.tabs.addTab(self.gallery, "Gallery")
        self.catalogue = CatalogueSession(shell, session)
        self._catalogue_page = LazyPage(lambda: self.catalogue.tab(parts.transport))
        self._lay_out()
        self.table.on_right_click(self._offer_menu)
        grid = self.gallery.grid
        grid.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        grid.customContextMenuRequested.connect(lambda at: self._offer_menu(grid.mapToGlobal(at)))
        self.tabs.currentChanged.connect(self._follow_tab)
        self.totals.changed.connect(self._show_totals)
        session.focus_wanted.connect(self._focus_list)
        session.selection_changed.connect(shell.refresh_actions)
        session.sample_changed.connect(self.totals.notice_change)
        for signal in (session.shown_changed, deployment.changed):
            signal.connect(self._show_counts)
        for signal in (session.note.changed, session.remark.changed, session.sample_changed):
            signal.connect(self._show_status)
        session.selection_changed.connect(self._show_status)
        parts.docks.give_way_to(self, _LIST_SHARE, self._catalogue_page)
        self.reviewers.begin()
        self.teaching.begin()
        self._show_status()
        self._show_counts()
        self._show_totals()
        self.setFocusProxy(self.table)
        self.table.setFocus()
        if len(session.shown):  # where the last review of the folder left off
            unchecked = deployment.calls.verdict.among([UNCHECKED])[session.shown]
            session.choose(session.shown[unchecked.argmax()], play=False)

    def add_tab(self, title: str, build: Callable[[], QWidget]) -> None:
        """It is built when it is first shown. If it has a `shut_down` method, that is called."""
        self.tabs.addTab(LazyPage(build), title)

    @property
    def gallery_shown(self) -> bool:
        return self.tabs.currentWidget() is self.gallery

    @property
    def can_judge(self) -> bool:
        """The keys of verdicts give way to those of another tab, or of a separation's stems."""
        listing = self.tabs.currentWidget() in (self.table, self.gallery)
        return bool(listing and self.session.selected and not self._shell.document.separation)

    def ask_for_label(self) -> None:
        text, given = QInputDialog.getText(self, "Relabel", "It is not a call, but:")
        if given:
            self.session.relabel(text)

    def ask_for_sample(self) -> None:
        question = (
            f"The sample is drawn from what the detectors found: {self.session.filter.value}.\n"
            "Accept or reject every call in it. 100 calls give the precision to within\n"
            "10 percentage points, and 400 to within 5.\n\nCalls to check:"
        )
        title = "Check a random sample"
        size, given = QInputDialog.getInt(self, title, question, _USUAL_SAMPLE, 1, MOST_AT_ONCE)
        if given:
            self.session.draw_sample(size)
            self._focus_list()

    def list_unmatched(self) -> None:
        named = list(self.session.deployment.index.unmatched_verdicts())
        lost = [one for _, one in named]
        times = {
            "Start (s)": [one.geometry.start for one in lost],
            "End (s)": [one.geometry.end for one in lost],
        }
        dialog, table = QDialog(self._shell.window), Table("Unmatched verdicts")
        table.fill(
            [
                Column("File", [file for file, _ in named]),
                *(Column(heading, np.array(values), 3) for heading, values in times.items()),
                Column("Verdict", [f"{one.verdict} {one.kind}" for one in lost]),
                Column("Reviewer", [one.reviewer for one in lost]),
            ]
        )
        dialog.setWindowTitle("Verdicts that no longer match a call")
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        note = (
            "The results have changed since these were given. They apply again if the calls return."
        )
        vbox(label(note, wrap=True), table, parent=dialog)
        dialog.resize(720, 360)
        dialog.show()

    def shut_down(self) -> None:
        self.session.is_open = False
        self.validator.shut_down()
        for page in (self._catalogue_page, *self.tabs.findChildren(LazyPage)):
            getattr(page.built, "shut_down", lambda: None)()
        self.gallery.grid.thumbnails.cancel()
        self.catalogue.shut_down()
        self.overview.shut_down()
        self.viewer.shut_down()
        self.totals.shut_down()
        self._parts.docks.take_back_from(self)

    def closeEvent(self, event: QCloseEvent) -> None:
        self._close_soon()

    def _close_soon(self) -> None:
        QTimer.singleShot(0, self, self._close)

    def _lay_out(self) -> None:
        actions, session = self._shell.actions, self.session
        self.counts, self.status = label(quiet=True), StatusLine(self._shell.attempt)
        self.counts.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.counts.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 42))
        self.tabs.setCornerWidget(self.counts)
        self.update_totals = button_for(actions["Update the totals"])
        relabel = self._menu_button(
            "Relabel", "Relabel (1–9)", "Keys 1 to 9 say what it is, and go on to the next"
        )
        self.autoplay = Choice(self._use_autoplay, "What is heard when a call is chosen")
        self.autoplay.offer(dict(_AUTOPLAY), False)
        self.autoplay.setMinimumContentsLength(12)
        self.reviewer = QLineEdit(session.reviewer, maxLength=100)
        self.reviewer.setAccessibleName("Reviewer")
        self.reviewer.setFixedWidth(self.fontMetrics().horizontalAdvance("0" * 12))
        self.reviewer.setEnabled(not session.deployment.blind)
        self.reviewer.textEdited.connect(lambda name: setattr(session, "reviewer", name))
        self.reviewer.returnPressed.connect(self._focus_list)
        for choice in (self.autoplay, *self.filter_bar.findChildren(Choice)):
            choice.activated.connect(self._focus_list)
        for name in ("Accept", "Reject"):
            actions[name].setIconText(f"{name} ({actions[name].shortcut().toString()})")
        verdicts = hbox(
            *(button_for(actions[name]) for name in ("Accept", "Reject")),
            relabel,
            button_for(actions["Draw contour"], text=False),
            8,
            self.autoplay,
            button_for(actions["Play in its surroundings"], text=False),
            STRETCH,
            spacing=3,
        )
        accuracy = self._menu_button("Accuracy", "Accuracy", "Measure how right the calls are")
        reviewer = label("Reviewer", quiet=True), self.reviewer
        summary = hbox(
            accuracy,
            button_for(actions["Teach"]),
            STRETCH,
            self.update_totals,
            6,
            *reviewer,
            spacing=3,
        )
        body = QWidget()
        parts = self.overview, self.filter_bar, (self.tabs, 1), verdicts, summary, self.status
        vbox(*parts, parent=body, margins=(6, 2, 2, 2), spacing=3)
        self.overview.setVisible(bool(len(session.deployment.effort)))
        self.setWidget(body)

    def _menu_button(self, name: str, text: str, tip: str) -> QToolButton:
        button, menu = small_button(f"{text}  ", tip), self._shell.window.findChild(QMenu, name)
        assert menu
        button.setMenu(menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return button

    def _offer_menu(self, point: QPoint) -> None:
        hearing = "Play alone", "Play in its surroundings", "Save as a clip"
        self._shell.popup(point, hearing, ("Accept", "Reject", "Clear the verdict"))

    def _use_autoplay(self, surroundings: bool | None) -> None:
        self.viewer.autoplay = surroundings

    def _focus_list(self, *_: object) -> None:
        self.tabs.currentWidget().setFocus()

    def _follow_tab(self) -> None:
        listing = self.tabs.currentWidget() is self.table
        self._parts.docks.set_share(self, _LIST_SHARE if listing else _PICTURES_SHARE)
        self.setFocusProxy(self.tabs.currentWidget())
        self._focus_list()
        self._shell.refresh_actions()

    def _show_counts(self) -> None:
        session = self.session
        verdicts = session.deployment.calls.verdict.counts(session.shown)
        judged = ", ".join(f"{verdicts.get(one, 0):,} {one}" for one in (ACCEPTED, REJECTED))
        self.counts.setText(f"{session.title or 'Listed'}: {len(session.shown):,} ({judged}) ")

    def _show_status(self) -> None:
        session, calls = self.session, self.session.deployment.calls
        note, remark, row = session.note.value, session.remark.value, session.current.value
        if not note and session.sample_rows:
            taught = session.deployment.index.detector
            same = session.sample and session.sample.detector == (taught.name if taught else "")
            text = f"{'Before the detector changed: ' * (not same)}{session.sample}"
            note = Note(text, "List the sample", session.show_sample)
        elif not note and session.sample:
            note = Note(f"Of earlier results: {session.sample}")
        if not remark and row is not None and calls.verdict[row] == DISPUTED:
            remark = f"Disputed ({calls.reviewer[row]}). Your verdict settles it."
        self.status.say(note, remark)

    def _show_totals(self) -> None:
        totals = self.totals
        state = "Update the totals" if totals.lagging else "Totals are up to date"
        self._shell.actions["Update the totals"].setIconText(
            "Adding up…" if totals.running else state
        )
        self._shell.refresh_actions()

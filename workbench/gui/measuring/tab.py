"""The Measurements tab: one bar of controls over the pages of calls, other sounds and energy."""

from collections import Counter

from PySide6.QtCore import QPoint, QTimer
from PySide6.QtGui import QPalette, QShowEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QMenu,
    QSizePolicy,
    QStackedWidget,
    QTabBar,
    QToolButton,
    QWidget,
)

from workbench.calls.settings import DetectorSettings
from workbench.core.wording import counted
from workbench.gui.formats import clock
from workbench.gui.measuring.clicks import ClicksPage
from workbench.gui.measuring.energy import EnergyPage
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.measuring.options import Options
from workbench.gui.measuring.others import OthersPage
from workbench.gui.measuring.running import search_again
from workbench.gui.measuring.whistles import WhistlesPage
from workbench.gui.shell import Shell
from workbench.gui.widgets import ElidedLabel, NumberField, button_for, label, small_button, tooltip
from workbench.gui.widgets.layouts import hbox, vbox

WHISTLES, CLICKS, OTHERS, ENERGY = range(4)
_TITLES = ("Whistles", "Clicks", "Other sounds", "Energy")
_CONFIDENCE = "calls.least_confidence"
_CROWD = 1000  # calls
_ROWS = {
    "train": ("train",),
    "buzz": ("buzz", "buzzes"),
    "burst pulse": ("burst pulse",),
    "clicking": ("stretch of clicking", "stretches of clicking"),
}
_SETTLING_MS = 500  # so that a few clicks on the field's arrows start one job


class MeasurementsTab(QWidget):
    def __init__(self, shell: Shell, model: MeasurementsModel, exports: QMenu) -> None:
        super().__init__()
        self._shell, self._model = shell, model
        self.whistles, self.clicks = WhistlesPage(shell, model), ClicksPage(shell, model)
        self.others, self.energy = OthersPage(shell, model), EnergyPage(shell, model)
        self._pages: list[WhistlesPage | ClicksPage | OthersPage | EnergyPage]
        self._pages = [self.whistles, self.clicks, self.others, self.energy]
        self._stale = False
        self.pages, self._stack = QTabBar(), QStackedWidget()
        self.pages.setDrawBase(False)
        for title, page in zip(_TITLES, self._pages, strict=True):
            self.pages.addTab(title)
            self._stack.addWidget(page.widget)
        self.summary = ElidedLabel(optional="from")
        self.summary.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.warning = label("⚠ The stems have changed since")
        self.warning.setToolTip("These are measurements of the stems as they were. Measure again")
        vbox(self._bar(exports), self._stack, parent=self, margins=(2, 2, 2, 0), spacing=2)
        self.pages.currentChanged.connect(self._turn)
        document = shell.document
        for signal in (model.changed, document.calibration.changed, document.response.changed):
            signal.connect(self._fill)
        for signal in (model.changed, document.stems_changed):
            signal.connect(self._describe)
        for signal in (model.changed, model.settings_changed, document.recipe.changed):
            signal.connect(self._show_confidence)
        document.focus.changed.connect(self._show_call)
        model.click.changed.connect(self._show_click)
        self._picked = document.picked_calls
        if len(model.calls.every) > _CROWD:  # building and filling at once would be a long stall
            QTimer.singleShot(20, self, self._fill_tables)
        else:
            self._fill_tables()
        self._show_confidence()
        self._turn()

    def showEvent(self, event: QShowEvent) -> None:
        if self._stale:
            self._fill_tables()
            self._picked = []
            self._show_call()

    def show_energy(self) -> None:
        self.pages.setCurrentIndex(ENERGY)

    def show_options(self) -> Options:
        """Above its button, since the tab is at the foot of the screen."""
        for old in self.findChildren(Options):  # kept until now, since its file dialog closes it
            old.deleteLater()
        options = Options(self._shell, self._model, self)
        corner = self._options.mapToGlobal(QPoint(0, -options.sizeHint().height()))
        options.move(corner.x(), max(corner.y(), self.screen().availableGeometry().top()))
        options.show()
        return options

    def _bar(self, exports: QMenu) -> QHBoxLayout:
        actions = self._shell.actions
        self._options = button_for(actions["Stems and detectors"], text=False)
        export = small_button(
            "Export ",
            "Save tables, or contours for ARTwarp and for scripts that take ROCCA's output",
        )
        export.setMenu(exports)
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        about = DetectorSettings.about(_CONFIDENCE)
        self.confidence = NumberField(0, 1, self._set_confidence, decimals=2, tip=about.tip)
        self.confidence.setStepType(NumberField.StepType.DefaultStepType)
        self.confidence.setSingleStep(0.1)
        self.confidence.setFixedWidth(60)
        self._remeasuring = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._remeasuring.timeout.connect(lambda: self._shell.attempt(self._remeasure))
        first = button_for(actions["Measure"]), self._options, self.pages
        last = self.warning, label(about.label), self.confidence, export
        controls = (control for page in self._pages for control in page.controls)
        return hbox(*first, *controls, 8, (self.summary, 1), *last, spacing=4)

    def _turn(self) -> None:
        current = self._pages[self.pages.currentIndex()]
        for page in self._pages:
            for control in page.controls:
                control.setVisible(page is current)
        self._stack.setCurrentWidget(current.widget)
        self.setFocusProxy(self.clicks.trains if current is self.clicks else current.table)
        self._describe()

    def _fill(self) -> None:
        """Fill the tables; if the tab is hidden, when it is next shown."""
        self._stale = True
        if self.isVisible():
            self._fill_tables()

    def _fill_tables(self) -> None:
        self._stale = False
        for page in (self.whistles, self.clicks, self.others):
            page.fill()

    def _show_confidence(self) -> None:
        self.confidence.show_value(self._model.settings.calls.least_confidence)

    def _set_confidence(self, value: float) -> None:
        self._model.settings = self._model.settings.changed({_CONFIDENCE: value})
        self._remeasuring.start()

    def _remeasure(self) -> None:
        separation = self._shell.document.separation
        if self._shell.jobs.title:
            self._remeasuring.start()
        elif separation and separation.search:
            changed = separation.recipe.detectors().changed({_CONFIDENCE: self.confidence.value()})
            search_again(self._shell, separation, changed)
        elif self._model.measured:
            self._shell.actions["Measure"].trigger()

    def _show_call(self) -> None:
        """Turn to the page of a call that has been selected, unless this one lists it."""
        before, self._picked = self._picked, self._shell.document.picked_calls
        tables = self.whistles.table, self.clicks.trains, self.others.table
        if self._picked != before:
            pages = [page for page, table in enumerate(tables) if table.has_selection]
            if pages and self.pages.currentIndex() not in pages:
                pulsed = self.clicks.pulsed
                self.clicks.show_table(pulsed if pulsed.has_selection else self.clicks.trains)
                self.pages.setCurrentIndex(pages[0])

    def _show_click(self) -> None:
        if self._model.click.value is not None:
            self.clicks.show_table(self.clicks.table)
            self.pages.setCurrentIndex(CLICKS)

    def _describe(self) -> None:
        measured, words = self._model.measured, self._words()
        outdated = measured is not None and measured.outdated_by(self._model.sounds.values())
        self.warning.setVisible(outdated and self.pages.currentIndex() != ENERGY)
        self.summary.setText(words)
        self.summary.setToolTip(tooltip(words))

    def _words(self) -> str:
        model, page = self._model, self.pages.currentIndex()
        if page == ENERGY:
            return "For the dashed box, and for each row of the Selections table."
        if not model.measured:
            other = model.document.work.value.measurements
            return f"Channel {other.found.channel} was measured." if other else "Press Measure."
        found = model.measured.found
        counts = [counted(len(model.calls.whistles), "whistle")]
        if page == CLICKS:
            rows = Counter(row.label for row in model.calls.trains_and_buzzes)
            counts = [counted(rows[kind], *names) for kind, names in _ROWS.items() if rows[kind]]
            if len(model.clicks) or not counts:
                counts = [counted(len(model.clicks), "click"), *(counts or ["no trains"])]
        elif page == OTHERS:
            counts = [
                counted(
                    len(model.calls.others), "sound that is no call", "sounds that are no calls"
                )
            ]
        start, stop = (
            clock(sample / model.document.rate, 1) for sample in (found.start, found.stop)
        )
        return ", ".join(counts) + (f" from {start} to {stop}" if found.stems else "")

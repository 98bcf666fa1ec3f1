"""The Measurements tab: one bar of controls over the pages of whistles, clicks and energy."""

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import (
    QHBoxLayout,
    QMenu,
    QSizePolicy,
    QStackedWidget,
    QTabBar,
    QToolButton,
    QWidget,
)

from workbench.gui.formats import clock
from workbench.gui.measuring.clicks import ClicksPage
from workbench.gui.measuring.energy import EnergyPage
from workbench.gui.measuring.model import MeasurementsModel
from workbench.gui.measuring.options import Options
from workbench.gui.measuring.whistles import WhistlesPage
from workbench.gui.shell import Shell
from workbench.gui.widgets import button_for, label, small_button, tooltip
from workbench.gui.widgets.layouts import hbox, vbox

WHISTLES, CLICKS, ENERGY = range(3)


class MeasurementsTab(QWidget):
    def __init__(self, shell: Shell, model: MeasurementsModel, exports: QMenu) -> None:
        super().__init__()
        self._shell, self._model = shell, model
        self.whistles, self.clicks = WhistlesPage(shell, model), ClicksPage(shell, model)
        self.energy = EnergyPage(shell, model)
        self._pages: list[WhistlesPage | ClicksPage | EnergyPage]
        self._pages = [self.whistles, self.clicks, self.energy]
        self.pages, self._stack = QTabBar(), QStackedWidget()
        self.pages.setDrawBase(False)
        for title, page in zip(("Whistles", "Clicks", "Energy"), self._pages, strict=True):
            self.pages.addTab(title)
            self._stack.addWidget(page.widget)
        self.summary = label(quiet=True)
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.warning = label("⚠ The stems have changed since")
        self.warning.setToolTip("These are measurements of the stems as they were. Measure again")
        vbox(self._bar(exports), self._stack, parent=self, margins=(2, 2, 2, 0), spacing=2)
        self.pages.currentChanged.connect(self._turn)
        for signal in (model.changed, shell.document.stems_changed):
            signal.connect(self._describe)
        model.picked.changed.connect(self._show_whistle)
        model.click.changed.connect(self._show_click)
        self._turn()

    def show_options(self) -> Options:
        """Above its button, since the tab is at the foot of the screen."""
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
        first = button_for(actions["Measure"]), self._options, self.pages
        controls = (control for page in self._pages for control in page.controls)
        return hbox(*first, *controls, 8, (self.summary, 1), self.warning, export, spacing=4)

    def _turn(self) -> None:
        current = self._pages[self.pages.currentIndex()]
        for page in self._pages:
            for control in page.controls:
                control.setVisible(page is current)
        self._stack.setCurrentWidget(current.widget)
        self.setFocusProxy(current.table)
        self._describe()

    def _show_whistle(self) -> None:
        if self._model.picked.value:
            self.pages.setCurrentIndex(WHISTLES)

    def _show_click(self) -> None:
        if self._model.click.value is not None:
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
        found, kinds = model.measured.found, [train.kind for train in model.trains]
        counts = [_count(len(model.whistles), "whistle", "whistles")]
        if page == CLICKS:
            counts = [
                _count(len(model.clicks), "click", "clicks"),
                _count(kinds.count("train"), "train", "trains"),
                _count(kinds.count("buzz"), "buzz", "buzzes"),
            ]
        start, stop = (
            clock(sample / model.document.rate, 1) for sample in (found.start, found.stop)
        )
        return ", ".join(counts) + (f" from {start} to {stop}" if found.stems else "")


def _count(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"

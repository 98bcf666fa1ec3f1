"""The Measure menu, and the ticks of single clicks. The rest is imported when first used."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from workbench.gui.calls.actions import CallActions
from workbench.gui.main_window.tabs import Tabs
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.separation.actions import SeparationActions
from workbench.gui.shell import Shell
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.gestures import SelectGesture
from workbench.gui.views.stack import ViewStack

if TYPE_CHECKING:
    from workbench.gui.measuring.model import MeasurementsModel
    from workbench.gui.measuring.tab import MeasurementsTab

TITLE = "Measurements"


class MeasureActions:
    def __init__(
        self,
        shell: Shell,
        views: ViewStack,
        selections: SelectionsModel,
        separating: SeparationActions,
        calls: CallActions,
    ) -> None:
        self._shell, self._views, self._selections = shell, views, selections
        self._document, self._separating, self._calls = shell.document, separating, calls
        self._tabs: Tabs | None = None
        self._fill_menu()
        for view in views.pictures:
            view.overlays.append(self._draw)
            view.tools.insert(0, self._offer)
        shell.actions["Show calls"].toggled.connect(lambda _: self._repaint())
        shell.document.focus.changed.connect(self._release_selections)

    @cached_property
    def model(self) -> "MeasurementsModel":
        from workbench.gui.measuring.model import MeasurementsModel

        model = MeasurementsModel(self._shell, self._selections)
        for signal in (model.changed, model.click.changed):
            signal.connect(self._repaint)
        model.menu_wanted.connect(self._calls.offer_menu)
        return model

    def add_tab(self, tabs: Tabs) -> None:
        self._tabs = tabs
        tabs.add(TITLE, self._build_tab)

    def _fill_menu(self) -> None:
        shell, document = self._shell, self._document
        menu = shell.menus["Measure"]
        shell.action(
            menu,
            "Measure",
            self._measure,
            keys="Ctrl+M",
            picture="ruler",
            tip="Find and measure the whistles and clicks in the selection, or in all of the stems",
            when=lambda: document.channel and not shell.jobs.title,
        )
        shell.action(
            menu,
            "Stems and detectors…",
            lambda: self._open().show_options(),
            picture="tune",
            tip="Choose the stems to measure, and what counts as a whistle or a click",
        )
        shell.action(
            menu,
            "Spectrum of the box",
            lambda: self._open().show_energy(),
            tip="Plot the spectrum of the dashed box, for the mixture and each stem",
        )
        shell.action(
            "File",
            "Import detections…",
            self._import,
            tip="Bring in PAMGuard's or silbido's detections for this recording",
            when=lambda: document.channel and not shell.jobs.title,
        )
        menu.addSeparator()
        exports = menu.addMenu("Export")
        for kind, text, tip in (
            ("tables", "CSV and Raven tables…", "The whistles, contours, clicks and trains"),
            (
                "rocca",
                "ROCCA contours…",
                "As ROCCA writes them, for ARTwarp or scripts. ROCCA cannot read them",
            ),
            ("artwarp", "ARTwarp contours…", "A .ctr file for each whistle"),
            ("silbido", "silbido contours…", "One .ann file of all the whistles"),
        ):
            shell.action(
                exports, text, partial(self._export, kind), tip=tip, when=lambda: self._measured
            )
        shell.action(
            exports,
            "Raven table of energy…",
            partial(self._export, "energy"),
            when=lambda: self._selections.rows or document.selection.value,
        )
        self._exports = exports

    @property
    def _measured(self) -> bool:
        return self._document.measurements is not None

    @property
    def _ticks_shown(self) -> bool:
        return self._measured and self._shell.actions["Show calls"].isChecked()

    def _release_selections(self) -> None:
        """Del must have one meaning, so rows of the Selections table give way to a call."""
        if self._selections.picked and self._document.picked_calls:
            self._selections.hold(None)

    def _build_tab(self) -> QWidget:
        from workbench.gui.measuring.tab import MeasurementsTab

        return MeasurementsTab(self._shell, self.model, self._exports)

    def _open(self) -> "MeasurementsTab":
        assert self._tabs
        tab: MeasurementsTab = self._tabs.open(TITLE)
        return tab

    def _show(self) -> None:
        if not (shown := self._shell.actions["Show calls"]).isChecked():
            shown.trigger()
        self._open()

    def _measure(self) -> None:
        from workbench.gui.measuring.running import start_measuring

        start_measuring(self._shell, self.model, self._separating, self._show)

    def _import(self) -> None:
        from workbench.gui.measuring.running import start_importing

        start_importing(self._shell, self.model, self._show)

    def _export(self, kind: str) -> None:
        from workbench.gui.measuring.exporting import EXPORTS

        EXPORTS[kind](self._shell, self.model)

    def _repaint(self) -> None:
        for view in self._views.pictures:
            view.repaint_marks()

    def _draw(self, view: TimeView, painter: QPainter) -> None:
        if self._ticks_shown:
            from workbench.gui.measuring.ticks import draw_ticks

            draw_ticks(self.model, view, painter)

    def _offer(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        pressed = event.button() == Qt.MouseButton.LeftButton
        if not (pressed and self._ticks_shown and self._shell.actions["Select"].isChecked()):
            return None
        from workbench.gui.measuring.ticks import click_at

        if (row := click_at(self.model, view, event.position())) is None:
            return None
        return SelectGesture(view, event.position(), partial(self.model.choose_click, row))

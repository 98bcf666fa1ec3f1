"""The Measure menu and the tool that draws contours. The rest is imported when first used."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from workbench.gui.main_window.tabs import Tabs
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.shell import Shell
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.stack import ViewStack

if TYPE_CHECKING:
    from workbench.gui.measuring.model import MeasurementsModel
    from workbench.gui.measuring.tab import MeasurementsTab

TITLE = "Measurements"


class MeasureActions:
    def __init__(self, shell: Shell, views: ViewStack, selections: SelectionsModel) -> None:
        self._shell, self._views, self._selections = shell, views, selections
        self._document = shell.document
        self._tabs: Tabs | None = None
        self._tab: MeasurementsTab | None = None
        self._fill_menu()
        for view in views.pictures:
            view.overlays.append(self._draw)
            view.tools.insert(0, self._offer)

    @cached_property
    def model(self) -> "MeasurementsModel":
        from workbench.gui.measuring.model import MeasurementsModel

        model = MeasurementsModel(self._shell, self._selections)
        for signal in (
            model.changed,
            model.picked.changed,
            model.click.changed,
            model.stroke.changed,
        ):
            signal.connect(self._repaint)
        return model

    def add_tab(self, tabs: Tabs) -> None:
        self._tabs = tabs
        tabs.add(TITLE, self._build_tab)

    def _fill_menu(self) -> None:
        shell, document = self._shell, self._document
        menu = shell.menus["Measure"]
        add = partial(shell.action, menu, when=lambda: self._measured)
        add(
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
        self._shown = add("Show contours and clicks", self._repaint, keys="Shift+R", checkable=True)
        self._shown.setChecked(True)
        menu.addSeparator()
        self._pen = self._views.add_tool(
            "Draw contour",
            self._use_pen,
            "R",
            "draw",
            "Drag from a contour to redraw it, or from anywhere else to draw a new one",
        )
        menu.addAction(self._pen)
        add(
            "Join whistles",
            lambda: self.model.join(),
            keys="Ctrl+J",
            picture="link-variant",
            tip="Make one whistle of those chosen. Ctrl+click chooses more",
            when=lambda: self._measured and len(self.model.picked.value) > 1,
        )
        picked = partial(add, when=lambda: self._measured and self.model.picked.value)
        picked(
            "Split whistle",
            lambda: self.model.split(self.model.picked.value, document.playhead.value),
            keys="Ctrl+K",
            picture="content-cut",
            tip="Cut the chosen whistle at the playhead. Shift+click on a contour cuts it there",
        )
        picked(
            "Delete whistle",
            lambda: self.model.delete(),
            keys=("Del", "Backspace"),
            picture="delete-outline",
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
        return bool(self._document.work.value.measurements and self.model.measured)

    @property
    def in_use(self) -> bool:
        return bool(self._tab and self._tab.isVisible() and self._shown.isChecked())

    def _build_tab(self) -> QWidget:
        from workbench.gui.measuring.tab import MeasurementsTab

        self._tab = MeasurementsTab(self._shell, self.model, self._exports)
        return self._tab

    def _open(self) -> "MeasurementsTab":
        assert self._tabs
        tab: MeasurementsTab = self._tabs.open(TITLE)
        return tab

    def _show(self) -> None:
        self._shown.setChecked(True)
        self._open()

    def _measure(self) -> None:
        from workbench.gui.measuring.running import start_measuring

        start_measuring(self._shell, self.model, self._show)

    def _export(self, kind: str) -> None:
        from workbench.gui.measuring.exporting import EXPORTS

        EXPORTS[kind](self._shell, self.model)

    def _repaint(self) -> None:
        for view in self._views.pictures:
            view.repaint_marks()

    def _draw(self, view: TimeView, painter: QPainter) -> None:
        if self._pen.isChecked() or (self._shown.isChecked() and self._measured):
            from workbench.gui.measuring.drawing import draw

            draw(self.model, view, painter)

    def _offer(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        if not (self.in_use and self._shell.actions["Select"].isChecked()):
            return None
        from workbench.gui.measuring.gestures import press_on_mark

        return press_on_mark(self._shell, self.model, view, event)

    def _use_pen(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        from workbench.gui.measuring.gestures import Stroke

        if not view.shows_frequency:
            return None
        return Stroke(self._shell, self.model, view, event, self._show)

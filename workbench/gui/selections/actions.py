"""The Selections menu and the Box tool. What they need is imported when first used."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from workbench.gui.main_window.tabs import Tabs
from workbench.gui.playback.transport import Transport
from workbench.gui.selections import drawing
from workbench.gui.selections.editing import added
from workbench.gui.selections.label_track import LabelTrack
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.selections.sequence_player import SequencePlayer
from workbench.gui.shell import Shell
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.context_menu import right_click_tool
from workbench.gui.views.stack import ViewStack

TABLE_ENDINGS = (".txt", ".csv", ".tsv")


class SelectionActions:
    def __init__(self, shell: Shell, views: ViewStack, transport: Transport) -> None:
        self._shell, self._views, self._document = shell, views, shell.document
        self._tabs: Tabs | None = None
        self._transport = transport
        self._sequence: SequencePlayer | None = None
        self.model = model = SelectionsModel(shell)
        self._box_tool = views.add_tool(
            "Box",
            self._use_box,
            "C",
            "vector-square-plus",
            "Drag to add a selection to the table; click one to move, resize or label it",
        )
        self._fill_menu()
        self.label_track = LabelTrack(model, views)
        views.add_track(self.label_track)
        views.last_tools.insert(0, right_click_tool(shell, self._take_box_at))
        for view in views.views:
            view.overlays.append(self._draw)
            view.tools.insert(0, self._offer_handle)
            for signal in (model.changed, model.chosen.changed):
                signal.connect(view.repaint_marks)

    def add_tab(self, tabs: Tabs) -> None:
        self._tabs = tabs
        tabs.add("Selections", self._tab)

    def import_table(self, path: Path) -> None:
        from workbench.gui.selections.files import import_table

        import_table(self._shell, self.model, path, self._show_tab)

    def _fill_menu(self) -> None:
        shell, model, document = self._shell, self.model, self._document
        menu = shell.menus["Selections"]
        add = partial(shell.action, menu, when=lambda: model.rows)
        add(
            "Keep selection",
            self._keep,
            keys="K",
            picture="plus-box-outline",
            tip="Add the dashed box to the table",
            when=lambda: document.selection.value and not model.chosen.value,
        )
        picked = partial(add, when=lambda: model.picked)
        picked("Label selection", self._label, keys=("F2", "I"), picture="tag-outline")
        picked(
            "Delete selection", self._delete, keys=("Del", "Backspace"), picture="delete-outline"
        )
        menu.addSeparator()
        add("Next selection", partial(self._step, 1), keys="J", picture="chevron-down")
        add("Previous selection", partial(self._step, -1), keys="Shift+J", picture="chevron-up")
        menu.addSeparator()
        add(
            "Play all selections",
            self._play_all,
            keys="Shift+Space",
            picture="playlist-play",
            tip="Play the selections in turn. Space plays only the one in hand",
        )
        add(
            "Separate all selections…",
            self._separate_all,
            picture="call-split",
            tip="Export a folder of stems for each, made with the settings of the Method panel",
            when=lambda: model.rows and not shell.jobs.title,
        )
        menu.addSeparator()
        shell.action(
            menu,
            "Import selections…",
            self._ask,
            keys="Ctrl+I",
            picture="import",
            tip="Read a Raven table, Audacity labels or a layer from Sonic Visualiser",
        )
        add(
            "Export Raven table…",
            self._export_raven,
            picture="export",
            tip="Save the table, with every column and the rows of other recordings",
            when=lambda: model.table.rows,
        )
        add(
            "Export Audacity labels…",
            self._export_audacity,
            picture="export",
            tip="Save this recording's selections as labels",
        )

    def _tab(self) -> QWidget:
        from workbench.gui.selections.tab import SelectionsTab

        return SelectionsTab(self._shell, self.model)

    def _show_tab(self) -> None:
        if self._tabs:
            self._tabs.open("Selections")

    def _draw(self, view: TimeView, painter: QPainter) -> None:
        if self.model.rows:
            drawing.draw(self.model, view, painter)

    def _take_box_at(self, view: TimeView, point: QPointF) -> None:
        if row := drawing.row_at(self.model, view, point):
            self.model.hold(row)

    def _offer_handle(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        in_use = self._box_tool.isChecked() or self._shell.actions["Select"].isChecked()
        handle = drawing.handle_at(self.model, view, event.position())
        if not (in_use and handle and event.button() == Qt.MouseButton.LeftButton):
            return None
        from workbench.gui.selections.gestures import ReshapeGesture

        return ReshapeGesture(self.model, view, event.position(), handle)

    def _use_box(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        from workbench.gui.selections.gestures import WHOLE_BOX, BoxGesture, ReshapeGesture

        point, region = event.position(), self._document.selection.value
        if not (self.model.chosen.value and region and view.rectangle_of(region).contains(point)):
            return BoxGesture(self.model, view, point, partial(self._shell.attempt, self._keep))
        if event.type() == QEvent.Type.MouseButtonDblClick:
            self._label(view)
            return None
        return ReshapeGesture(self.model, view, point, WHOLE_BOX)

    def _keep(self) -> None:
        model, channel, region = self.model, self._document.channel, self._document.selection.value
        if channel and region:
            table = added(model.table, region, channel.rate, channel.number, channel.recording.path)
            model.edit("Add selection", table)
            model.hold(table.rows[-1])

    def _label(self, view: TimeView | None = None) -> None:
        from workbench.gui.selections.label_field import LabelField

        LabelField(self.model, view or self._views.leading)

    def _delete(self) -> None:
        self.model.edit("Delete selection", self.model.table.without(self.model.picked))

    def _step(self, step: int) -> None:
        if row := self.model.neighbour(step):
            self.model.choose(row)
        else:
            self._shell.say(f"There is no {'later' if step > 0 else 'earlier'} selection.")

    def _play_all(self) -> None:
        self._sequence = self._sequence or SequencePlayer(self._shell, self.model, self._transport)
        self._sequence.start()

    def _ask(self) -> None:
        patterns = " ".join(f"*{ending} *{ending.upper()}" for ending in TABLE_ENDINGS)
        kinds = f"Raven tables and Audacity labels ({patterns});;All files (*)"
        if path := self._shell.ask_to_open("Import selections", kinds):
            self.import_table(path)

    def _export_raven(self) -> None:
        from workbench.gui.selections.files import export_raven

        export_raven(self._shell, self.model)

    def _export_audacity(self) -> None:
        from workbench.gui.selections.files import export_audacity

        export_audacity(self._shell, self.model)

    def _separate_all(self) -> None:
        from workbench.gui.selections.files import separate_all

        separate_all(self._shell, self.model)

"""The tab itself: its buttons, menus and keys, around the types, tree, map and thumbnails."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QObject, QPoint, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence, QPalette, QShowEvent
from PySide6.QtWidgets import QMenu, QSpinBox, QSplitter, QToolButton, QWidget

from workbench.cataloguing.catalogue import MOST_TYPES, UNTYPED
from workbench.core.wording import counted
from workbench.gui.catalogue.commands import Commands
from workbench.gui.catalogue.model import WhistlesModel
from workbench.gui.catalogue.session import CatalogueSession
from workbench.gui.catalogue.thumbnails import WhistleThumbnails
from workbench.gui.catalogue.type_list import TypeList
from workbench.gui.components.dendrogram import Dendrogram
from workbench.gui.components.map import MdsMap
from workbench.gui.playback.transport import Transport
from workbench.gui.review.thumbnails import CallThumbnails
from workbench.gui.shell import Shell
from workbench.gui.widgets import ElidedLabel, button_for, menu_text, small_button, swatch, tooltip
from workbench.gui.widgets.layouts import hbox, vbox


class CatalogueTab(QWidget):
    """`commands` are its actions by name."""

    def __init__(self, shell: Shell, session: CatalogueSession, transport: Transport) -> None:
        super().__init__()
        self._shell, self._session = shell, session
        self.model = model = WhistlesModel(shell, transport, session, self)
        self._do = Commands(model, lambda: transport.listening.value)
        self._pictures = CallThumbnails(shell, session.deployment)
        self._pictures.setParent(self)
        self.types = TypeList(model, self._pictures)
        # Whistles differ little in length, so nearly all would have the largest dot.
        self.dendrogram, self.map = Dendrogram(model), MdsMap(model, dot_size=0.5)
        self.thumbnails = WhistleThumbnails(model, self._pictures)
        self.count = QSpinBox(minimum=0, maximum=MOST_TYPES)
        self.count.setSpecialValueText("any")
        self.count.setAccessibleName("Number of types")
        self.count.setToolTip(
            tooltip("How many types to suggest: “any” finds the shapes that recur.")
        )
        self.status = ElidedLabel()
        self.status.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.commands: dict[str, QAction] = {}
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._keys: dict[str, QAction] = {}
        self._add_commands()
        self._lay_out()
        model.menu_maker = self._whistle_menu
        self.types.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.types.customContextMenuRequested.connect(self._offer_type_menu)
        for view in (self.types, self.dendrogram, self.map, self.thumbnails):
            view.installEventFilter(self)
        self.setFocusProxy(self.types)
        for signal in (model.changed, model.summaries_changed):
            signal.connect(self._refresh)
        session.review.selection_changed.connect(self._refresh)
        self._refresh()

    @property
    def settled(self) -> bool:
        return self.model.settled and self._pictures.settled

    def shut_down(self) -> None:
        self._session.review.selection_changed.disconnect(self._refresh)
        self._pictures.cancel()
        self.model.shut_down()

    def showEvent(self, event: QShowEvent) -> None:
        self._session.want_contours()
        self.model.follow()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Within the four views, the tab's keys come before the window's."""
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        # On some keyboards digits need Shift, so they are known by their text.
        digit = event.text() if event.text().isdigit() else ""
        plain = event.modifiers() & ~Qt.KeyboardModifier.ShiftModifier
        digit *= plain in (Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.KeypadModifier)
        action = self._keys.get(digit or QKeySequence(event.keyCombination()).toString())
        if not (action or digit):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress:
            if action:
                action.trigger()
            elif int(digit) < len(self.types.ids) and len(self.model.selected):
                self._shell.attempt(partial(self.model.move, self.types.ids[int(digit) - 1]))
        return True

    def _add(
        self,
        text: str,
        run: Callable[[], object],
        when: Callable[[], object],
        tip: str,
        key: str = "",
    ) -> None:
        action = self.commands[text.removesuffix("…")] = QAction(f"{text}\t{key}".strip(), self)
        action.setIconText(text)
        action.setToolTip(tooltip(f"{tip} ({key})" if key else tip))
        action.triggered.connect(lambda: self._shell.attempt(run))
        self._conditions[action] = when
        self._keys |= {key: action} if key else {}

    def _add_commands(self) -> None:
        add, do, model, session = self._add, self._do, self.model, self._session

        def selected() -> bool:
            return bool(model.review.selected and len(model.selected))

        def one_type() -> bool:
            return len(do.chosen) == 1 and model.chosen.value[0] in self.types.ids

        def typed() -> bool:
            return bool(session.catalogue.types)

        add(
            "Suggest types",
            lambda: do.suggest(self.count.value() or None),
            lambda: model.listed,
            "Sort the listed calls by shape. Types that you have named or changed stay",
        )
        add(
            "Find more like this",
            do.find_more,
            lambda: selected() or do.chosen,
            "List the deployment's calls that are most like the selected ones",
            "Ctrl+F",
        )
        add("New type", do.move_to_new_type, selected, "Make a type of the selected calls", "N")
        untype = partial(model.move, UNTYPED)
        add("No type", untype, selected, "Take the selected calls out of their types", "0")
        add("Reject", do.reject, selected, "They are not calls, and will not count", "Del")
        add("Rename", self.types.rename_chosen, one_type, "Give the selected type a name", "F2")
        add("Merge", do.merge, lambda: len(do.chosen) > 1, "Make one of the selected types")
        add("Split in two", do.split, one_type, "Part the selected type by shape")
        add("Dissolve", do.dissolve, lambda: do.chosen, "Leave the type's calls untyped")
        add(
            "Filter by this type",
            do.list_type,
            lambda: len(model.chosen.value) == 1,
            "List only its calls, here and in the other tabs",
        )
        add(
            "End the search",
            model.review.show_filtered,
            lambda: model.review.title,
            "List what passes the filter",
        )
        add("Export the plate and tables…", do.export, typed, "Also Raven tables and the catalogue")
        add("Export with clips…", partial(do.export, clips=True), typed, "Also each call alone")
        add("Save the catalogue as…", do.save, typed, "To apply it to another deployment")
        add("Apply a saved catalogue…", do.apply, lambda: session.contours, "Sort into its types")
        add(
            "Sorting test…",
            do.build_sorting_test,
            lambda: len(model.summaries) > 1,
            "Build a test in which judges sort these calls, to confirm the types",
        )

    def _lay_out(self) -> None:
        commands, self._moves = self.commands, QMenu(self)
        self._moves.aboutToShow.connect(self._fill_move_menu)
        self._type_menu = self._menu_of(
            "Rename", "Merge", "Split in two", "Dissolve", "Filter by this type"
        )
        files = self._menu_of(
            "Export the plate and tables",
            "Export with clips",
            "Save the catalogue as",
            "Apply a saved catalogue",
        )
        self._move_button = _menu_button("Move to", self._moves)
        self._end_search = button_for(commands["End the search"])
        suggest = button_for(commands["Suggest types"])
        suggest.setAutoRaise(False)
        bar = hbox(
            *(suggest, self.count, 6, _menu_button("Type", self._type_menu), self._move_button),
            *(button_for(commands["Find more like this"]), self._end_search, 8),
            (self.status, 1),
            button_for(self._shell.actions["Play on hover"]),
            *(button_for(commands["Sorting test"]), _menu_button("Export", files)),
            spacing=2,
        )
        views = QSplitter(handleWidth=3, childrenCollapsible=False)
        for part in (self.types, self.dendrogram, self.map, self.thumbnails):
            views.addWidget(part)
        views.setSizes([1800, 3250, 3250, 1700])
        vbox(bar, (views, 1), parent=self, margins=(0, 2, 4, 0), spacing=2)
        self.status.setMinimumWidth(1)

    def _menu_of(self, *names: str) -> QMenu:
        menu = QMenu(self, toolTipsVisible=True)
        menu.addActions([self.commands[name] for name in names])
        return menu

    def _fill_move_menu(self) -> None:
        self._moves.clear()
        self._add_moves(self._moves)

    def _add_moves(self, menu: QMenu) -> None:
        menu.addActions([self.commands[name] for name in ("New type", "No type", "Reject")])
        menu.addSeparator()
        for key, summary in enumerate(self.model.summaries.values(), 1):
            text = menu_text(summary.type.name) + f"\t{key}" * (key < 10)
            move = partial(self._shell.attempt, partial(self.model.move, summary.type.id))
            menu.addAction(swatch(summary.type.colour), text, move)

    def _whistle_menu(self, parent: QWidget) -> QMenu:
        menu = QMenu(parent)
        menu.addAction(self.commands["Find more like this"])
        self._add_moves(menu)
        return menu

    def _offer_type_menu(self, point: QPoint) -> None:
        self._type_menu.popup(self.types.viewport().mapToGlobal(point))

    def _refresh(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(self._session.ready and bool(condition()))
        self._move_button.setEnabled(self.commands["New type"].isEnabled())
        self._end_search.setVisible(self.commands["End the search"].isEnabled())
        self.status.setText(self._status())
        self.status.setToolTip(tooltip(self.status.text()))

    def _status(self) -> str:
        session, model = self._session, self.model
        if not session.ready:
            return session.problem or "Reading the contours…"
        if not session.contours:
            return "These results hold no whistles or pulsed calls that count."
        if not session.catalogue.types:
            return "Press Suggest types to sort the listed calls by shape."
        chosen = [model.summaries[id] for id in self._do.chosen if id in model.summaries]
        drawn = f" Drawn: a sample of {len(model.items):,}." * (len(model.items) < model.listed)
        if len(chosen) == 1:
            return f"{chosen[0].type.name}. {chosen[0].sigid}.{drawn}"
        types, total = len(model.summaries), len(session.contours)
        typed = f"{total - self.types.untyped:,} of {total:,} calls"
        return f"{counted(types, 'type')}, with {typed}.{drawn} Every edit is saved."


def _menu_button(text: str, menu: QMenu) -> QToolButton:
    button = small_button(f"{text}  ")
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    return button

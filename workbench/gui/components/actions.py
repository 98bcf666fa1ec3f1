"""The keys and menu entries that hear and move components. They work with the tab closed, too."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from workbench.document import regrouping
from workbench.gui.playback.transport import Transport
from workbench.gui.shell import Shell
from workbench.gui.widgets import menu_text, swatch
from workbench.separation.model.grouping import BACKGROUND, Grouping
from workbench.separation.model.recipe import MOST_SOURCES


class ComponentActions:
    def __init__(self, shell: Shell, transport: Transport) -> None:
        self._shell = shell
        self._document = document = shell.document
        self.transport = transport
        self._started_playing = False
        self._named: object = None
        self.order: Sequence[int] = ()
        """The components as the thumbnails list them, which is how the keys step."""
        self.call_menu: Callable[[QWidget], QMenu] | None = None
        """Makes the context menu in place of this one's, where calls are selected."""
        add = partial(shell.action, "Components", when=lambda: document.grouped)
        self._hear = add(
            "Hear selected",
            self._toggle_hearing,
            keys="A",
            picture="ear-hearing",
            tip="Play only the components that are selected",
            checkable=True,
        )
        self._hear.setIconText("Hear")
        # Where there are calls, the Calls menu has these keys.
        step = partial(add, when=lambda: document.grouped and not document.shown_calls)
        step("Next component", lambda: self._step(1), keys=".")
        step("Previous component", lambda: self._step(-1), keys=",")
        add(
            "Select no components",
            lambda: self._pick(()),
            keys="D",
            when=lambda: self._picked() or document.picked_calls,
        )
        add(
            "Split at the playhead",
            self._split,
            keys="X",
            when=lambda: self._picked() and not document.picked_calls,
        )
        menu = shell.menus["Components"]
        menu.addSeparator()
        self._moves = [
            add(
                f"Move to stem {index + 1}",
                partial(self._move_to, index),
                keys=str(index + 1),
                when=partial(self._can_move_to, index),
            )
            for index in range(MOST_SOURCES)
        ]
        self._always = [
            add(
                "Move to the background",
                partial(self.move, BACKGROUND),
                keys="0",
                when=self._movable,
            ),
            add(
                "New stem",
                lambda: regrouping.move_to_new_stem(document, self._picked()),
                keys="N",
                picture="plus",
                tip="Make a stem of the selected components",
            ),
        ]
        menu.addSeparator()
        add(
            "Return to the suggestion",
            lambda: regrouping.return_to_suggestion(document),
            picture="restore",
            tip="Group the components as the method suggests",
            when=self._regrouped,
        ).setIconText("Suggestion")
        document.stems_changed.connect(self._name_the_stems)
        document.focus.changed.connect(self._show_hearing)

    @property
    def moves(self) -> list[QAction]:
        """The actions that send the selection to a stem, if it is any part of one."""
        return [*self._moves, *self._always] if self._movable() else []

    def context_menu(self, parent: QWidget) -> QMenu:
        if self.call_menu and self._document.picked_calls:
            return self.call_menu(parent)
        menu = QMenu(parent)
        menu.addAction(self._hear)
        menu.addSeparator()
        menu.addActions(self.moves)
        return menu

    def move(self, group: int) -> None:
        regrouping.move(self._document, self._picked(), group)

    def play_picked(self) -> None:
        """Play the selected calls, or the selected components alone."""
        if self._document.picked_calls:
            self._shell.attempt(self.transport.play)
        elif self._picked() and not self._document.focus.value.hearing:
            self._hear.trigger()

    def _picked(self) -> frozenset[int]:
        return self._document.focus.value.picked

    def _movable(self) -> bool:
        calls = self._document.picked_calls
        return bool(self._picked()) or any(call.component is not None for call in calls)

    def _split(self) -> None:
        document, sample = self._document, self._document.playhead.value
        if grouped := document.grouped:
            grouping = grouped.grouping
            for index in sorted(self._picked()):
                if grouped.pieces[index].spans(sample):
                    grouping = grouping.cut(index, sample)
            if grouping is grouped.grouping:
                self._shell.say("Put the playhead inside a selected component to split it there.")
            document.regroup("Split", grouping)

    def _pick(self, components: tuple[int, ...]) -> None:
        focus = self._document.focus
        focus.set(focus.value.picking(components).hovering(()))

    def _step(self, by: int) -> None:
        if (grouped := self._document.grouped) and (count := len(grouped.grouping.labels)):
            order = self.order if len(self.order) == count else range(count)
            place = max(map(order.index, self._picked()), default=min(-by, 0))
            self._pick((order[(place + by) % count],))

    def _can_move_to(self, index: int) -> bool:
        grouped = self._document.grouped
        return bool(grouped and self._movable() and index < len(grouped.grouping.groups))

    def _move_to(self, index: int) -> None:
        if grouped := self._document.grouped:
            self.move(grouped.grouping.groups[index].id)

    def _regrouped(self) -> bool:
        grouped = self._document.grouped
        return bool(grouped and grouped.grouping != Grouping.suggested(grouped.suggestion))

    def _toggle_hearing(self) -> None:
        """Play the selected components alone, or else those under the mouse, or the first."""
        document, transport = self._document, self.transport
        focus = document.focus.value
        document.focus.set(replace(focus, hearing=not focus.hearing))
        if focus.hearing:
            if self._started_playing:
                transport.stop()
            return
        if focus.hovered and not focus.hovered <= focus.picked:
            self._pick(tuple(focus.hovered))
        elif not (focus.picked or document.picked_calls):
            self._step(1)
        self._started_playing = not transport.playing
        if self._started_playing and (sound := document.audition):
            document.playhead.set(sound.start)
            transport.play()

    def _show_hearing(self) -> None:
        self._hear.setChecked(self._document.focus.value.hearing)

    def _name_the_stems(self) -> None:
        groups = self._document.grouped.grouping.groups if self._document.grouped else ()
        if groups == self._named:
            return
        self._named = groups
        for index, action in enumerate(self._moves):
            action.setVisible(index < len(groups))
            if index < len(groups):
                action.setText(f"Move to {menu_text(groups[index].name)}")
                action.setIcon(swatch(groups[index].colour))

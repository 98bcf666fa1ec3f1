"""The keys and menu entries that hear and move components. They work with the tab closed, too."""

from dataclasses import replace
from functools import partial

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
        self._transport = transport
        self._started_playing = False
        self._named: object = None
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
        add("Next component", lambda: self._step(1), keys=".")
        add("Previous component", lambda: self._step(-1), keys=",")
        add("Select no components", lambda: self._pick(()), keys="D", when=self._picked)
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
                when=self._picked,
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

    def context_menu(self, parent: QWidget) -> QMenu:
        menu = QMenu(parent)
        menu.addAction(self._hear)
        menu.addSeparator()
        menu.addActions([*self._moves, *self._always])
        return menu

    def move(self, group: int) -> None:
        regrouping.move(self._document, self._picked(), group)

    def _picked(self) -> frozenset[int]:
        return self._document.focus.value.picked

    def _pick(self, components: tuple[int, ...]) -> None:
        focus = self._document.focus
        focus.set(focus.value.picking(components).hovering(()))

    def _step(self, by: int) -> None:
        if (grouped := self._document.grouped) and (count := len(grouped.grouping.labels)):
            self._pick(((max(self._picked(), default=min(-by, 0)) + by) % count,))

    def _can_move_to(self, index: int) -> bool:
        grouped = self._document.grouped
        return bool(grouped and self._picked() and index < len(grouped.grouping.groups))

    def _move_to(self, index: int) -> None:
        if grouped := self._document.grouped:
            self.move(grouped.grouping.groups[index].id)

    def _regrouped(self) -> bool:
        grouped = self._document.grouped
        return bool(grouped and grouped.grouping != Grouping.suggested(grouped.suggestion))

    def _toggle_hearing(self) -> None:
        """Play the selected components alone, or else those under the mouse, or the first."""
        document, transport = self._document, self._transport
        focus = document.focus.value
        document.focus.set(replace(focus, hearing=not focus.hearing))
        if focus.hearing:
            if self._started_playing:
                transport.stop()
            return
        if focus.hovered and not focus.hovered <= focus.picked:
            self._pick(tuple(focus.hovered))
        elif not focus.picked:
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

"""The Calls menu and the context menu of a call. The editor is imported when first used."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QMenu, QWidget

from workbench.core.errors import WorkbenchError
from workbench.document.calls.listed import ListedCall
from workbench.gui.calls.pointing import CallPointer
from workbench.gui.components.actions import ComponentActions
from workbench.gui.playback.transport import Transport
from workbench.gui.shell import Shell
from workbench.gui.views.base import Gesture, TimeView
from workbench.gui.views.stack import ViewStack

if TYPE_CHECKING:
    from workbench.gui.calls.editor import ContourEditor

_MENU = (
    ("Play alone", "Save as a clip", "Export figure", "Select similar"),
    ("Swap tails", "Split whistle", "Join whistles", "Draw contour", "Delete whistle"),
    ("Not a call",),
)


class CallActions:
    def __init__(
        self, shell: Shell, views: ViewStack, transport: Transport, components: ComponentActions
    ) -> None:
        self._shell, self._views, self._transport = shell, views, transport
        self._document = document = shell.document
        self._components = components
        self._last: tuple[float, float] = (-1.0, 0.0)  # the call that stepping goes on from
        self._picked: list[ListedCall] = []
        self.pointer = CallPointer(shell, views, transport.play, self.offer_menu, self._trace)
        self._add_listening()
        self._add_editing()
        self._add_showing()
        components.call_menu = self.context_menu
        document.focus.changed.connect(self._follow_focus)

    @cached_property
    def editor(self) -> "ContourEditor":
        from workbench.gui.calls.editor import ContourEditor

        return ContourEditor(self._document)

    def context_menu(self, parent: QWidget) -> QMenu:
        """What can be done with the selected calls."""
        menu, actions = QMenu(parent), self._shell.actions
        for group in _MENU:
            menu.addActions([actions[name] for name in group if actions[name].isEnabled()])
            menu.addSeparator()
        menu.addActions([action for action in self._components.moves if action.isEnabled()])
        return menu

    def offer_menu(self, point: QPoint) -> None:
        menu = self.context_menu(self._shell.window)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(point)

    def _add_listening(self) -> None:
        document, add = self._document, partial(self._shell.action, "Calls")
        picked = partial(add, when=lambda: document.picked_calls)
        # Space belongs to Play, so it is only named here.
        play = picked("Play alone", self._transport.play, picture="play", tip="Or press Space")
        play.setText("Play alone\tSpace")
        stepping = partial(add, when=lambda: document.shown_calls)
        stepping("Next call", partial(self._step, 1), keys=".")
        stepping("Previous call", partial(self._step, -1), keys=",")
        add(
            "Select similar",
            self._select_similar,
            keys="Shift+S",
            tip="Select the calls whose contours resemble the selected one",
            when=lambda: self._whistles(1),
        )
        self._shell.menus["Calls"].addSeparator()

    def _add_editing(self) -> None:
        document, add = self._document, partial(self._shell.action, "Calls")
        add(
            "Next doubtful join",
            self._next_doubt,
            keys="Q",
            picture="rhombus-outline",
            tip="Go to the next red diamond, where the tracer may have changed whistle",
            when=lambda: document.calls.calls,
        )
        one = partial(add, when=lambda: self._whistles(1))
        one(
            "Swap tails",
            lambda: self.editor.swap_tails(),
            keys="W",
            picture="shuffle",
            tip="Mend a wrong crossing: click a whistle near it, and the two exchange their tails",
        )
        one(
            "Split whistle",
            lambda: self.editor.split(),
            keys=("X", "Ctrl+K"),
            picture="content-cut",
            tip="Cut the selected whistle where it was clicked",
        )
        add(
            "Join whistles",
            lambda: self.editor.join(),
            keys="Ctrl+J",
            picture="link-variant",
            tip="Make one whistle of those selected. Ctrl+click selects more",
            when=lambda: self._whistles(2),
        )
        tip = "Mend by one stroke: drag along a whistle, and it becomes one contour"
        pen = self._views.add_tool("Draw contour", self._use_pen, "R", "draw", tip)
        pen.setIconText("Draw")
        pen.toggled.connect(lambda _: self.pointer.repaint())
        self._shell.menus["Calls"].addAction(pen)
        one(
            "Delete whistle",
            lambda: self.editor.delete(),
            keys=("Del", "Backspace"),
            picture="delete-outline",
            tip="Delete the selected whistles",
        )
        one(
            "Whistle or pulsed call",
            lambda: self.editor.convert(),
            tip="Make a pulsed call of the selected whistle, with that pulse rate, or the reverse",
        )
        self._judge = add(
            "Not a call",
            lambda: self.editor.judge(),
            keys="O",
            picture="swap-horizontal",
            tip="Turn the selected calls into other sounds, or the reverse",
            when=lambda: document.picked_calls,
        )
        add(
            "Discard corrections",
            lambda: self.editor.discard_all(),
            tip="Return to the calls as they were found in this channel",
            when=lambda: document.is_corrected,
        )
        self._shell.menus["Calls"].addSeparator()

    def _add_showing(self) -> None:
        document = self._document
        add = partial(self._shell.action, "Calls", checkable=True)
        self._shown = add("Show calls", self._toggle_shown, keys=("T", "Shift+R"))
        self._shown.setChecked(True)
        others = add(
            "Show other sounds",
            lambda: document.others_shown.set(not document.others_shown.value),
            keys="Shift+O",
            tip="Draw in grey what was found and not taken for a call, such as pings and snaps",
        )
        document.others_shown.changed.connect(
            lambda: others.setChecked(document.others_shown.value)
        )

    def _whistles(self, fewest: int) -> bool:
        return sum(bool(call.whistle) for call in self._document.picked_calls) >= fewest

    def _toggle_shown(self) -> None:
        self.pointer.shown = self._shown.isChecked()
        self.pointer.repaint()

    def _follow_focus(self) -> None:
        """Wherever one call is selected, the pictures show it."""
        document, before = self._document, self._picked
        self._picked = picked = document.picked_calls
        if not picked or picked == before:
            return
        others = any(call.is_other for call in picked)
        self._judge.setText("This is a call" if others else "Not a call")
        self._last = _order(picked[-1])
        if len(picked) == 1:
            if others:
                document.others_shown.set(True)
            view, call = document.view.value, picked[0]
            if call.end * document.rate < view.start or call.start * document.rate > view.stop:
                document.bring_into_view(call.start, call.end, (call.low, call.high))

    def _step(self, by: int) -> None:
        """From the call last selected, or else from the playhead."""
        document = self._document
        last = self._last if self._picked else (document.playhead.value / document.rate, 0.0)
        calls = sorted(document.shown_calls, key=_order)[::by]
        onward = (c for c in calls if (_order(c) > last if by > 0 else _order(c) < last))
        call = next(onward, calls[0])
        document.bring_into_view(call.start, call.end, (call.low, call.high))
        document.pick([call])
        document.playhead.set(round(call.start * document.rate))

    def _next_doubt(self) -> None:
        document = self._document
        doubts = [
            ((round(seconds * document.rate), _order(call)), call)
            for call in document.calls.calls
            for seconds in (call.contour.doubts if call.contour else ())
        ]
        if not doubts:
            self._shell.say("There are no doubtful joins.")
            return
        doubts.sort(key=lambda doubt: doubt[0])
        here = (document.playhead.value, self._last if self._picked else (-1.0, 0.0))
        (sample, _), call = next((doubt for doubt in doubts if doubt[0] > here), doubts[0])
        document.bring_into_view(call.start, call.end, (call.low, call.high))
        document.pick([call])
        document.playhead.set(sample)

    def _select_similar(self) -> None:
        from workbench.calls.whistles.shapes import similar

        document = self._document
        calls = {call.whistle: call for call in document.calls.calls if call.whistle}
        contours, picked = list(calls), [call for call in document.picked_calls if call.whistle]
        alike = {
            calls[contours[index]]
            for call in picked
            if call.whistle
            for index in similar(call.whistle, contours)
        }
        if alike <= set(picked):
            self._shell.say("No other call has that shape.")
        document.pick([*picked, *alike])

    def _trace(self, view: TimeView, point: QPointF) -> None:
        from workbench.gui.calls.editor import reach_at

        seconds, hertz = view.sample_at(point) / self._document.rate, view.hertz_at(point)
        self._mend(partial(self.editor.trace, seconds, hertz, reach_at(view, hertz)))

    def _use_pen(self, view: TimeView, event: QMouseEvent) -> Gesture | None:
        from workbench.gui.calls.editor import StrokeGesture

        if not view.shows_frequency:
            return None
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        call = self.pointer.marks.at(view, event.position(), inside=shift)
        click = partial(self.pointer.click, view, event.position(), event.modifiers())
        over = call.whistle if call else None
        return StrokeGesture(self.editor, view, event, over, self._mend, click)

    def _mend(self, edit: Callable[[], object]) -> None:
        """Make an edit, and play the whistle that results."""

        def edit_and_play() -> None:
            edit()
            with suppress(WorkbenchError):  # mending needs no sound device
                self._transport.play()

        self._shell.attempt(edit_and_play)


def _order(call: ListedCall) -> tuple[float, float]:
    return call.start, call.low

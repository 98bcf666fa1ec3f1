"""The pages on which calls are matched to templates, or sorted freely. No name is shown."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QImage, QPixmap
from PySide6.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QPushButton, QWidget

from workbench.gui.listening.trial_player import TrialPlayer
from workbench.gui.listening.trials import ScalePage, TrialPage
from workbench.gui.widgets import discard, label, scrolling
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox
from workbench.listening.stimuli import PICTURE_SIZE, CallStimulus

_LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
_SMALL, _LARGE = QSize(104, 64), QSize(176, 108)


class MatchingPage(ScalePage):
    """The judge chooses the template that is most like the call, and says how like it is."""

    def __init__(
        self,
        trial_player: TrialPlayer,
        call: CallStimulus,
        templates: Sequence[CallStimulus],
    ) -> None:
        super().__init__("matching", trial_player)
        self.chosen: int | None = None
        self._by_ear = call.clip is not None
        self.templates: list[QPushButton] = []
        grid = QGridLayout(board := QWidget())
        grid.setContentsMargins(0, 0, 0, 0)
        for index, template in enumerate(templates):
            letter = _LETTERS[index]
            button = self.button(letter, partial(self._choose, index), ord(letter), f"Key {letter}")
            button.setCheckable(True)
            _illustrate(button, template, _SMALL if len(templates) > 8 else _LARGE)
            grid.addWidget(
                button, *divmod(index, 4 if len(templates) <= 8 else 6), Qt.AlignmentFlag.AlignTop
            )
            self.templates.append(button)
        self.body.addLayout(hbox(_call_button(self, call), STRETCH, self.scale("matching")))
        self.body.addWidget(label("Templates"))
        self.body.addWidget(scrolling(board), 1)
        self.hint.setText(
            "Space plays the call. " * self._by_ear
            + f"A letter {'plays and ' * self._by_ear}chooses a template. A number rates it."
        )
        trial_player.load([one.clip for one in (call, *templates) if one.clip], afresh=True)

    def after_pause(self) -> None:
        if self._by_ear:
            self.trial_player.play(0)
        self.refresh()

    @property
    def may_answer(self) -> bool:
        if self.chosen is None:
            return False
        return not self._by_ear or {0, self.chosen + 1} <= self.trial_player.heard

    @property
    def response(self) -> list[int]:
        rating = super().response
        return [self.chosen, *rating] if rating and self.chosen is not None else []

    def refresh(self) -> None:
        super().refresh()
        for index, button in enumerate(self.templates):
            button.setChecked(index == self.chosen)
            button.setText(_LETTERS[index] + "  ●" * (index == self.chosen))

    def _choose(self, index: int) -> None:
        self.chosen = index
        if self._by_ear:
            self.trial_player.play(index + 1)
        self.refresh()


class SortingPage(TrialPage):
    """The last of `calls` is new, and `groups` has the group of each of the others.

    Any call can be moved, so each answer holds the whole sorting so far.
    """

    def __init__(
        self, trial_player: TrialPlayer, calls: Sequence[CallStimulus], groups: Sequence[int]
    ) -> None:
        super().__init__("sorting", trial_player)
        self._icons = [_icon(call) for call in calls]
        self._by_ear = calls[-1].clip is not None
        self.groups = [*groups, 0]
        self.in_hand = len(groups)
        self.put_here: dict[int, QPushButton] = {}
        self.lists: dict[int, QListWidget] = {}
        self._call = _call_button(self, calls[-1], lambda: self._take(len(groups)))
        self._status, self._area = label(wrap=True), scrolling(QWidget())
        new = self.button("Put in a new group", self._put_in_new_group, Qt.Key.Key_N, "Key N")
        beside = vbox(STRETCH, self._status, hbox(new, STRETCH))
        self.body.addLayout(hbox(self._call, (beside, 1), spacing=16))
        self.body.addWidget(self._area, 1)
        self.hint.setText(
            "A number puts it in that group, and N in a new one. Click an earlier call to "
            f"{'hear or ' * self._by_ear}move it."
        )
        trial_player.load([one.clip for one in calls if one.clip], afresh=True)
        self._show_groups()

    def after_pause(self) -> None:
        self._take(self.in_hand)

    @property
    def response(self) -> list[int]:
        return self.groups

    def refresh(self) -> None:
        super().refresh()
        newest = len(self.groups) - 1
        heard = not self._by_ear or newest in self.trial_player.heard
        self.onward.setEnabled(heard and all(self.groups))
        group = self.groups[self.in_hand]
        place = f"is in group {group}." if group else "is new. Which group does it belong to?"
        self._status.setText(f"Call {self.in_hand + 1} {place}")

    def _take(self, index: int) -> None:
        self.in_hand = index
        for group, members in self.lists.items():
            if group != self.groups[index]:
                members.clearSelection()
        if self._by_ear:
            self.trial_player.play(index)
        self.refresh()

    def _put(self, group: int) -> None:
        self.groups[self.in_hand], self.in_hand = group, len(self.groups) - 1
        self._show_groups()
        self.setFocus()
        self.refresh()

    def _put_in_new_group(self) -> None:
        self._put(min(set(range(1, len(self.groups) + 2)) - set(self.groups)))

    def _show_groups(self) -> None:
        self._keys = {k: b for k, b in self._keys.items() if b not in self.put_here.values()}
        self.put_here, self.lists = {}, {}
        rows = vbox(parent=(board := QWidget()), margins=(0, 0, 0, 0), spacing=4)
        for group in sorted(set(self.groups) - {0}):
            key = ord(str(group)) if group < 10 else Qt.Key.Key_unknown
            tip = f"Key {group}" * (group < 10)
            button = self.button(f"Put in group {group}", partial(self._put, group), key, tip)
            self.put_here[group], self.lists[group] = button, self._list(group)
            rows.addLayout(hbox(button, (self.lists[group], 1)))
        rows.addStretch()
        place = self._area.verticalScrollBar().value()
        discard(self._area.takeWidget())
        self._area.setWidget(board)
        self._area.verticalScrollBar().setValue(place)

    def _list(self, group: int) -> QListWidget:
        members = QListWidget()
        members.setFlow(QListWidget.Flow.LeftToRight)
        members.setIconSize(_SMALL)
        members.setSpacing(2)
        members.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        members.setFixedHeight(46 if self._icons[0].isNull() else _SMALL.height() + 24)
        indices = [index for index, own in enumerate(self.groups) if own == group]
        for index in indices:
            text = f"Call {index + 1}" if self._icons[index].isNull() else str(index + 1)
            members.addItem(QListWidgetItem(self._icons[index], text))
        members.clicked.connect(lambda clicked: self._take(indices[clicked.row()]))
        return members


def _call_button(
    page: TrialPage, call: CallStimulus, pressed: Callable[[], None] | None = None
) -> QPushButton:
    """The call to be judged. Pressing it plays it, if the test is by ear."""
    text = " Play " if call.clip else ""
    play = partial(page.trial_player.play, 0) if call.clip else page.refresh
    button = page.button(text, pressed or play, Qt.Key.Key_Space, "The call to judge (Space)")
    button.setMinimumWidth(140)
    _illustrate(button, call, QSize(*PICTURE_SIZE))
    return button


def _illustrate(button: QPushButton, call: CallStimulus, size: QSize) -> None:
    if call.picture is not None:
        button.setIcon(_icon(call))
        button.setIconSize(size)


def _icon(call: CallStimulus) -> QIcon:
    """Black on white, as in a printed catalogue."""
    if call.picture is None:
        return QIcon()
    grey = np.ascontiguousarray(255 - call.picture)
    height, width = grey.shape
    image = QImage(grey.data, width, height, width, QImage.Format.Format_Grayscale8)
    return QIcon(QPixmap.fromImage(image))

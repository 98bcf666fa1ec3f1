"""The pages on which sounds are judged. They are given sounds only, and never a name."""

import time
from collections.abc import Sequence
from functools import partial
from string import ascii_uppercase

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QHideEvent, QPalette
from PySide6.QtWidgets import (
    QButtonGroup,
    QGridLayout,
    QLineEdit,
    QPushButton,
    QRadioButton,
    QSlider,
    QVBoxLayout,
)

from workbench.audio.sound import Clip
from workbench.gui.listening.pages import Page
from workbench.gui.listening.passage import PassageControls
from workbench.gui.listening.trial_player import TrialPlayer
from workbench.gui.listening.wording import MUSHRA_BANDS, QUESTIONS, SCALES
from workbench.gui.widgets import label
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.listening.ratings import Kind

_CENTRE = Qt.AlignmentFlag.AlignCenter


class TrialPage(Page):
    def __init__(self, kind: Kind, trial_player: TrialPlayer) -> None:
        super().__init__(QUESTIONS[kind], onward="Next")
        self.trial_player = trial_player
        self.players: list[QPushButton] = []
        self.comment = QLineEdit(placeholderText="Comment (optional)", maxLength=1_000)
        self.comment.setAccessibleName("Comment")
        self._pause = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._pause.timeout.connect(self.after_pause)
        trial_player.changed.connect(self.refresh)

    @property
    def response(self) -> list[int]:
        raise NotImplementedError

    def refresh(self) -> None:
        for index, button in enumerate(self.players):
            button.setChecked(self.trial_player.playing and self.trial_player.selected == index)
            button.setEnabled(not self._pause.isActive())

    def keep_silence(self, seconds: float) -> None:
        """Block playback until `seconds` after the last sound ended."""
        left = self.trial_player.silent_since + seconds - time.monotonic()
        if left > 0:
            self._pause.start(round(1000 * left))
            self.refresh()
        else:
            self.after_pause()

    def after_pause(self) -> None:
        self.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # closed or replaced, not just minimised
            self._pause.stop()
            self.trial_player.keep_awake(False)

    def begin(self) -> None:
        super().begin()
        self.body.addWidget(self.comment)
        self.setTabOrder(self.comment, self.onward)
        self.trial_player.keep_awake(self.trial_player.length > 0)
        self.refresh()

    def add_player(self, text: str, key: str) -> QPushButton:
        toggle = partial(self._toggle, len(self.players))
        button = self.button(text, toggle, _key(key), f"Play or stop ({key})")
        button.setCheckable(True)
        self.players.append(button)
        return button

    def add_passage_controls(self) -> None:
        self.passage = PassageControls(self.trial_player)
        self.bind(_key("O"), self.passage.loop)
        self.bind(_key("W"), self.passage.whole)
        self.body.addWidget(self.passage)
        self.passage.refresh()

    def _toggle(self, index: int) -> None:
        if self.trial_player.playing and self.trial_player.selected == index:
            self.trial_player.stop()
        else:
            self.trial_player.play(index)


class ScalePage(TrialPage):
    """A scale, which opens once every sound has been heard."""

    def __init__(self, kind: Kind, trial_player: TrialPlayer) -> None:
        super().__init__(kind, trial_player)
        self.choices: dict[int, QRadioButton] = {}
        self._group = QButtonGroup(self)
        self._group.buttonToggled.connect(self.refresh)

    def scale(self, kind: Kind) -> QVBoxLayout:
        scale = vbox(spacing=8)
        for key, value, words in SCALES[kind]:
            choice = self.choices[value] = QRadioButton(f"{key}    {words}")
            choice.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            palette = choice.palette()  # or the empty circle is lost in the dark theme
            palette.setColor(QPalette.ColorRole.Base, palette.light().color())
            choice.setPalette(palette)
            self._group.addButton(choice)
            self.bind(_key(key), choice)
            scale.addWidget(choice)
        return scale

    @property
    def may_answer(self) -> bool:
        return len(self.trial_player.heard) == len(self.players)

    @property
    def response(self) -> list[int]:
        return [value for value, choice in self.choices.items() if choice.isChecked()]

    def refresh(self) -> None:
        super().refresh()
        heard = self.may_answer
        for choice in self.choices.values():
            choice.setEnabled(heard)
        self.onward.setEnabled(heard and bool(self.response))


class PairPage(ScalePage):
    """DCR and CCR. The pair plays by itself, once the pause is over."""

    def __init__(self, kind: Kind, trial_player: TrialPlayer, clips: Sequence[Clip]) -> None:
        super().__init__(kind, trial_player)
        self._names = ("first sound", "second sound") if kind == "ccr" else ("reference", "sound")
        self.status = label(quiet=True)
        row = hbox((self.add_player("Play again", "Space"), 1), (self.status, 3))
        self.body.addLayout(row)
        self.body.addLayout(self.scale(kind))
        self.body.addStretch()
        self.hint.setText("Space plays again. A number answers. Enter goes on.")
        trial_player.load_pair(*clips)

    def after_pause(self) -> None:
        self.trial_player.play(0)

    def refresh(self) -> None:
        super().refresh()
        waiting = self._pause.isActive()
        self.players[0].setText("Stop" if self.trial_player.playing else "Play again")
        if self.trial_player.playing:
            self.status.setText(f"Playing the {self._names[self.trial_player.in_second_half]}")
        elif self.trial_player.heard:
            self.status.clear()
        else:
            self.status.setText("A moment of silence…" if waiting else "Hear both to the end.")


class AbxPage(ScalePage):
    def __init__(self, trial_player: TrialPlayer, clips: Sequence[Clip]) -> None:
        super().__init__("abx", trial_player)
        self.body.addLayout(hbox(*(self.add_player(letter, letter) for letter in "ABX")))
        trial_player.load(clips, loop=True)
        self.add_passage_controls()
        self.status = label()
        self.body.addWidget(self.status)
        self.body.addLayout(self.scale("abx"))
        self.body.addStretch()
        self.hint.setText("A, B and X play and stop. Hear all three, then 1 or 2 answers.")

    def refresh(self) -> None:
        super().refresh()
        heard = self.trial_player.heard
        for index, letter in enumerate("ABX"):
            self.players[index].setText(letter + "  ✓" * (index in heard))
        waiting = ", ".join(letter for index, letter in enumerate("ABX") if index not in heard)
        self.status.setText(f"Still to be heard: {waiting}" if waiting else "All three are heard.")


class MushraPage(TrialPage):
    """The first clip is the open reference. Only the slider of the sound last played moves."""

    def __init__(self, trial_player: TrialPlayer, clips: Sequence[Clip]) -> None:
        super().__init__("mushra", trial_player)
        self.sliders: list[QSlider] = []
        self._rated: set[int] = set()
        self._readouts = [label("–") for _ in clips[1:]]
        grid = QGridLayout()
        grid.setSpacing(0)
        grid.setHorizontalSpacing(6)
        bands = len(MUSHRA_BANDS)
        for row, band in enumerate(MUSHRA_BANDS, 1):
            grid.addWidget(label(band, quiet=True), row, 0)
            grid.setRowStretch(row, 1)
        grid.setRowMinimumHeight(bands + 1, 10)
        grid.addWidget(self.add_player("Reference", "R"), bands + 2, 0)
        for index, letter in enumerate(ascii_uppercase[: len(clips) - 1]):
            button = self.add_player(letter, letter)
            button.setMinimumWidth(36)
            grid.addWidget(self._readouts[index], 0, index + 1, _CENTRE)
            slider = self._add_slider(letter)
            grid.addWidget(slider, 1, index + 1, bands, 1, Qt.AlignmentFlag.AlignHCenter)
            grid.addWidget(button, bands + 2, index + 1)
            grid.setColumnStretch(index + 1, 1)
        self.body.addLayout(grid, 1)
        self.hint.setText(
            "A letter plays and stops; R is the reference. Up, Down, Page Up and Page Down rate "
            "the sound played. Enter goes on when all are rated."
        )
        trial_player.load(clips, loop=True)
        self.add_passage_controls()

    def _add_slider(self, letter: str) -> QSlider:
        slider = QSlider(Qt.Orientation.Vertical)
        slider.setRange(0, 100)
        slider.setTickInterval(100 // len(MUSHRA_BANDS))
        slider.setTickPosition(QSlider.TickPosition.TicksBothSides)
        slider.setAccessibleName(f"Rating of {letter}")
        slider.setEnabled(False)
        palette = slider.palette()  # Fusion draws a locked slider as it draws a free one
        for role in (QPalette.ColorRole.Highlight, QPalette.ColorRole.Accent):
            palette.setColor(QPalette.ColorGroup.Disabled, role, palette.mid().color())
        slider.setPalette(palette)
        # Touching a slider rates with it, so that 0 can be given too.
        for signal in (slider.valueChanged, slider.actionTriggered, slider.sliderPressed):
            signal.connect(partial(self._rate, len(self.sliders)))
        self.sliders.append(slider)
        return slider

    def _rate(self, index: int, *_: int) -> None:
        self._rated.add(index)
        self._readouts[index].setNum(self.sliders[index].sliderPosition())
        self.refresh()

    @property
    def response(self) -> list[int]:
        return [slider.value() for slider in self.sliders]

    def refresh(self) -> None:
        super().refresh()
        player = self.trial_player
        for index, slider in enumerate(self.sliders, 1):
            movable = index == player.selected and index in player.heard
            if movable != slider.isEnabled():
                if slider.hasFocus():
                    self.setFocus()  # or Qt would pass it on, perhaps to the comment
                slider.setEnabled(movable)
                if movable and not self.comment.hasFocus():
                    slider.setFocus()
        rated = len(self._rated) == len(self.sliders)
        self.onward.setEnabled(rated and 0 in player.heard)
        if rated:
            self.hint.setText("Enter goes on." if 0 in player.heard else "Play the reference (R).")


def _key(name: str) -> int:
    return Qt.Key[f"Key_{name}"]

"""What all pages of a test share, and the pages that come before and after the trials."""

from collections.abc import Callable

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QAbstractButton, QLineEdit, QPushButton, QVBoxLayout, QWidget

from workbench.audio.sound import Clip
from workbench.core.errors import WorkbenchError
from workbench.gui.listening.trial_player import TrialPlayer
from workbench.gui.widgets import Choice, enlarge, label, scrolling, tooltip
from workbench.gui.widgets.layouts import hbox, vbox
from workbench.playback.device import output_devices


class Page(QWidget):
    """A heading, a body, and a button that leads on. Every key stands for a button."""

    done = Signal()

    def __init__(self, heading: str, text: str = "", onward: str = "Continue") -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self._keys: dict[int, QAbstractButton] = {}
        self.heading = label(heading, wrap=True)
        enlarge(self.heading, 1.5)
        self.text = label(text, wrap=True)
        self.text.setVisible(bool(text))
        self.hint = label(quiet=True, wrap=True)
        self.onward = self.button(onward, self.done.emit, Qt.Key.Key_Return, f"{onward} (Enter)")
        self._keys[Qt.Key.Key_Enter] = self.onward
        self.body = QVBoxLayout()
        self.foot = hbox((self.hint, 1), self.onward)
        vbox(
            self.heading,
            self.text,
            (self.body, 1),
            self.foot,
            parent=self,
            margins=(0, 0, 0, 0),
            spacing=14,
        )

    def button(self, text: str, run: Callable[[], object], key: int, tip: str) -> QPushButton:
        button = QPushButton(text)
        button.setMinimumHeight(36)
        button.setToolTip(tooltip(tip))
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, Space still means play
        button.clicked.connect(lambda: run())
        self.bind(key, button)
        return button

    def bind(self, key: int, button: QAbstractButton) -> None:
        self._keys[key] = button

    def begin(self) -> None:
        """The page has come into view."""
        self.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.setFocus()  # out of a text field, so that letters are commands again
        elif event.key() not in self._keys:
            super().keyPressEvent(event)
        elif not event.isAutoRepeat():
            self._keys[event.key()].click()


class Message(Page):
    def __init__(self, heading: str, text: str, onward: str = "Continue") -> None:
        super().__init__(heading, text, onward)
        self.body.addStretch()


class WelcomePage(Page):
    def __init__(self, title: str, instructions: str) -> None:
        super().__init__(title)
        words = label(instructions, wrap=True)
        words.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.name = QLineEdit(maxLength=100)
        self.name.setAccessibleName("Your name or code")
        self.name.textChanged.connect(lambda text: self.onward.setEnabled(bool(text.strip())))
        self.onward.setEnabled(False)
        self.body.addWidget(scrolling(words), 1)
        self.body.addWidget(label("Your name or code"))
        self.body.addWidget(self.name)
        self.hint.setText("To go on with a test that you began, type the same name as before.")

    def begin(self) -> None:
        self.name.setFocus()


class LevelCheck(Page):
    def __init__(self, trial_player: TrialPlayer, clip: Clip) -> None:
        super().__init__(
            "Set the level",
            "Turn the volume down and put on your headphones. Play the sound, and turn the volume "
            "up until it is clear and comfortable. Leave it there for the whole test.",
        )
        self._trial_player, self._clip = trial_player, clip
        self.device = Choice(self._use_device, "Where the sound comes out")
        self.device.setAccessibleName("Output device")
        self.play = self.button("Play", self._toggle, Qt.Key.Key_Space, "Play or stop (Space)")
        self.rescan = self.button(
            "Look again", self._list_devices, Qt.Key.Key_F5, "Find devices just plugged in (F5)"
        )
        row = hbox(label("Output device"), (self.device, 1), self.rescan)
        self.body.addLayout(row)
        self.body.addWidget(self.play)
        self.body.addStretch()
        self.hint.setText("Space plays and stops. Enter continues, once you have heard the sound.")
        trial_player.changed.connect(self._refresh)

    def begin(self) -> None:
        super().begin()
        self._list_devices()

    def _list_devices(self) -> None:
        player = self._trial_player.player
        self._use_device(player.device)
        player.close()  # devices are looked for only while none is open
        try:
            names = output_devices()
        except WorkbenchError as error:
            names = []
            self._trial_player.failed.emit(error)
        if player.device and player.device not in names:
            names.append(player.device)
        self.device.offer({"System default": None} | {name: name for name in names}, player.device)

    def _use_device(self, name: str | None) -> None:
        self._trial_player.load([self._clip], loop=True)
        self._trial_player.player.device = name
        self._refresh()

    def _toggle(self) -> None:
        if self._trial_player.playing:
            self._trial_player.stop()
        else:
            self._trial_player.play(0)

    def _refresh(self) -> None:
        self.play.setText("Stop" if self._trial_player.playing else "Play")
        self.onward.setEnabled(bool(self._trial_player.heard))

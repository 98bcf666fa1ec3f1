"""The Play menu, and its controls on the toolbar."""

from functools import partial

from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QToolBar

from workbench.gui.playback.transport import Transport
from workbench.gui.shell import Shell
from workbench.gui.widgets import Choice, NumberField, Slider, button_for, label, menu_text, tooltip
from workbench.gui.widgets.icons import icon
from workbench.playback.device import output_devices
from workbench.playback.modes import Mode

SPEEDS: dict[str, object] = {"Real speed": 1} | {f"1/{n} speed": n for n in (2, 4, 8, 16, 32)}
MODES: dict[str, object] = {
    "Direct": Mode.DIRECT,
    "Heterodyne": Mode.HETERODYNE,
    "Click envelope": Mode.ENVELOPE,
}


class PlayControls:
    def __init__(self, shell: Shell, transport: Transport, toolbar: QToolBar) -> None:
        self._shell = shell
        self._transport, self._listening = transport, transport.listening
        self._play = shell.action(
            "Play",
            "Play",
            transport.toggle,
            keys="Space",
            picture="play",
            tip="Play or stop. Selected calls are played alone",
        )
        loop = shell.action(
            "Play",
            "Loop",
            lambda: transport.loop.set(not transport.loop.value),
            keys="L",
            picture="repeat",
            tip="Repeat the selection",
            checkable=True,
        )
        whole_band = shell.action(
            "Play",
            "Whole band",
            lambda: shell.document.whole_band.set(not shell.document.whole_band.value),
            keys="Shift+B",
            picture="arrow-expand-vertical",
            tip="Play every frequency, and not only those inside the box",
            checkable=True,
        )
        shell.action("Play", "Slower", partial(self._step_speed, 2), keys="[")
        shell.action("Play", "Faster", partial(self._step_speed, 0.5), keys="]")
        shell.action("Play", "Next listening mode", self._step_mode, keys="H")
        self._devices = shell.menus["Play"].addMenu("Output device")
        self._devices.aboutToShow.connect(lambda: shell.attempt(self._list_devices))
        shell.menus["Play"].addSeparator()
        transport.player.device = str(shell.preferences.value("device", "")) or None

        self.speed = Choice(
            lambda slowdown: self._listening.update(slowdown=slowdown),
            "Slowing lowers the pitch too, and brings ultrasound into hearing.",
        )
        self.mode = Choice(
            lambda mode: self._listening.update(mode=mode),
            "Heterodyne brings the band around one frequency down into hearing, as a bat detector "
            "does. Click envelope turns each click, however high, into a tap.",
        )
        self.speed.setMinimumContentsLength(8)
        self.mode.setMinimumContentsLength(11)
        self.tuning = NumberField(
            0.1, 1000, lambda khz: self._listening.update(tuning=1000 * khz), "kHz", 1
        )
        self.tuning.setToolTip(tooltip("Raise it to listen to a higher band."))
        volume = Slider(-30, 30, transport.volume.set, "Volume. A limiter guards your ears.")
        volume.setFixedWidth(80)
        play = button_for(self._play)
        play.setMinimumWidth(72)
        for widget in (play, button_for(loop), button_for(whole_band), self.speed, self.mode):
            toolbar.addWidget(widget)
        self._tuning_slot = toolbar.addWidget(self.tuning)
        toolbar.addWidget(label(" Volume"))
        toolbar.addWidget(volume)
        transport.listening.changed.connect(self._refresh)
        transport.ticked.connect(self._show_state)
        shell.document.opened.connect(self._retune)
        self._refresh()

    def _step_speed(self, factor: float) -> None:
        self._listening.update(
            slowdown=int(min(max(self._listening.value.slowdown * factor, 1), 32))
        )

    def _step_mode(self) -> None:
        modes = list(Mode)
        self._listening.update(
            mode=modes[(modes.index(self._listening.value.mode) + 1) % len(modes)]
        )

    def _retune(self) -> None:
        nyquist = self._shell.document.rate / 2
        if self._listening.value.tuning >= 0.9 * nyquist:  # recorders filter it out
            self._listening.update(tuning=round(nyquist / 2, -2))
        self.tuning.setMaximum(nyquist / 1000)

    def _refresh(self) -> None:
        listening = self._listening.value
        self.speed.offer(SPEEDS, listening.slowdown)
        self.mode.offer(MODES, listening.mode)
        self.tuning.show_value(listening.tuning / 1000)
        self._tuning_slot.setVisible(listening.mode == Mode.HETERODYNE)

    def _show_state(self) -> None:
        text = "Stop" if self._transport.playing else "Play"
        if text != self._play.text():
            self._play.setText(text)
            self._play.setIcon(icon(text.lower()))

    def _list_devices(self) -> None:
        self._devices.clear()
        group = QActionGroup(self._devices)
        for name in (None, *output_devices()):
            text = menu_text(name or "System default")
            action = group.addAction(self._devices.addAction(text, partial(self._use_device, name)))
            action.setCheckable(True)
            action.setChecked(name == self._transport.player.device)

    def _use_device(self, name: str | None) -> None:
        self._transport.player.device = name
        self._shell.preferences.setValue("device", name or "")
        if self._transport.playing:
            self._shell.attempt(self._transport.play)

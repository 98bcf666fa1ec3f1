"""The status bar: the readout, the sound device, and the running job."""

import math

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QSizePolicy, QStatusBar

from workbench.gui import formats
from workbench.gui.calibration.clock_dialog import describe_start
from workbench.gui.playback.transport import Transport
from workbench.gui.shell import Shell
from workbench.gui.views.clock import Clock
from workbench.gui.widgets import button_for, label, tooltip
from workbench.pictures.ticks import date_and_time, zone


class StatusBar(QStatusBar):
    def __init__(self, shell: Shell, transport: Transport, clock: Clock) -> None:
        super().__init__()
        self._document = document = shell.document
        self._jobs = shell.jobs
        self._clock = clock
        self._transport = transport
        self.readout, self.device = label(), label(quiet=True)
        self.readout.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.readout.setMinimumHeight(24)
        self.readout.setIndent(6)
        self._facts = label(quiet=True)
        self.progress = QProgressBar()
        self.progress.setFixedSize(200, 18)
        self.cancel = button_for(shell.actions["Cancel"])
        self.setContentsMargins(0, 0, 4, 0)
        self.addWidget(self.readout, 1)
        for widget in (self._facts, self.device, self.progress, self.cancel):
            self.addPermanentWidget(widget)
        self._timer = QTimer(self, interval=80)
        self._timer.timeout.connect(self._show_job)
        self._jobs.changed.connect(self._show_job)
        transport.ticked.connect(self._show_device)
        document.opened.connect(self._show_facts)
        document.clock.changed.connect(self._show_facts)
        marks = document.pointer, document.selection, document.playhead
        for value in (*marks, document.calibration, clock):
            value.changed.connect(self._show_readout)
        self._show_job()

    def _show_readout(self) -> None:
        document = self._document
        pointer, selection = document.pointer.value, document.selection.value
        decimals = max(3, math.ceil(math.log10(200 * document.rate / document.view.value.length)))
        sample = pointer.sample if pointer else document.playhead.value
        parts = [formats.clock(sample / document.rate, decimals)]
        if timeline := self._clock.value:
            date, time = date_and_time(timeline.clock_at(sample / document.rate), 0, decimals)
            parts = [f"{date} {time} ({zone(timeline.start)})"]
        if pointer and pointer.hertz is not None:
            parts.append(formats.frequency(pointer.hertz))
        if pointer and pointer.level is not None and pointer.level > -300:
            parts.append(formats.level(pointer.level, document.calibration.value))
            if pointer.velocities and not math.isnan(pointer.velocities[0]):
                glide, swell = pointer.velocities
                parts.append(f"Vξ {formats.signed(glide, 2)}/s   Va {formats.signed(swell, 1)}/s")
        if selection:
            start = formats.clock(selection.start / document.rate, decimals)
            if timeline:
                began = timeline.clock_at(selection.start / document.rate)
                start = date_and_time(began, 0, decimals)[1]
            parts.append(
                f"Selected: {formats.duration(selection.length / document.rate)} from {start}"
            )
        self.readout.setText("      ".join(parts))

    def _show_facts(self) -> None:
        if recording := self._document.recording:
            self._facts.setText(
                f"{formats.duration(recording.duration)} at {recording.rate / 1000:g} kHz"
            )
            self._facts.setToolTip(tooltip(describe_start(recording)))

    def _show_device(self) -> None:
        player = self._transport.player
        if player.device_name:
            self.device.setText(f"  Output: {player.device_name}, dropouts: {player.dropouts}")

    def _show_job(self) -> None:
        title = self._jobs.title
        self.progress.setVisible(bool(title))
        self.cancel.setVisible(bool(title))
        if title:
            self.progress.setFormat(f"{title} %p%")
            self.progress.setValue(round(100 * self._jobs.done))
            self._timer.start()
        else:
            self._timer.stop()

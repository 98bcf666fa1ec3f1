"""Playing the selections one after another."""

from functools import partial

from PySide6.QtCore import QTimer

from workbench.gui.playback.transport import Transport
from workbench.gui.selections.model import SelectionsModel
from workbench.gui.shell import Shell
from workbench.tables.selections.table import Key, Selection

_PAUSE = 250  # milliseconds between two, to tell them apart


class SequencePlayer:
    """Plays rows in the table's order, until the user stops or selects something else."""

    def __init__(self, shell: Shell, model: SelectionsModel, transport: Transport) -> None:
        self._shell, self._model, self._transport = shell, model, transport
        self._sounding: Key | None = None
        self._pause = QTimer(shell.window, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._go_on)
        transport.ticked.connect(self._listen)
        shell.actions["Play"].triggered.connect(self._end)

    def start(self) -> None:
        self._transport.stop()
        if self._transport.loop.value:
            self._shell.actions["Loop"].trigger()
        self._visit(0)

    def _visit(self, first: int) -> None:
        model, recording = self._model, self._shell.document.recording
        self._sounding = None
        for row in model.rows[first:]:
            audible = recording and row.channel <= recording.channels and row.begin < row.end
            if audible and model.region_of(row):
                model.choose(row, partial(self._shell.attempt, partial(self._play, row)))
                return

    def _play(self, row: Selection) -> None:
        self._transport.play()
        self._sounding = row.key

    def _end(self) -> None:
        self._sounding = None

    def _listen(self) -> None:
        if self._sounding and not self._transport.playing:
            self._pause.start()

    def _go_on(self) -> None:
        if self._transport.playing:
            return
        document, row = self._shell.document, self._model.chosen.value
        key, self._sounding = self._sounding, None
        region = document.selection.value
        # The playhead goes back to the start only when the sound has run to its end.
        if row and region and row.key == key and document.playhead.value == region.start:
            self._visit(self._model.places[row.key] + 1)

"""The loop switch and position bar of a trial. The bar has no waveform, which would be a clue."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from workbench.gui.listening.trial_player import TrialPlayer
from workbench.gui.widgets import label, small_button, tooltip
from workbench.gui.widgets.layouts import hbox

_LEAST_DRAG = 5  # pixels


class PassageControls(QWidget):
    def __init__(self, trial_player: TrialPlayer) -> None:
        super().__init__()
        self._trial_player = trial_player
        self.loop, self.bar, self.time = QCheckBox("Loop"), _Bar(trial_player), label(quiet=True)
        self.loop.setToolTip("Play again and again (O)")
        self.loop.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.loop.clicked.connect(lambda: trial_player.set_loop(self.loop.isChecked()))
        self.whole = small_button("Whole", "Play the whole sound, and not only the passage (W)")
        self.whole.setAutoRaise(False)
        self.whole.clicked.connect(lambda: trial_player.set_passage(0, trial_player.length))
        hbox(self.loop, (self.bar, 1), self.time, self.whole, parent=self, margins=(0, 0, 0, 0))
        trial_player.changed.connect(self.refresh)

    def refresh(self) -> None:
        player = self._trial_player
        self.loop.setChecked(player.loop)
        self.whole.setEnabled(player.passage != (0, player.length))
        self.time.setText(
            f"{player.position / player.rate:.1f} / {player.length / player.rate:.1f} s"
        )
        self.bar.update()


class _Bar(QWidget):
    """A click moves the position, and a drag chooses the passage."""

    def __init__(self, trial_player: TrialPlayer) -> None:
        super().__init__()
        self._player = trial_player
        self._drag: tuple[float, float] | None = None
        self.setFixedHeight(24)
        self.setCursor(Qt.CursorShape.IBeamCursor)
        self.setAccessibleName("Position")
        self.setToolTip(tooltip("Click to go there. Drag to play only that passage."))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._drag = event.position().x(), event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._drag = self._drag and (self._drag[0], event.position().x())
        self.update()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._drag:
            return
        edges, self._drag = sorted((self._drag[0], event.position().x())), None
        start, stop = (round(x / self.width() * self._player.length) for x in edges)
        if edges[1] - edges[0] < _LEAST_DRAG:
            self._player.seek(start)
        else:
            self._player.set_passage(start, stop)

    def paintEvent(self, event: QPaintEvent) -> None:
        player, palette, height = self._player, self.palette(), self.height()
        scale = self.width() / max(player.length, 1)
        left, right = sorted(self._drag or [edge * scale for edge in player.passage])
        with QPainter(self) as painter:
            painter.fillRect(QRectF(0, 7, self.width(), height - 14), palette.mid())
            painter.fillRect(QRectF(left, 7, right - left, height - 14), palette.highlight())
            x = min(player.position * scale, self.width() - 2)
            painter.fillRect(QRectF(x, 0, 2, height), palette.text())

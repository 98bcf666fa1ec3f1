"""The listed calls as pages of thumbnails, which can be judged one by one or a page at a time."""

from collections.abc import Callable

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from PySide6.QtWidgets import QWidget

from workbench.calls.call import ACCEPTED, DISPUTED, DRAWN, REJECTED, UNCHECKED
from workbench.gui.review.session import ReviewSession
from workbench.gui.review.thumbnails import CallThumbnails
from workbench.gui.shell import Shell
from workbench.gui.theme import CANVAS
from workbench.gui.widgets import button_for, label, small_button
from workbench.gui.widgets.layouts import STRETCH, hbox, vbox

_LEAST_WIDTH, _LEAST_HEIGHT, _GAP = 128, 96, 3  # of a cell, in pixels
_BADGES = {ACCEPTED: ("✓", "#1b7f3b"), DRAWN: ("✓", "#1b7f3b"), REJECTED: ("✕", "#b3261e")}
_BADGES[DISPUTED] = "?", "#9a6700"
_Key = Qt.Key


class Gallery(QWidget):
    def __init__(self, shell: Shell, session: ReviewSession) -> None:
        super().__init__()
        self._session = session
        self.grid = _Grid(shell, session, self._show_page)
        self._page = label()
        back, onward = small_button("◀", "Page Up"), small_button("▶", "Page Down")
        back.clicked.connect(lambda: self.grid.turn(-1))
        onward.clicked.connect(lambda: self.grid.turn(1))
        judges = (button_for(shell.actions[f"{verb} the page"]) for verb in ("Accept", "Reject"))
        bar = hbox(back, self._page, onward, STRETCH, *judges)
        vbox((self.grid, 1), bar, parent=self, margins=(0, 2, 0, 0), spacing=0)
        self.setFocusProxy(self.grid)

    def accept(self) -> None:
        self._judge_page("Accept the page", ACCEPTED)

    def reject(self) -> None:
        self._judge_page("Reject the page", REJECTED)

    def _judge_page(self, name: str, verdict: str) -> None:
        """Calls that have a verdict keep it, so the few exceptions can be judged first."""
        session = self._session
        rows = [row for row in self.grid.rows if session.deployment.calls.verdict[row] == UNCHECKED]
        session.do(name, session.new_step().judge(rows, verdict))
        self.grid.turn(1)

    def _show_page(self, page: int, pages: int) -> None:
        self._page.setText(f"Page {page:,} of {pages:,}")


class _Grid(QWidget):
    """Shows the page that holds the session's place."""

    def __init__(
        self, shell: Shell, session: ReviewSession, paged: Callable[[int, int], None]
    ) -> None:
        super().__init__()
        self._session, self._paged, self._first = session, paged, -1
        self._wheel = 0
        self.thumbnails = CallThumbnails(shell, session.deployment)
        self.thumbnails.setParent(self)
        self.thumbnails.ready.connect(self.update)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Gallery of calls")
        for signal in (
            session.shown_changed,
            session.selection_changed,
            session.deployment.changed,
        ):
            signal.connect(self._repaint)

    @property
    def rows(self) -> list[int]:
        """Those on the page."""
        first = self._session.place // self._count * self._count
        return list(self._session.shown[first : first + self._count].tolist())

    def cell(self, place: int) -> QRect:
        """Of the call at this place on the page."""
        width, height = self.width() // self._across, self.height() // self._down
        down, across = divmod(place, self._across)
        return QRect(across * width, down * height, width, height).adjusted(
            *[_GAP] * 2, *[-_GAP] * 2
        )

    def turn(self, by: int) -> None:
        session = self._session
        first = (session.place // self._count + by) * self._count
        if 0 <= first < len(session.shown):
            session.choose(session.shown[first], play=False)

    @property
    def _across(self) -> int:
        return max(self.width() // _LEAST_WIDTH, 1)

    @property
    def _down(self) -> int:
        return max(self.height() // _LEAST_HEIGHT, 1)

    @property
    def _count(self) -> int:
        return self._across * self._down

    def _repaint(self) -> None:
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        session, rows, ratio = self._session, self.rows, self.devicePixelRatioF()
        if (first := rows[0] if rows else -1) != self._first:
            self._first = first
            self.thumbnails.cancel()
        self._paged(session.place // self._count + 1, max(-(-len(session.shown) // self._count), 1))
        calls, selected = session.deployment.calls, set(session.selected)
        line, palette = self.fontMetrics().height(), self.palette()
        with QPainter(self) as painter:
            if not rows:
                painter.drawText(
                    self.rect(), Qt.AlignmentFlag.AlignCenter, "No call passes the filter."
                )
            for place, row in enumerate(rows):
                cell = self.cell(place)
                picture = cell.adjusted(0, 0, 0, -line)
                if row in selected:
                    painter.fillRect(cell.adjusted(*[-_GAP] * 2, *[_GAP] * 2), palette.highlight())
                if pixmap := self.thumbnails.pixmap(row, picture.size() * ratio):
                    painter.drawPixmap(picture, pixmap)
                else:
                    painter.fillRect(picture, CANVAS)
                if calls.verdict[row] == REJECTED:
                    painter.fillRect(picture, QColor(90, 90, 90, 130))
                low, high = (calls.measures[edge][row] / 1000 for edge in ("min_hz", "max_hz"))
                if low <= high:
                    painter.setPen(Qt.GlobalColor.white)
                    painter.drawText(picture.adjusted(3, 1, 0, 0), f"{low:.1f}–{high:.1f} kHz")
                if calls.verdict[row] in _BADGES:
                    sign, colour = _BADGES[calls.verdict[row]]
                    badge = QRect(picture.right() - line - 1, picture.top(), line + 2, line + 2)
                    painter.fillRect(badge, QColor(colour))
                    painter.setPen(Qt.GlobalColor.white)
                    painter.drawText(badge, Qt.AlignmentFlag.AlignCenter, sign)
                ink = palette.highlightedText() if row in selected else palette.windowText()
                painter.setPen(QPen(ink.color()))
                seconds = calls.end[row] - calls.start[row]
                text = f"{calls.type[row] or calls.labels([row])[0]}, {seconds:.2f} s"
                text = self.fontMetrics().elidedText(
                    text, Qt.TextElideMode.ElideMiddle, cell.width()
                )
                painter.drawText(
                    cell, Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignHCenter, text
                )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        session, rows, keys = self._session, self.rows, event.modifiers()
        hit = [n for n in range(len(rows)) if self.cell(n).contains(event.position().toPoint())]
        for_menu = event.button() == Qt.MouseButton.RightButton
        if not hit or (for_menu and rows[hit[0]] in session.selected):
            return
        row, here = rows[hit[0]], session.place % self._count
        if keys & Qt.KeyboardModifier.ControlModifier and row in session.selected:
            session.select([other for other in session.selected if other != row])
        elif keys & Qt.KeyboardModifier.ControlModifier:
            session.choose(row, False, session.selected)
        elif keys & Qt.KeyboardModifier.ShiftModifier:
            between = rows[min(here, hit[0]) : max(here, hit[0]) + 1]
            session.choose(row, False, [other for other in between if other != row])
        else:
            session.choose(row)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        steps = {_Key.Key_Left: -1, _Key.Key_Right: 1}
        steps |= {_Key.Key_Up: -self._across, _Key.Key_Down: self._across}
        turns, key = {_Key.Key_PageUp: -1, _Key.Key_PageDown: 1}, _Key(event.key())
        if key in steps:
            self._session.step(steps[key])
        elif key in turns:
            self.turn(turns[key])
        else:
            super().keyPressEvent(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._wheel += event.angleDelta().y()
        if abs(self._wheel) >= 120:  # a touchpad sends a notch in many small steps
            self.turn(-1 if self._wheel > 0 else 1)
            self._wheel = 0

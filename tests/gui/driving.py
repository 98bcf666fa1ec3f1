"""Using the window as a person does: by mouse and keys, in seconds and hertz."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QImage, QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

LEFT = Qt.MouseButton.LeftButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


class User:
    def __init__(self, window, qtbot, monkeypatch):
        self.window = window
        self.document = window.document
        self._qtbot = qtbot
        self._monkeypatch = monkeypatch

    def wait(self, until=None):
        """Until the condition holds, or else until jobs are done and pictures are drawn."""
        QApplication.processEvents()
        window = self.window
        idle = lambda: not window.shell.jobs.title and window.views.settled  # noqa: E731
        self._qtbot.waitUntil(lambda: bool((until or idle)()), timeout=60_000)
        QApplication.processEvents()

    def open(self, path):
        self.will_choose(path)
        self.press("Ctrl+O")
        self.wait()

    def separate(self, method=None, preset=None):
        if method:
            self.click(self.window.method.methods[method], QPoint(8, 8))
        if preset:
            self.choose(self.window.method.preset, preset)
        self.click(self.window.method.button)
        self.wait()

    def group(self):
        """Go to the Group layout, and return the components' or the catalogue's widget."""
        self.press("Alt+G")
        self.wait()
        return self.window.layouts.group()

    def will_choose(self, path):
        """Answer the next file dialogs, which belong to the system."""
        patch = self._monkeypatch.setattr
        patch(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        patch(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        patch(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    def press(self, keys):
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))

    def menu(self, name):
        action = self.window.shell.actions[name]
        assert action.isEnabled(), f"{name} is greyed out"
        action.trigger()

    def click(self, widget, point=None, keys=NO_KEYS):
        QTest.mouseClick(_surface(widget), LEFT, keys, point or widget.rect().center())

    def choose(self, box, text):
        index = box.findText(text)
        assert index >= 0, f"{text} is not on offer"
        box.setCurrentIndex(index)
        box.activated.emit(index)

    def drag(self, widget, *points, button=LEFT, keys=NO_KEYS):
        surface = _surface(widget)
        QTest.mousePress(surface, button, keys, points[0])
        for point in points[1:]:
            QTest.mouseMove(surface, point)
        QTest.mouseRelease(surface, button, keys, points[-1])

    def context_menu(self, widget, point):
        """Right-click, and return the entries of the menu by name."""
        self.drag(widget, point, button=Qt.MouseButton.RightButton)
        if not QApplication.activePopupWidget():  # the system sends this, and QTest does not
            surface, reason = _surface(widget), QContextMenuEvent.Reason.Mouse
            event = QContextMenuEvent(reason, point, surface.mapToGlobal(point))
            QApplication.sendEvent(surface, event)
        menu = QApplication.activePopupWidget()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose, False)
        entries = {one.text().replace("&", "").removesuffix("…"): one for one in menu.actions()}
        menu.close()
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        return entries

    def hover(self, widget, point):
        QTest.mouseMove(_surface(widget), point)

    def wheel(self, view, point, notches, keys=NO_KEYS):
        turn, phase = QPoint(0, 120 * notches), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(
            QPointF(point),
            QPointF(point),
            QPoint(),
            turn,
            Qt.MouseButton.NoButton,
            keys,
            phase,
            False,
        )
        QApplication.sendEvent(view, event)

    def at(self, view, seconds, hertz=None):
        y = view.area.center().y() if hertz is None else view.y_of(hertz)
        return QPoint(round(view.x_of(seconds * self.document.rate)), round(y))

    @property
    def message(self):
        return self.window.shell.banner.text


def _surface(widget):
    return widget.viewport() if hasattr(widget, "viewport") else widget


def pixels(widget):
    """What is on the screen, indexed [y, x, channel]."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    rows = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
    return rows[:, : image.width(), :3].astype(int)


def column(table, heading):
    model = table.model()
    headings = [
        model.headerData(at, Qt.Orientation.Horizontal) for at in range(model.columnCount())
    ]
    return [model.index(row, headings.index(heading)).data() for row in range(model.rowCount())]


def numbers(table, heading):
    return [float(cell.replace("−", "-") or "nan") for cell in column(table, heading)]


def marked(table):
    return [index.row() for index in table.selectionModel().selectedRows()]

"""Work off the window's thread, with results delivered on it."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from workbench.core.errors import Cancelled
from workbench.core.progress import Progress

T = TypeVar("T")


def _lower_priority() -> None:
    """Lower this thread's priority on Linux, so that the audio thread comes first."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.nice(5)  # there, of this thread alone


class _Worker(QObject):
    """One background thread, whose results are posted to the window's thread."""

    failed = Signal(Exception)
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1, initializer=_lower_priority)
        self._closed = False
        self._posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, function: Callable[[], None]) -> None:
        function()

    def cancel(self) -> None:
        raise NotImplementedError

    def close(self) -> None:
        self.cancel()
        self._closed = True
        self._thread.shutdown(cancel_futures=True)

    def _submit(self, run: Callable[[], None]) -> None:
        if not self._closed:
            self._thread.submit(run)


class LayoutGate(QObject):
    """Holds new work back while the window is laid out anew.

    That takes four times as long when it shares the interpreter with the workers, and what they
    draw meanwhile is of the wrong size.
    """

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._over = threading.Event()
        self._over.set()
        self._ticked = 0.0
        self._timer = QTimer(self, interval=20)
        self._timer.timeout.connect(self._tick)

    def begin(self) -> None:
        self._over.clear()
        self._ticked = 0.0
        self._timer.start()

    def wait(self) -> None:
        self._over.wait(0.5)

    def _tick(self) -> None:
        """Open the gate once the timer fires on time, which shows that the event loop is idle."""
        before, self._ticked = self._ticked, time.monotonic()
        if self._ticked - before < 0.035:  # Windows counts in steps of 16 ms
            self._timer.stop()
            self._over.set()


class LatestWorker(_Worker):
    """Serves only the newest request, so that a drag never builds up a queue.

    A request yields better and better results. A newer one stops it at its next yield; that last
    result is still delivered, so that a drag shows something, unless `cancel` was called.
    """

    def __init__(self, parent: QObject, layout_gate: LayoutGate) -> None:
        super().__init__(parent)
        self._layout_gate = layout_gate
        self._newest: object = None
        self._epoch = 0
        self.idle = True

    def request(self, steps: Callable[[], Iterator[T]], deliver: Callable[[T], None]) -> None:
        ticket = self._newest = object()
        epoch, self.idle = self._epoch, False

        def post(function: Callable[[], None]) -> None:
            self._posted.emit(lambda: function() if epoch == self._epoch else None)

        def hand_over(result: T) -> None:
            post(lambda: deliver(result))

        def settle() -> None:
            self.idle = self.idle or self._newest is ticket

        def run() -> None:
            self._layout_gate.wait()
            try:
                for result in steps() if self._newest is ticket else ():
                    hand_over(result)
                    if self._newest is not ticket:
                        break
            except Cancelled:
                pass  # What it was reading has been replaced, and a new request is on its way.
            except Exception as error:
                self._posted.emit(lambda error=error: self.failed.emit(error))
            post(settle)

        self._submit(run)

    def compute(self, work: Callable[[], T], deliver: Callable[[T], None]) -> None:
        """A `request` with a single result."""
        self.request(lambda: iter([work()]), deliver)

    def cancel(self) -> None:
        """Whatever was asked for until now is no longer wanted."""
        self._newest, self.idle = None, True
        self._epoch += 1


class Jobs(_Worker):
    """Long work that the status bar shows and the user can cancel. Jobs run in turn."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: list[tuple[str, threading.Event]] = []
        self.done = 0.0

    @property
    def title(self) -> str | None:
        """The title of the running job, or None."""
        return self._waiting[0][0] if self._waiting else None

    def start(self, title: str, work: Callable[[Progress], T], finish: Callable[[T], Any]) -> None:
        cancelled = threading.Event()

        def progress(done: float) -> None:
            if cancelled.is_set():
                raise Cancelled
            self.done = done

        def conclude(outcome: Callable[[], Any]) -> None:
            if not cancelled.is_set():
                self._waiting.pop(0)
                self.changed.emit()
                outcome()

        def run() -> None:
            try:
                progress(0)
                result = work(progress)
                self._posted.emit(lambda: conclude(lambda: finish(result)))
            except Exception as error:
                self._posted.emit(lambda error=error: conclude(lambda: self.failed.emit(error)))

        self._waiting.append((title, cancelled))
        self.changed.emit()
        self._submit(run)

    def cancel(self) -> None:
        for _, cancelled in self._waiting:
            cancelled.set()
        self._waiting.clear()
        self.changed.emit()

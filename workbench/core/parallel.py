"""Work on several cores, by threads: NumPy releases the interpreter's lock while it computes.

One pool serves the process. A thread that waits for a result runs calls of the same group
meanwhile, so parallel work may be nested without deadlock, and with no more threads than the limit.
"""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Collection, Generator, Iterable
from contextvars import ContextVar
from functools import partial
from itertools import islice
from typing import Any, Generic, TypeVar

from workbench.core.errors import Cancelled
from workbench.core.progress import Progress, simultaneous

MOST_THREADS = 8
"""Each holds a block's spectrograms, and more would mostly wait for the interpreter's lock."""

_PATIENCE = 0.1  # seconds. On Windows, Ctrl-C does not end a wait

A = TypeVar("A")
B = TypeVar("B")


def cores() -> int:
    """Those that this process may use, which under SLURM are not all of the machine's."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def limit_threads(most: int) -> None:
    """For the whole process, such as one of several workers. No result depends on it."""
    with _pool.changed:
        _pool.threads = min(most, cores())
        _pool.changed.notify_all()


def parallel_map(work: Callable[[A], B], items: Iterable[A]) -> Generator[B, None, None]:
    """Like `map`, but a few items ahead of the caller are worked on at once.

    Closing it waits for those that have begun. Use `closing` if a variable holds it, or after an
    error the garbage collector may close it on the very thread that it waits for.
    """
    waiting, calls, group = iter(items), deque[_Call[B]](), object()
    try:
        while True:
            more = islice(waiting, max(2 * _pool.threads - 1 - len(calls), 0))
            calls.extend(_pool.submit(partial(work, item), group) for item in more)
            if not calls:
                return
            yield _pool.result(calls[0])
            calls.popleft()
    finally:
        _pool.withdraw(calls)


def concurrently(
    first: Callable[[Progress], A], second: Callable[[Progress], B], progress: Progress
) -> tuple[A, B]:
    """The results of two long tasks. If the first fails, the second stops at its next report."""
    steps, abandoned = simultaneous(progress, 2), threading.Event()

    def report(share: float) -> None:
        if abandoned.is_set():
            raise Cancelled
        steps[1](share)

    call = _pool.submit(partial(second, report), object())
    try:
        return first(steps[0]), _pool.result(call)
    finally:
        abandoned.set()
        _pool.withdraw([call])


class _Call(Generic[A]):
    """`groups` are those of the calls within which it was made, and last its own."""

    value: A

    def __init__(self, work: Callable[[], A], groups: tuple[object, ...]) -> None:
        self.work, self.groups = work, groups
        self.error: BaseException | None = None
        self.done = False


class _Pool:
    """`threads` counts the caller, so there is one worker fewer."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.changed = threading.Condition()
        self._queue: list[_Call[Any]] = []
        self._workers = 0

    def submit(self, work: Callable[[], A], group: object) -> _Call[A]:
        call = _Call(work, (*_groups.get(), group))
        with self.changed:
            self._queue.append(call)
            while self._workers < self.threads - 1:
                self._workers += 1
                threading.Thread(target=self._serve, args=[self._workers], daemon=True).start()
            self.changed.notify_all()
        return call

    def result(self, call: _Call[A]) -> A:
        """Runs the call if no worker has it, and else others until it is done."""
        while other := self._next_for(call):
            self._run(other)
        if call.error:
            raise call.error
        return call.value

    def withdraw(self, calls: Collection[_Call[Any]]) -> None:
        """Drop those that have not begun, and wait for the rest."""
        if sys.is_finalizing():  # Python has stopped the workers, so their calls never end.
            return
        with self.changed:
            begun = [call for call in calls if call not in self._queue]
            self._queue = [call for call in self._queue if call not in calls]
            self.changed.wait_for(lambda: all(call.done for call in begun))

    def _next_for(self, awaited: _Call[Any]) -> _Call[Any] | None:
        """Never a call of an outer group, which may be long, or need a lock that the waiter has."""
        with self.changed:
            while not awaited.done:
                if ours := [call for call in self._queue if awaited.groups[-1] in call.groups]:
                    call = awaited if awaited in ours else ours[0]
                    self._queue.remove(call)
                    return call
                self.changed.wait(_PATIENCE)
        return None

    def _serve(self, number: int) -> None:
        while True:
            self._run(self._next_in_turn(number))

    def _next_in_turn(self, number: int) -> _Call[Any]:
        with self.changed:
            self.changed.wait_for(lambda: self._queue and number < self.threads)
            return self._queue.pop(0)

    def _run(self, call: _Call[Any]) -> None:
        outer = _groups.set(call.groups)
        try:
            call.value = call.work()
        except BaseException as error:
            call.error = error
            is_main = threading.current_thread() is threading.main_thread()
            if is_main and isinstance(error, KeyboardInterrupt):
                raise
        finally:
            _groups.reset(outer)
            with self.changed:
                call.done = True
                self.changed.notify_all()


_groups = ContextVar[tuple[object, ...]]("groups", default=())
_pool = _Pool(min(cores(), MOST_THREADS))
if sys.platform != "win32":  # A forked child has none of the workers, and may have their lock held.
    os.register_at_fork(after_in_child=lambda: globals().update(_pool=_Pool(_pool.threads)))

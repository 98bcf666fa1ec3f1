"""Progress reports, which are also the points at which work can be cancelled."""

from collections.abc import Callable
from functools import partial
from threading import Lock

Progress = Callable[[float], None]
"""Called with the share done, from 0 to 1, from any thread. Raises `Cancelled` to stop the work."""


def no_progress(done: float) -> None:
    """A progress callback that does nothing."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """A callback that maps a step's progress onto `start` to `end` of the whole."""
    return lambda done: progress(start + done * (end - start))


def simultaneous(progress: Progress, count: int) -> list[Progress]:
    """A callback for each of `count` equal parts of the whole, which may run at once."""
    shares, lock = [0.0] * count, Lock()

    def report(index: int, share: float) -> None:
        with lock:
            shares[index] = share
            progress(sum(shares) / count)

    return [partial(report, index) for index in range(count)]

"""Progress reports, which are also the points at which work can be cancelled."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share done, from 0 to 1, from any thread. Raises `Cancelled` to stop the work."""


def no_progress(done: float) -> None:
    """Progress that nobody follows."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Progress of a step that takes the whole from `start` to `end`."""
    return lambda done: progress(start + done * (end - start))

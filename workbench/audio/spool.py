"""Keeping many short sounds that were slow to compute: in memory, and beyond a limit on disk."""

import threading
import weakref
from collections.abc import Callable, Hashable
from functools import partial
from typing import Generic, TypeVar

from workbench.audio.scratch import Scratch
from workbench.core.arrays import Samples

MOST_BYTES = 64 << 20
"""Held in memory by all spools together: three minutes of whistles at 96 kHz."""

_FILE_SAMPLES = 1 << 24  # a file goes once all the sounds in it have gone
_Key = TypeVar("_Key", bound=Hashable)


class Spool(Generic[_Key]):
    """Calls `compute` once for each key, and keeps the samples for as long as it lives itself.

    Threads that want the same samples at once wait for the first.
    """

    def __init__(self, compute: Callable[[_Key], Samples]) -> None:
        self._compute = compute
        self._lock = threading.Lock()
        self._readers: dict[_Key, Callable[[], Samples]] = {}

    def __call__(self, key: _Key) -> Samples:
        with self._lock:
            if key not in self._readers:
                self._readers[key] = _STORE.keep(self._compute(key))
        return self._readers[key]()


class _Store:
    def __init__(self) -> None:
        self._lock = threading.RLock()  # a collection may call `_release` at any moment
        self._bytes = self._end = 0
        self._file: Callable[[], Scratch | None] = lambda: None

    def keep(self, samples: Samples) -> Callable[[], Samples]:
        """Return a function that gives the samples back."""
        with self._lock:
            if self._bytes + samples.nbytes <= MOST_BYTES:
                self._bytes += samples.nbytes
                weakref.finalize(samples, self._release, samples.nbytes)
                return lambda: samples
            file = self._file()
            if not file or self._end + len(samples) > file.stop:
                file, self._end = Scratch(1, 0, max(_FILE_SAMPLES, len(samples))), 0
                self._file = weakref.ref(file)
            start, self._end = self._end, self._end + len(samples)
            file.write(samples, start)
            return partial(file.read, start, self._end)

    def _release(self, count: int) -> None:
        with self._lock:
            self._bytes -= count


_STORE = _Store()

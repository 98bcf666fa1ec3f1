"""Tuning of the interpreter for a process that is ours alone. The Python API never does this."""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for the settings


def reuse_freed_memory(most: int = 64 << 20) -> None:
    """Have glibc keep so many freed bytes, since faulting large arrays in again is slow."""
    if sys.platform == "linux":
        with suppress(AttributeError):  # another C library
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_MMAP_THRESHOLD, 32 << 20)
            mallopt(_TRIM_THRESHOLD, most)


def suit_threads() -> None:
    """Prepare for `core.parallel`. Call it before NumPy is imported."""
    if "OMP_NUM_THREADS" not in os.environ:  # BLAS's idle threads spin, and take cores from ours
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.setswitchinterval(0.001)  # or each NumPy call may wait 5 ms for a thread that runs Python


def freeze_objects() -> None:
    """Leave all that now exists out of later collections, which would otherwise stall the window.

    Objects are still freed when they are dropped, unless they refer to each other in a cycle.
    """
    gc.collect(1)
    gc.freeze()


@contextmanager
def starting_up() -> Iterator[None]:
    """Pause garbage collection during imports, then freeze the objects that they made.

    A later collection that did would hold up the sound.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()

"""Jobs on this machine's cores.

The standard library's pool fails every job when one worker dies, and cannot stop a running one.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from pathlib import Path

from workbench.archive.tasks import Job, Task
from workbench.archive.work import Pulse, Result, Results, attempt
from workbench.core.errors import WorkbenchError
from workbench.core.memory import reuse_freed_memory, suit_threads
from workbench.core.parallel import MOST_THREADS, cores, limit_threads

_THREAD_LIMITS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_PULSE = 0.1  # seconds
_GRACE = 1  # seconds for a worker to find its pipe closed, and to clear its stems from the cache


def threads_each(workers: int, jobs: int) -> int:
    """A worker's share of the `jobs` cores, or fewer if the user's environment says so."""
    allowed = os.environ.get(_THREAD_LIMITS[0], "")
    most = int(allowed) if allowed.isdecimal() else MOST_THREADS
    return max(1, min(min(jobs, cores()) // workers, most, MOST_THREADS))


def in_processes(
    task: Task, jobs: Sequence[Job], drafts: Path, pulse: Pulse, count: int
) -> Results:
    """A worker has one job at a time, so a death is pinned on that job and costs no other."""
    threads = threads_each(min(count, len(jobs)) or 1, count)
    waiting, count = deque(jobs), min(count, len(jobs))
    workers: list[_Worker] = []
    try:
        while waiting or any(worker.job for worker in workers):
            while waiting and len(workers) < count:
                workers.append(_Worker(task, drafts, threads))
            for worker in workers:
                if waiting and not worker.job:
                    worker.give(waiting.popleft())
            ready = wait([worker.pipe for worker in workers if worker.job], _PULSE)
            pulse(None, 0)
            for worker in list(workers):
                if not (job := worker.job) or worker.pipe not in ready:
                    continue
                message = worker.receive()
                if isinstance(message, float):
                    pulse(job, message)
                    continue
                worker.job = None
                if worker.pipe.closed:
                    workers.remove(worker)
                elif waiting:  # so that it works while its last result is put in place
                    worker.give(waiting.popleft())
                yield job, message
    finally:
        for worker in workers:
            worker.pipe.close()
        deadline = time.monotonic() + _GRACE
        for worker in workers:
            worker.stop(deadline - time.monotonic())


class _Worker:
    def __init__(self, task: Task, drafts: Path, threads: int) -> None:
        context = multiprocessing.get_context("spawn")  # a fork of a process with threads may hang
        self.job: Job | None = None
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(
            target=_serve, args=(far_end, task, drafts, threads), daemon=True
        )
        with far_end, _inheritance():
            self._process.start()

    def give(self, job: Job) -> None:
        self.job = job
        with suppress(OSError):  # it has died, as `receive` will find
            _send(self.pipe, job)

    def receive(self) -> float | Result:
        """The share done, or the result."""
        try:
            message: float | Result = self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            return WorkbenchError(
                "The worker died, perhaps for lack of memory. Run again, with fewer jobs at once."
            )
        return message

    def stop(self, patience: float = 0) -> None:
        self.pipe.close()
        try:
            self._process.join(max(patience, 0))
        finally:
            self._process.kill()
            self._process.join()


@contextmanager
def _inheritance() -> Iterator[None]:
    """What a worker needs before it imports anything: one thread for BLAS, and no Ctrl-C."""
    with ExitStack() as undo:
        for name in _THREAD_LIMITS:
            if name in os.environ:
                undo.callback(os.environ.__setitem__, name, os.environ[name])
            else:
                undo.callback(os.environ.pop, name)
            os.environ[name] = "1"
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # starting it would lift the mask
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
        yield


def _serve(pipe: Connection, task: Task, drafts: Path, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its workers
    threading.Thread(target=_die_with_parent, daemon=True).start()
    reuse_freed_memory()
    suit_threads()
    limit_threads(threads)
    lock, told = threading.Lock(), 0.0

    def progress(share: float) -> None:
        nonlocal told
        with lock:
            if time.monotonic() - told >= _PULSE:
                told = time.monotonic()
                _send(pipe, float(share))

    with suppress(EOFError, OSError):
        while True:
            _send(pipe, attempt(task, pipe.recv(), drafts, progress))


def _send(pipe: Connection, message: object) -> None:
    """As `pipe.send`, whose buffer newer Pythons complain of at exit if the pipe was closed."""
    pipe.send_bytes(pickle.dumps(message))


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

"""Jobs on a Dask cluster whose workers see the same files under the same paths."""

import logging
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.archive.tasks import Job, Task
from workbench.archive.work import Pulse, Result, Results, attempt
from workbench.core.errors import WorkbenchError
from workbench.core.parallel import limit_threads

_PATIENCE = 10  # seconds for the scheduler to answer
_PULSE = 0.1  # seconds
_MOST_SUBMITTED = 1000  # enough for every worker, without the scheduler holding a whole archive


def on_cluster(
    task: Task, jobs: Sequence[Job], drafts: Path, pulse: Pulse, address: str
) -> Results:
    """The scheduler gives the job of a worker that dies to another."""
    from asyncio import run_coroutine_threadsafe  # slow to import, and local runs do without

    waiting, running, fetching = deque(jobs), dict[Any, Job](), dict[Any, Future[Result]]()
    with _connect(address) as client:
        while waiting or running:
            while waiting and len(running) < _MOST_SUBMITTED:
                job = waiting.popleft()
                running[client.submit(_RemoteJob(task, job, drafts).run, pure=False)] = job
            time.sleep(_PULSE)
            pulse(None, 0)
            # A result that dies with its worker is made again, so fetching it can take any time.
            for order in running:
                if order.done() and order not in fetching:
                    fetch = _result_of(order)
                    fetching[order] = run_coroutine_threadsafe(fetch, client.loop.asyncio_loop)
            for order in [order for order, result in fetching.items() if result.done()]:
                if not order.cancelled():
                    yield running.pop(order), fetching.pop(order).result()
            if client.status != "running" or any(order.cancelled() for order in running):
                raise WorkbenchError(
                    f"The scheduler at {address} has stopped. Run again to do what is missing."
                )


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError as error:
        raise WorkbenchError(
            "A cluster needs Dask. Install it with: pip install 'dolphin-workbench[cluster]'"
        ) from error
    # It logs mishaps that it mends by itself, or that the run reports in plainer words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WorkbenchError(
            f"No Dask scheduler answers at {address}. Use the address that it printed on starting."
        ) from error


class _RemoteJob:
    """Opaque to Dask, which would look through plain arguments for parts to compute."""

    def __init__(self, task: Task, job: Job, drafts: Path) -> None:
        self._task, self._drafts = task, drafts.absolute()
        self._job = replace(job, folder=job.folder.absolute())

    def run(self) -> Result:
        limit_threads(1)  # Dask runs as many jobs as it has been given threads
        return attempt(self._task, self._job, self._drafts, self._check_wanted)

    def _check_wanted(self, share: float) -> None:
        """Dask cannot stop a job that has begun, but a run that ends takes its drafts away."""
        if not self._drafts.is_dir():
            raise WorkbenchError("The run was stopped.")


async def _result_of(order: Any) -> Result:
    from distributed import KilledWorker

    try:
        result: Result = await order
    except KilledWorker:
        return WorkbenchError("Every worker that tried it died, perhaps for lack of memory.")
    except Exception as error:
        return WorkbenchError(
            f"The cluster failed with {error!r}. Has it this version of Dolphin Workbench?"
        )
    return result

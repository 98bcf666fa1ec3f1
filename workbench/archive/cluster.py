"""Jobs on a Dask cluster whose workers see the same files under the same paths."""

from collections import deque
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from workbench.archive.tasks import Job, Task
from workbench.archive.work import Pulse, Result, Results, attempt
from workbench.errors import WorkbenchError
from workbench.separation.consistent.pieces import limit_threads

_PATIENCE = 10  # seconds for the scheduler to answer
_PULSE = 0.2  # seconds
_MOST_SUBMITTED = 1000  # enough for every worker, without the scheduler holding a whole archive


def on_cluster(
    task: Task, jobs: Sequence[Job], drafts: Path, pulse: Pulse, address: str
) -> Results:
    """The scheduler gives the job of a worker that dies to another."""
    try:
        import distributed
    except ImportError as error:
        raise WorkbenchError(
            "A cluster needs Dask. Install it with: pip install 'dolphin-workbench[cluster]'"
        ) from error
    try:
        client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        raise WorkbenchError(
            f"No Dask scheduler answers at {address}. Use the address that it printed on starting."
        ) from error

    waiting, running = deque(jobs), dict[Any, Job]()
    with client:
        while waiting or running:
            if client.status != "running":
                raise WorkbenchError(
                    f"The scheduler at {address} has gone. Run again to do what is missing."
                )
            while waiting and len(running) < _MOST_SUBMITTED:
                job = waiting.popleft()
                # Wrapped, or Dask would look through the task for parts to compute.
                order = _Order(task, replace(job, folder=job.folder.absolute()), drafts.absolute())
                running[client.submit(order.carry_out, pure=False)] = job
            with suppress(TimeoutError, CancelledError):
                distributed.wait(list(running), _PULSE, return_when="FIRST_COMPLETED")
            pulse(None, 0)
            for future in [future for future in running if future.done()]:
                if future.status != "cancelled":
                    yield running.pop(future), _result_of(future)


class _Order:
    def __init__(self, task: Task, job: Job, drafts: Path) -> None:
        self._arguments = task, job, drafts

    def carry_out(self) -> Result:
        limit_threads(1)  # Dask runs as many jobs as it has been given threads
        return attempt(*self._arguments)


def _result_of(future: Any) -> Result:
    from distributed import KilledWorker

    try:
        result: Result = future.result()
    except KilledWorker:
        return WorkbenchError("Every worker that tried it died, perhaps for lack of memory.")
    except Exception as error:
        return WorkbenchError(
            f"The cluster failed with {error!r}. Has it this version of Dolphin Workbench?"
        )
    return result

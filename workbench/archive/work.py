"""One job, from its recording to a draft of its results, in whichever process or machine."""

import uuid
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

from workbench.archive.manifest import add_receipt
from workbench.archive.tasks import Job, Task
from workbench.audio.recording import Recording
from workbench.core.error_log import explain
from workbench.core.errors import Cancelled, WorkbenchError, reason
from workbench.core.progress import Progress, no_progress


@dataclass(frozen=True)
class Draft:
    folder: Path
    notices: list[str]


Result = Draft | WorkbenchError
Results = Generator[tuple[Job, Result], None, None]
"""In the order in which they are finished. Closing it stops the work."""

Pulse = Callable[[Job | None, float], None]
"""Told the share done of a job, or just that time has passed. Raises `Cancelled` to stop."""


def attempt(task: Task, job: Job, drafts: Path, progress: Progress = no_progress) -> Result:
    """A failure is returned, since it is no reason to give up the other jobs."""
    draft = drafts / uuid.uuid4().hex[:12]  # a cluster may try a job twice
    try:
        if not drafts.is_dir():
            raise WorkbenchError(f"The worker cannot see {drafts.parent}. Use shared storage.")
        before = job.file.stat()
        version = before.st_size, before.st_ctime_ns, before.st_mtime_ns
        recording = _opened(Job(job.file, Path(), files=job.files), version)
        notices = task.write(job, recording, draft, progress)
        add_receipt(task, job, recording, before, draft)
        return Draft(draft, notices)
    except Cancelled:
        raise
    except WorkbenchError as error:
        return WorkbenchError(str(error).replace(str(draft), str(job.folder)))
    except MemoryError:
        return WorkbenchError(f"There is not enough memory for {job.title}.")
    except OSError as error:
        return WorkbenchError(f"Cannot finish {job.title}: {reason(error)}.")
    except Exception as error:
        return WorkbenchError(explain(error))


@lru_cache(maxsize=1)
def _opened(job: Job, version: tuple[int, ...]) -> Recording:
    """So that the checksum is taken once for all the selections and channels of a recording."""
    return job.open()


def in_this_process(task: Task, jobs: Sequence[Job], drafts: Path, pulse: Pulse) -> Results:
    for job in jobs:
        pulse(job, 0)
        yield job, attempt(task, job, drafts, partial(pulse, job))

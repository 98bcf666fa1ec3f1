"""What a run over an archive tells its caller, as it goes and at its end."""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from workbench.archive.tasks import Job

Kind = Literal["done", "skipped", "conflicting", "failed"]
Stage = Literal["Checking", "Working", "Adding levels", "Adding up"]


@dataclass(frozen=True, slots=True)
class Outcome:
    """What became of a file. `messages` name it: notices if it is done, else what is wrong."""

    kind: Kind
    file: Path
    folder: Path | None = None
    messages: tuple[str, ...] = ()


@dataclass
class Report:
    """`skipped` were finished already. `conflicting` have other results in their place."""

    done: list[Outcome] = field(default_factory=list)
    skipped: list[Outcome] = field(default_factory=list)
    conflicting: list[Outcome] = field(default_factory=list)
    failed: list[Outcome] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)  # on the archive as a whole

    @property
    def complete(self) -> bool:
        return not (self.conflicting or self.failed)

    def __str__(self) -> str:
        counts = {
            "done": self.done,
            "skipped as already done": self.skipped,
            "in conflict with earlier results": self.conflicting,
            "failed": self.failed,
        }
        parts = [f"{len(files):,} {words}" for words, files in counts.items() if files]
        return f"{', '.join(parts) or 'Nothing to do'}."


@dataclass(frozen=True)
class Status:
    """Files `done` of the `total` of this stage, and the `share` of its work, from 0 to 1.

    `speed` is in seconds of sound a second. It and `seconds_left` are None until they are known.
    """

    stage: Stage
    done: int
    total: int
    share: float
    speed: float | None = None
    seconds_left: float | None = None
    current: str = ""

    def __str__(self) -> str:
        parts = [
            f"{self.done:,} of {self.total:,} files" if self.total else "looking for recordings"
        ]
        if self.speed is not None and self.seconds_left is not None:
            minutes, seconds = divmod(round(self.seconds_left), 60)
            parts += [
                f"{self.speed:,.1f}× real time",
                f"{minutes // 60}:{minutes % 60:02}:{seconds:02} left",
            ]
        return ", ".join(parts)


Watch = Callable[[Status], None]
"""Called often, from any thread. Raises `Cancelled` to stop the run."""


class Pace:
    """Turns the progress of single jobs, given with their seconds of sound, into a `Status`."""

    def __init__(self, seconds: Mapping[Job, float], watch: Watch) -> None:
        self._seconds, self._watch = seconds, watch
        self._total, self._finished, self._count = sum(seconds.values()), 0.0, 0
        self._running: dict[Job, float] = {}
        self._current = ""
        self._began = time.monotonic()

    def pulse(self, job: Job | None, share: float) -> None:
        if job:
            self._running[job] = share * self._seconds[job]
        done = self._finished + sum(self._running.values())
        elapsed = time.monotonic() - self._began
        speed = done / elapsed if done and elapsed > 1 else None
        left = max(self._total - done, 0) / speed if speed else None
        self._current = next((job.title for job in self._running), self._current)
        share = min(done / self._total, 1) if self._total else 1
        self._watch(
            Status("Working", self._count, len(self._seconds), share, speed, left, self._current)
        )

    def finish(self, job: Job, *, worked: bool) -> None:
        """The sound of a job that failed says nothing of the speed."""
        self._running.pop(job, None)
        self._count += 1
        if worked:
            self._finished += self._seconds[job]
        else:
            self._total -= self._seconds[job]
        self.pulse(None, 0)

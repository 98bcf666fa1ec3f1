"""One run over a folder: made on a thread of its own, and looked at from the window's."""

import threading
from collections.abc import Iterator

from workbench.archive.report import Outcome, Report, Status
from workbench.archive.running import run_archive
from workbench.archive.tasks import Task
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.gui.archive.order import Order

_MOST_LINES = 2000  # under each heading; the window would stall on many more


class Run:
    def __init__(self, order: Order, cores: int, overwrite: bool, scheduler: str | None) -> None:
        self.order = order
        self._options = cores, overwrite, scheduler
        self.stopping = threading.Event()
        self.latest = "Checking", Status("Checking", 0, 0, 0)
        """The title of the work in hand, and how far it has come."""
        self._reports: dict[str, Report] = {}
        self._ending = "Finished."

    def carry_out(self) -> None:
        """However it ends, there is an account of what it did."""
        try:
            for title, task in self.order.tasks().items():
                self._do(title, task)
        except Cancelled:
            self._ending = "Stopped. What was finished is kept, and Start does the rest."
        except WorkbenchError as error:
            self._ending = str(error)
        else:
            if not all(report.complete for report in self._reports.values()):
                self._ending = "Finished, but not every recording could be done."

    def _do(self, title: str, task: Task) -> None:
        order, report = self.order, self._reports.setdefault(title, Report())

        def watch(status: Status) -> None:
            if self.stopping.is_set():
                raise Cancelled
            self.latest = title if status.stage == "Working" else status.stage, status

        def tell(outcome: Outcome) -> None:
            getattr(report, outcome.kind).append(outcome)

        cores, overwrite, scheduler = self._options
        self._reports[title] = run_archive(
            [order.source],
            order.out,
            task,
            cores,
            overwrite,
            scheduler,
            watch,
            tell,
        )

    @property
    def summary(self) -> str:
        reports = self._reports.items()
        counts = (f"{title}: {report}" for title, report in reports if report != Report())
        return "\n".join([self._ending, *counts])

    @property
    def details(self) -> str:
        return "\n\n".join(
            "\n".join([f"{title}: {heading}", *_shortened(lines)])
            for title, report in self._reports.items()
            for heading, lines in self._sections(report).items()
            if lines
        )

    def _sections(self, report: Report) -> dict[str, list[str]]:
        """What needs the user's attention comes first."""
        conflict = "left as they were. To redo them, tick “Replace results”"
        return {
            "failed": _messages(report.failed),
            conflict: _messages(report.conflicting),
            "notices": [*report.notices, *_messages(report.done)],
            "skipped as already done": [self._name(one) for one in report.skipped],
        }

    def _name(self, outcome: Outcome) -> str:
        file, source = outcome.file, self.order.source
        return str(file.relative_to(source) if file.is_relative_to(source) else file)


def _messages(outcomes: list[Outcome]) -> list[str]:
    return [message for outcome in outcomes for message in outcome.messages]


def _shortened(lines: list[str]) -> Iterator[str]:
    yield from (f"• {line}" for line in lines[:_MOST_LINES])
    if len(lines) > _MOST_LINES:
        yield f"…and {len(lines) - _MOST_LINES:,} more."

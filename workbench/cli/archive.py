"""A run over files and folders as the terminal shows it, for `separate` and `measure`."""

import sys
import time
from collections.abc import Sequence
from pathlib import Path

import click

from workbench.archive.report import Outcome, Status
from workbench.archive.running import run_archive
from workbench.archive.tasks import Task
from workbench.cli.batch import labelled_bar
from workbench.core.errors import SettingError

_LOG_EVERY = 30  # seconds between lines of progress, where there is no terminal for a bar


def process(
    inputs: Sequence[Path],
    out: Path,
    task: Task,
    jobs: int | None,
    overwrite: bool,
    scheduler: str | None,
    as_channels: bool,
) -> None:
    """Exits with status 1 unless every recording has its results."""
    if jobs and scheduler:
        raise SettingError("The cluster decides how many jobs run at once, so leave out --jobs.")
    logged, in_terminal = time.monotonic(), sys.stderr.isatty()

    def watch(status: Status) -> None:
        nonlocal logged
        show(status.share, status.current or status.stage, str(status))
        if not in_terminal and time.monotonic() - logged > _LOG_EVERY:
            logged = time.monotonic()
            click.echo(f"{status.stage}: {status}", err=True)

    with labelled_bar() as show:
        report = run_archive(
            inputs, out, task, jobs, overwrite, scheduler, watch, _tell, as_channels=as_channels
        )
    for notice in report.notices:
        click.echo(notice, err=True)
    if report.skipped or len(report.done + report.conflicting + report.failed) > 1:
        click.echo(report, err=True)
    if not report.complete:
        sys.exit(1)


def _tell(outcome: Outcome) -> None:
    """The streams are named, because while the bar shows they are the ones that write above it."""
    wording = {
        "failed": "Error: {}",
        "conflicting": "Error: {} Add --overwrite to replace them.",
    }.get(outcome.kind, "{}")
    for message in outcome.messages:
        click.echo(wording.format(message), sys.stderr)
    if outcome.kind in ("done", "skipped") and outcome.folder:
        click.echo(outcome.folder, sys.stdout)

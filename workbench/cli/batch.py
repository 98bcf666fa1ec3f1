"""What commands that take many files have in common."""

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import click

from workbench.cli.console import output_is_closed
from workbench.core.error_log import explain
from workbench.core.errors import WorkbenchError
from workbench.core.progress import Progress

if TYPE_CHECKING:
    from workbench.tables.selections.table import Selections

# Unchecked, because an unreadable input is one failure among many, and not wrong usage.
ANY_PATH = click.Path(path_type=Path, readable=False)
input_files = click.argument("files", nargs=-1, required=True, type=ANY_PATH, metavar="FILE...")
as_channels = click.option(
    "--as-channels", is_flag=True, help="The FILEs are the channels of one recording, in order."
)


def selections_for(table: Path, recordings: Sequence[Path]) -> "Selections":
    """Read a table. One that is timed in samples takes the rate of the only recording."""
    from workbench.audio.recording import open_recording
    from workbench.tables.selections.reading import read_selections

    rate = None
    with suppress(WorkbenchError):  # it is a folder, or is named when its turn comes
        rate = open_recording(recordings[0]).rate if len(recordings) == 1 else None
    return read_selections(table, rate)


def for_each(files: Iterable[Path], work: Callable[[Path], None]) -> None:
    """Work on every file, even after one fails; then exit with status 1 if any did.

    It stops early if `work` has printed to a pipe that nobody reads any more.
    """
    failed = False
    for file in files:
        if output_is_closed():
            break
        try:
            work(file)
            continue
        except WorkbenchError as error:
            click.echo(f"Error: {error}", err=True)
        except MemoryError:
            click.echo(f"Error: There is not enough memory for {file.name}.", err=True)
        except Exception as error:
            click.echo(f"Error: {file}: {explain(error)}", err=True)
        failed = True
    if failed:
        sys.exit(1)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    with labelled_bar() as show:
        show(0, label, "")
        yield lambda done: show(done, label, "")


@contextmanager
def labelled_bar() -> Iterator[Callable[[float, str, str], None]]:
    """A bar on standard error that leaves no trace, and shows only in a terminal.

    It is given the share done, and the words to stand before and after it.
    """
    if not (sys.stderr.isatty() or os.environ.get("FORCE_COLOR")):  # rich is slow to import
        yield lambda done, before, after: None
        return
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True, soft_wrap=True)
    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.fields[after]}", markup=False),
        console=console,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("", total=1, after="")

        def show(done: float, before: str, after: str) -> None:
            new = before != bar.tasks[0].description
            bar.update(task, completed=done, description=before, after=after, refresh=new)

        yield show

"""What commands that take many files have in common."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from workbench.errors import WorkbenchError
from workbench.progress import Progress

# Unchecked, because an unreadable input is one failure among many, and not wrong usage.
ANY_PATH = click.Path(path_type=Path, readable=False)
input_files = click.argument("files", nargs=-1, required=True, type=ANY_PATH, metavar="FILE...")


def for_each(files: Iterable[Path], work: Callable[[Path], None]) -> None:
    """Work on every file, even after one fails; then exit with status 1 if any did."""
    failed = False
    for file in files:
        try:
            work(file)
            continue
        except WorkbenchError as error:
            click.echo(f"Error: {error}", err=True)
        except MemoryError:
            click.echo(f"Error: There is not enough memory for {file.name}.", err=True)
        failed = True
    if failed:
        sys.exit(1)


def result_names(files: Iterable[Path]) -> dict[Path, str]:
    """A folder name for each different file: its own, less the extension unless that clashes.

    Names that differ only in letter case clash too, as they do on Windows and macOS.
    """
    distinct = list({file.absolute(): file for file in files}.values())
    stems = Counter(file.stem.casefold() for file in distinct)
    names: dict[Path, str] = {}
    taken = set()
    for file in distinct:
        usable = stems[file.stem.casefold()] == 1 and file.stem.strip(". ")
        name = wanted = file.stem if usable else file.name
        count = 1
        while name.casefold() in taken:
            count += 1
            name = f"{wanted} ({count})"
        taken.add(name.casefold())
        names[file] = name
    return names


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on standard error that leaves no trace, and shows only in a terminal."""
    from rich import progress
    from rich.console import Console

    console = Console(stderr=True)
    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task(label, total=1)
        yield lambda done: bar.update(task, completed=done)

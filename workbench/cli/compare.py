"""`workbench compare`: methods, presets and settings, scored on mixtures with known sources."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from statistics import fmean

import click

from workbench.audio.recording import open_recording
from workbench.cli.batch import ANY_PATH, for_each, progress_bar
from workbench.cli.method_help import CommandWithMethods
from workbench.comparing.mixing import MIXTURE_NAME
from workbench.comparing.mixture import known_sources
from workbench.comparing.plot import save_plot
from workbench.comparing.scoring import MEASURES, score
from workbench.comparing.table import ComparisonRow, save_table
from workbench.comparing.trials import every_method, try_each
from workbench.core.errors import SettingError, WorkbenchError
from workbench.separation.methods.registry import plugin_failures
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.recipe import Recipe

_TABLE, _PLOT = "comparison.csv", "comparison.png"


@click.command(cls=CommandWithMethods)
@click.argument("mixtures", nargs=-1, required=True, type=ANY_PATH, metavar="MIXTURE...")
@click.option(
    "--run",
    "runs",
    multiple=True,
    metavar="METHOD[:PRESET][:NAME=VALUE]...",
    help="What to try, such as ica:general:window=0.016. Repeat it for more. "
    "By default, every preset of every method but the papers' own.",
)
@click.option("--out", type=ANY_PATH, metavar="DIR", help=f"Write {_TABLE} and {_PLOT} there.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier comparison.")
def compare(
    mixtures: tuple[Path, ...], runs: tuple[str, ...], out: Path | None, overwrite: bool
) -> None:
    """Score methods on mixtures whose sources are known.

    Each MIXTURE is a folder made by 'workbench mix', or the mixture.wav in it.
    """
    recipes = dict(map(_run, runs)) or every_method()
    if not runs:
        for failure in plugin_failures():
            click.echo(failure, err=True)
    if out and not overwrite and any(os.path.lexists(out / name) for name in (_TABLE, _PLOT)):
        raise WorkbenchError(f"{out} already holds a comparison. Add --overwrite to replace it.")
    files = (path / MIXTURE_NAME if os.path.isdir(path) else path for path in mixtures)  # noqa: PTH112
    rows: list[ComparisonRow] = []
    try:
        for_each(dict.fromkeys(files), lambda file: _compare(file, recipes, rows))
    finally:  # What is finished is worth having, whatever became of the rest.
        if rows:
            _print(rows)
        if rows and out:
            save_table(out / _TABLE, rows)
            save_plot(out / _PLOT, rows)


def _run(text: str) -> tuple[str, Recipe]:
    method, *words = (word.strip() for word in text.split(":"))
    preset = words.pop(0) if words and "=" not in words[0] else None
    if not all("=" in word for word in words):
        raise SettingError(f"--run takes METHOD[:PRESET][:NAME=VALUE]..., not '{text}'.")
    changes = dict(word.split("=", 1) for word in words)
    recipe = Recipe.named(method, preset, changes)
    return " ".join([method, recipe.preset, *words]), recipe


def _compare(file: Path, recipes: Mapping[str, Recipe], rows: list[ComparisonRow]) -> None:
    recording = open_recording(file)
    mixture = os.fsencode(file.parent).decode(errors="replace")
    try:
        sources = known_sources(recording)
    except WorkbenchError as error:
        raise WorkbenchError(f"{mixture}: {error}") from error
    if not sources:
        raise WorkbenchError(f"The sources of {file} are not known. Make it with 'workbench mix'.")
    excerpt, failures = Excerpt.of(recording.channel(1)), []
    with progress_bar(mixture) as progress:
        for name, outcome in try_each(excerpt, recipes, len(sources), progress):
            if isinstance(outcome, WorkbenchError):
                failures.append(f"{mixture}: {outcome}")
            else:
                rows.append(ComparisonRow.of(mixture, name, outcome, score(outcome, sources)))
    if failures:
        raise WorkbenchError("\n".join(failures))


def _print(rows: Sequence[ComparisonRow]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for title in ("Mixture", "Separation"):
        table.add_column(title, overflow="fold")
    for title in (*(measure.title for measure in MEASURES), "Time (s)"):
        table.add_column(title.replace(" ", "\n"), justify="right", no_wrap=True)
    decimals = (*(measure.decimals for measure in MEASURES), 2)

    def add(mixture: str, name: str, values: Sequence[float]) -> None:
        numbers = (f"{value:z.{places}f}" for value, places in zip(values, decimals, strict=True))
        table.add_row(Text(mixture), Text(name), *numbers)

    by_name: dict[str, list[tuple[float, ...]]] = {}
    for row in rows:
        if row.scores:
            by_name.setdefault(row.name, []).append((*row.scores.overall, row.seconds))
            add(row.mixture, row.name, by_name[row.name][-1])
    if len(by_name) < table.row_count:
        table.add_section()
        for name, found in by_name.items():
            add(f"mean of {len(found)}", name, list(map(fmean, zip(*found, strict=True))))
    Console().print(table)

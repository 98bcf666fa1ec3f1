"""`workbench separate`: recordings in, folders of stems out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from workbench.audio.recording import Recording, open_recording
from workbench.cli import options
from workbench.cli.batch import ANY_PATH, for_each, input_files, progress_bar, result_names
from workbench.cli.method_help import CommandWithMethods
from workbench.errors import SettingError, WorkbenchError
from workbench.progress import Progress, portion
from workbench.selections.reading import only_of, read_selections
from workbench.selections.stems import bounds_of, folders_for
from workbench.selections.table import Selection
from workbench.separation import run
from workbench.separation.excerpt import Excerpt, check_bounds
from workbench.separation.export import ResultsExist, files_to_replace, save_stems
from workbench.separation.recipe import Recipe
from workbench.separation.record import read_record
from workbench.separation.registry import METHODS
from workbench.separation.replay import replay
from workbench.separation.result import Separation

_ALLOWED_WITH_REPEAT = {"files", "out", "repeat", "figure", "overwrite"}


@click.command(cls=CommandWithMethods, context_settings={"show_default": True})
@input_files
@options.out
@click.option("--method", default="consistent", type=click.Choice(METHODS), help="See below.")
@options.settings
@click.option("--sources", type=int, metavar="N", help="Make exactly N stems besides background.")
@options.excerpt
@click.option(
    "--selections",
    type=ANY_PATH,
    metavar="TABLE",
    help="Separate each selection of a Raven table or Audacity labels into a folder of its own.",
)
@click.option(
    "--example",
    "examples",
    multiple=True,
    type=ANY_PATH,
    metavar="FILE",
    help="A recording of one known source, for a method that can learn from it.",
)
@click.option(
    "--repeat",
    type=ANY_PATH,
    metavar="JSON",
    help="Make the stems of this separation.json again, with its settings and grouping.",
)
@click.option("--figure", is_flag=True, help="Also draw the stems, in figure.png.")
@options.overwrite
def separate(
    files: tuple[Path, ...],
    out: Path,
    method: str,
    preset: str,
    changes: tuple[str, ...],
    sources: int | None,
    channel: int,
    start: float | None,
    end: float | None,
    band: tuple[float, float] | None,
    selections: Path | None,
    examples: tuple[Path, ...],
    repeat: Path | None,
    figure: bool,
    overwrite: bool,
) -> None:
    """Pull recordings apart into stems.

    Writes DIR/<name>/ for each FILE, with a WAV file for each stem and separation.json, and
    prints that folder. The stems add up to the recording.
    """
    if repeat:
        _refuse_other_choices(click.get_current_context())
    record = read_record(repeat) if repeat else None
    recipe = Recipe.named(method, preset, options.assignments(changes), sources)
    check_bounds(start, end, band)
    for example in examples:
        recipe = _learnt(recipe, example)
    if selections and any(map(options.given, ("start", "end", "band"))):
        raise SettingError("--selections gives the spans, so leave out --start, --end and --band.")
    table = read_selections(selections) if selections else None
    names = result_names(files)

    def separate_file(file: Path) -> None:
        recording, folder = open_recording(file), out / names[file]
        if record:
            save(
                file.name, recording, folder, partial(replay, record, record.excerpt_of(recording))
            )
        elif table is None:
            excerpt = Excerpt.of(recording.channel(channel), start, end, band)
            save(file.name, recording, folder, partial(run.separate, excerpt, recipe))
        else:
            separate_selections(recording, only_of(table, file.name).rows, folder)

    def separate_selections(recording: Recording, rows: Sequence[Selection], parent: Path) -> None:
        folders, name = folders_for(rows, parent), recording.path.name

        def separate_row(folder: Path) -> None:
            row = folders[folder]
            number = channel if options.given("channel") else row.channel

            def work(progress: Progress) -> Separation:
                excerpt = Excerpt.of(recording.channel(number), *bounds_of(row))
                return run.separate(excerpt, recipe, progress)

            save(f"{name}, selection {row.number}", recording, folder, work)

        if not rows:
            click.echo(f"{name}: The table has no selections, so nothing was separated.", err=True)
        try:
            for_each(folders, separate_row)
        except SystemExit as error:  # the other recordings are still to come
            raise WorkbenchError(f"Some selections of {name} were not separated.") from error

    def save(
        title: str, recording: Recording, folder: Path, work: Callable[[Progress], Separation]
    ) -> None:
        try:  # Refuse before the work, not after it.
            files_to_replace(folder, recording, overwrite=overwrite)
        except ResultsExist as error:
            raise WorkbenchError(f"{error} Add --overwrite to replace it.") from error
        with progress_bar(title) as progress:
            try:
                separation = work(portion(progress, 0, 0.9))
            except WorkbenchError as error:
                raise WorkbenchError(f"{title}: {error}") from error
            save_stems(
                separation,
                folder,
                overwrite=overwrite,
                progress=portion(progress, 0.9, 1),
                extra=partial(_add_figure, separation) if figure else None,
            )
        for notice in (*recording.notices, *separation.notices):
            click.echo(f"{title}: {notice}", err=True)
        click.echo(folder)

    for_each(names, separate_file)


def _refuse_other_choices(context: click.Context) -> None:
    given = [
        option.opts[0]
        for option in context.command.params
        if option.name not in _ALLOWED_WITH_REPEAT and options.given(str(option.name))
    ]
    if given:
        raise SettingError(
            f"--repeat takes every choice from the record, so leave out {', '.join(given)}."
        )


def _learnt(recipe: Recipe, example: Path) -> Recipe:
    """With settings that include the example, so that a repeat does not need its file."""
    if recipe.method.learn is None:
        able = [name for name, method in METHODS.items() if method.learn]
        advice = f", or choose --method {' or '.join(able)}" if able else ""
        raise SettingError(
            f"The {recipe.method.name} method cannot learn from examples. "
            f"Leave out --example{advice}."
        )
    sound = open_recording(example).channel(1)
    if sound.stop > run.MOST_SAMPLES:
        raise WorkbenchError(
            f"The example {example.name} is too long: cut it to "
            f"{run.MOST_SAMPLES // sound.rate} s or less."
        )
    samples = sound.read(0, sound.stop)
    if not samples.any():
        raise WorkbenchError(f"The example {example.name} is silent in its first channel.")
    try:
        return replace(recipe, settings=recipe.method.learn(samples, sound.rate, recipe.settings))
    except WorkbenchError as error:
        raise WorkbenchError(f"{example.name}: {error}") from error


def _add_figure(separation: Separation, folder: Path) -> None:
    # Slow to import, and most runs draw nothing.
    from workbench.pictures.figure import save_figure
    from workbench.pictures.frame import Frame
    from workbench.pictures.render import fitted_look

    excerpt = separation.excerpt
    frame = Frame(excerpt.start, excerpt.stop, *excerpt.band)
    look = fitted_look(excerpt.sound, frame)
    title = excerpt.channel.recording.path.name
    save_figure(folder / "figure.png", excerpt.sound, frame, look, separation, title)

"""`workbench separate`: recordings in, folders of stems out."""

from dataclasses import replace
from pathlib import Path

import click

from workbench.archive.tasks import Separating
from workbench.audio.recording import open_recording
from workbench.audio.sound import MOST_SAMPLES
from workbench.cli import options
from workbench.cli.archive import process
from workbench.cli.batch import ANY_PATH, as_channels, input_files, selections_for
from workbench.cli.method_help import CommandWithMethods
from workbench.core.errors import SettingError, WorkbenchError
from workbench.separation.methods.registry import ARRAY_METHOD, DEFAULT_METHOD, all_methods
from workbench.separation.model.excerpt import check_bounds
from workbench.separation.model.recipe import Recipe
from workbench.separation.storage.record import read_record

_ALLOWED_WITH_REPEAT = {
    "files",
    "as_channels",
    "out",
    "repeat",
    "figure",
    "components",
    "overwrite",
    "jobs",
    "scheduler",
}


@click.command(cls=CommandWithMethods, context_settings={"show_default": True})
@input_files
@options.out
@click.option(
    "--method", default=DEFAULT_METHOD, metavar="NAME", help="See below. With --array: calls."
)
@options.settings_file
@options.settings
@click.option("--sources", type=int, metavar="N", help="Make exactly N stems besides background.")
@as_channels
@options.channel
@options.excerpt
@options.array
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
@click.option(
    "--components",
    is_flag=True,
    help="Also write each component as a WAV file of its own length, and their times in "
    "components.csv.",
)
@options.overwrite
@options.workers
def separate(
    files: tuple[Path, ...],
    out: Path,
    method: str,
    settings_file: Path | None,
    preset: str,
    changes: tuple[str, ...],
    sources: int | None,
    as_channels: bool,
    channel: int | None,
    start: float | None,
    end: float | None,
    band: tuple[float, float] | None,
    array: Path | None,
    sound_speed: float | None,
    selections: Path | None,
    examples: tuple[Path, ...],
    repeat: Path | None,
    figure: bool,
    components: bool,
    overwrite: bool,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    """Pull recordings apart into stems.

    Writes DIR/<name>/ for each FILE, with a WAV file for each stem and separation.json, and
    prints that folder. The stems add up to the recording. A FILE may be a folder, which is
    searched and mirrored in DIR. Running again does only what is missing.
    """
    if repeat:
        _refuse_other_choices(click.get_current_context())
    record = read_record(repeat) if repeat else None
    if array and not options.given("method"):
        method = ARRAY_METHOD
    saved = options.chosen(settings_file, method, preset, channel, band)
    saved = options.with_array(saved, array, sound_speed)
    recipe = replace(
        saved.recipe,
        settings=saved.recipe.settings.changed(options.assignments(changes)),
        sources=saved.recipe.sources if sources is None else sources,
    )
    check_bounds(start, end, band)
    for example in examples:
        recipe = _learnt(recipe, example)
    if selections and any(map(options.given, ("start", "end", "band"))):
        raise SettingError("--selections gives the spans, so leave out --start, --end and --band.")
    table = selections_for(selections, files) if selections else None
    number = None if table is not None and not options.given("channel") else saved.channel
    task = Separating(recipe, number, start, end, saved.band, table, record, figure, components)
    process(files, out, task, jobs, overwrite, scheduler, as_channels)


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
        able = [name for name, method in all_methods().items() if method.learn]
        advice = f", or choose --method {' or '.join(able)}" if able else ""
        raise SettingError(
            f"The {recipe.method.name} method cannot learn from examples. "
            f"Leave out --example{advice}."
        )
    sound = open_recording(example).channel(1)
    if sound.stop > MOST_SAMPLES:
        raise WorkbenchError(
            f"The example {example.name} is too long: cut it to "
            f"{MOST_SAMPLES // sound.rate} s or less."
        )
    samples = sound.read(0, sound.stop)
    if not samples.any():
        raise WorkbenchError(f"The example {example.name} is silent in its first channel.")
    try:
        return replace(recipe, settings=recipe.method.learn(samples, sound.rate, recipe.settings))
    except WorkbenchError as error:
        raise WorkbenchError(f"{example.name}: {error}") from error

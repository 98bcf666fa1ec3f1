"""`workbench mix`: clean clips in, a mixture with known sources out."""

from pathlib import Path
from typing import TypeVar

import click

from workbench.cli.batch import ANY_PATH, input_files, progress_bar
from workbench.comparing.mixing import Ingredient, MixtureExists, save_mixture
from workbench.core.errors import SettingError, WorkbenchError

T = TypeVar("T")


@click.command()
@input_files
@click.option("--out", required=True, type=ANY_PATH, metavar="DIR", help="The mixture's folder.")
@click.option("--level", multiple=True, type=float, metavar="DB", help="A clip's RMS level.")
@click.option("--offset", multiple=True, type=float, metavar="S", help="When a clip comes in.")
@click.option(
    "--span", multiple=True, type=(float, float), metavar="START END", help="The seconds to use."
)
@click.option("--channel", multiple=True, type=click.IntRange(1), metavar="N", help="From 1.")
@click.option("--rate", type=int, metavar="HZ", help="By default, the highest among the clips.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier mixture.")
def mix(
    files: tuple[Path, ...],
    out: Path,
    level: tuple[float, ...],
    offset: tuple[float, ...],
    span: tuple[tuple[float, float], ...],
    channel: tuple[int, ...],
    rate: int | None,
    overwrite: bool,
) -> None:
    """Add clean clips into a mixture whose sources are known.

    Writes DIR/mixture.wav with the sources beside it, and prints its path. Give --level, --offset,
    --span and --channel once for each FILE, in the same order, or not at all.
    """

    def each(option: str, given: tuple[T, ...], usual: T) -> tuple[T, ...]:
        if given and len(given) != len(files):
            raise SettingError(f"Give {option} once for each of the {len(files)} clips.")
        return given or (usual,) * len(files)

    spans: tuple[tuple[float, float | None], ...] = each("--span", span, (0.0, None))
    starts, ends = zip(*spans, strict=True)
    levels, offsets = each("--level", level, 0.0), each("--offset", offset, 0.0)
    channels = each("--channel", channel, 1)
    ingredients = list(map(Ingredient, files, levels, offsets, starts, ends, channels))
    try:
        with progress_bar("Mixing") as progress:
            path = save_mixture(ingredients, out, rate, overwrite=overwrite, progress=progress)
    except MixtureExists as error:
        raise WorkbenchError(f"{error} Add --overwrite to replace it.") from error
    click.echo(path)

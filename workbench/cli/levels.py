"""`workbench levels`: the long-term spectrum of a folder of results, and calling against noise."""

import sys
from pathlib import Path

import click

from workbench.archive.levels.export import LEVELS_FOLDER, LevelsExist, export_levels, open_season
from workbench.cli.batch import ANY_PATH, progress_bar
from workbench.core.errors import SettingError, WorkbenchError


@click.command()
@click.argument("results", type=ANY_PATH)
@click.option("--out", type=ANY_PATH, metavar="DIR", help="The folder for the figures.")
@click.option(
    "--millidecades", is_flag=True, help="Also write the spectrum of each minute, for PAMscapes."
)
@click.option(
    "--recordings",
    type=ANY_PATH,
    metavar="DIR",
    help="Where the recordings are now, if levels must be added.",
)
@click.option("--overwrite", is_flag=True, help="Replace earlier figures in DIR.")
def levels(
    results: Path, out: Path | None, millidecades: bool, recordings: Path | None, overwrite: bool
) -> None:
    """Draw the long-term spectrum, and calling against noise.

    RESULTS is what 'workbench measure' wrote. Any that have no levels are given them first, without
    detecting again; with no --out, that is all that is done.
    """
    if millidecades and not out:
        raise SettingError("--millidecades needs --out, the folder to write them into.")
    try:
        if out:
            LEVELS_FOLDER.files_to_replace(out, overwrite=overwrite)
    except LevelsExist as error:
        raise WorkbenchError(f"{error} Add --overwrite to replace them.") from error
    with progress_bar("Reading the levels") as progress:
        season = open_season(results, recordings, progress)
    for notice in season.notices:
        click.echo(notice, err=True)
    if out:
        with progress_bar("Exporting") as progress:
            notices = export_levels(
                season, out, millidecades=millidecades, overwrite=overwrite, progress=progress
            )
        for notice in notices:
            click.echo(notice, err=True)
    click.echo(out or season.deployment.folder)
    if season.levels.lacking:
        sys.exit(1)

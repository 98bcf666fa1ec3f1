"""`workbench catalogue`: the whistles of a folder of results, sorted into types."""

import sys
from pathlib import Path

import click

from workbench.cataloguing.catalogue import MOST_TYPES
from workbench.cataloguing.catalogued import catalogue_results
from workbench.cataloguing.export.folder import CATALOGUE_FOLDER, CatalogueExists, export_catalogue
from workbench.cli.batch import ANY_PATH, progress_bar
from workbench.core.errors import WorkbenchError
from workbench.core.progress import portion


@click.command()
@click.argument("results", type=ANY_PATH)
@click.option("--out", required=True, type=ANY_PATH, metavar="DIR", help="The folder to write.")
@click.option(
    "--types",
    type=click.IntRange(1, MOST_TYPES),
    metavar="N",
    help="The number of types. By default, as many as there are shapes that recur.",
)
@click.option(
    "--apply",
    "saved",
    type=ANY_PATH,
    metavar="CATALOGUE",
    help="Sort into the types of another deployment's catalogue.json.",
)
@click.option("--clips", is_flag=True, help="Also write each call alone. Needs the recordings.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier catalogue in DIR.")
def catalogue(
    results: Path, out: Path, types: int | None, saved: Path | None, clips: bool, overwrite: bool
) -> None:
    """Sort the whistles and pulsed calls in a folder of results into types.

    RESULTS is what 'workbench measure' wrote. Rejected calls are left out, and a catalogue that was
    made in the window is used. Writes types.csv, a plate of the types, and Raven tables.
    """
    try:
        CATALOGUE_FOLDER.files_to_replace(out, overwrite=overwrite)
    except CatalogueExists as error:
        raise WorkbenchError(f"{error} Add --overwrite to replace it.") from error
    share = 0.3 if clips else 0.7
    with progress_bar("Cataloguing") as progress:
        found = catalogue_results(results, types, saved, portion(progress, 0, share))
        missing = export_catalogue(
            found, out, clips=clips, overwrite=overwrite, progress=portion(progress, share, 1)
        )
    for notice in (*found.notices, *(f"Error: {one}" for one in missing)):
        click.echo(notice, err=True)
    click.echo(f"{found}: {out}")
    if missing or found.deployment.index.unreadable:
        sys.exit(1)

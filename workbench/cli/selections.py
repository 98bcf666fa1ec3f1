"""`workbench selections`: a Raven table or Audacity labels, printed as either."""

import math
from pathlib import Path

import click

from workbench.cli.batch import ANY_PATH, selections_for
from workbench.core.errors import WorkbenchError
from workbench.tables.selections.audacity import audacity_text
from workbench.tables.selections.raven import raven_text


@click.command()
@click.argument("table", type=ANY_PATH)
@click.option(
    "--to",
    "kind",
    default="raven",
    show_default=True,
    type=click.Choice(("raven", "audacity"), case_sensitive=False),
    help="The format to print.",
)
@click.option(
    "--recording",
    type=ANY_PATH,
    metavar="FILE",
    help="Print only this recording's rows, timed from its start and within its frequencies.",
)
def selections(table: Path, kind: str, recording: Path | None) -> None:
    """Print a Raven table or Audacity labels, in either format.

    TABLE may also be a table of BirdNET or warbleR, or a layer from Sonic Visualiser.
    """
    found, nyquist, nyquists = (
        selections_for(table, [recording] if recording else []),
        math.inf,
        None,
    )
    notices = found.notices
    if recording:
        from workbench.audio.placing import Placement
        from workbench.audio.recording import open_recording

        placed = Placement(found).of(recording)
        if placed.doubt:
            raise WorkbenchError(placed.doubt)
        found, notices = found.holding(placed.rows), (*notices, *placed.notices)
        nyquist = open_recording(recording).rate / 2
        nyquists = dict.fromkeys(("", *found.files), nyquist)
    for notice in notices:
        click.echo(notice, err=True)
    if kind == "audacity" and len(found.files) > 1:
        click.echo(
            f"{table.name} covers {len(found.files)} recordings, and labels cannot say which. "
            "Add --recording FILE for the labels of one, timed from its start.",
            err=True,
        )
    text = raven_text(found, nyquists) if kind == "raven" else audacity_text(found, nyquist)
    # As bytes, so that a table sent to a file is UTF-8 whatever the console's encoding.
    click.echo(text.encode(errors="replace"), nl=False)

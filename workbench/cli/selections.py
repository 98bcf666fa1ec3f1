"""`workbench selections`: a Raven table or Audacity labels, printed as either."""

from pathlib import Path

import click

from workbench.cli.batch import ANY_PATH
from workbench.tables.selections.audacity import audacity_text
from workbench.tables.selections.raven import raven_text
from workbench.tables.selections.reading import only_of, read_selections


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
    """Print a Raven table or Audacity labels, in either format."""
    found, nyquists = read_selections(table), None
    if recording:
        from workbench.audio.recording import open_recording

        found = only_of(found, recording.name)
        nyquists = dict.fromkeys(("", *found.files), open_recording(recording).rate / 2)
    if kind == "audacity" and len(found.files) > 1:
        click.echo(
            f"{table.name} covers {len(found.files)} recordings, and labels cannot say which. "
            "Add --recording FILE for the labels of one, timed from its start.",
            err=True,
        )
    text = raven_text(found, nyquists) if kind == "raven" else audacity_text(found)
    # As bytes, so that a table sent to a file is UTF-8 whatever the console's encoding.
    click.echo(text.encode(errors="replace"), nl=False)

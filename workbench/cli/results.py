"""`workbench results`: the statistics of a listening test."""

from pathlib import Path

import click

from workbench.cli.batch import ANY_PATH
from workbench.core.wording import printable
from workbench.listening.gathering import gather
from workbench.listening.report import as_json, export
from workbench.listening.results import Results, analyse
from workbench.listening.wording import headline, result_tables


@click.command()
@click.argument("paths", nargs=-1, required=True, type=ANY_PATH, metavar="TEST_OR_CSV...")
@click.option("--json", "json_wanted", is_flag=True, help="Print one JSON object.")
@click.option("--out", type=ANY_PATH, metavar="DIR", help="Also write a report, tables and plots.")
@click.option("--no-screening", is_flag=True, help="Keep listeners whom MUSHRA's rules leave out.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier report in DIR.")
def results(
    paths: tuple[Path, ...],
    json_wanted: bool,
    out: Path | None,
    no_screening: bool,
    overwrite: bool,
) -> None:
    """Show the statistics of a listening test.

    Give the test's folder, webMUSHRA's mushra.csv, or a ratings.csv written by --out. Several
    copies of one test are merged, and no answer is counted twice.
    """
    found = analyse(gather(paths), screening=not no_screening)
    for notice in found.notices:
        click.echo(printable(notice), err=True)
    if json_wanted:
        click.echo(as_json(found))
    else:
        _show(found)
    if out:
        click.echo(f"Wrote {export(found, out, paths, overwrite)}", err=True)


def _show(found: Results) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 200  # a file has no edge to wrap at
    console.print(printable(found.ratings.title), style="bold")
    console.print(headline(found))
    for sheet in result_tables(found):
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for place, heading in enumerate(sheet.header):
            numeric = place in sheet.numeric
            table.add_column(
                heading, justify="right" if numeric else "left", no_wrap=numeric, overflow="fold"
            )
        for row in sheet.rows:
            table.add_row(*map(printable, row))
        console.print(f"\n{sheet.title}", style="bold")
        console.print(table)

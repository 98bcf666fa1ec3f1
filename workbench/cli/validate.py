"""`workbench validate`: the precision and recall of a folder of results."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click

from workbench.cli.batch import ANY_PATH, progress_bar
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.progress import portion
from workbench.review.deployment import open_results
from workbench.validating import scoring
from workbench.validating.export import VALIDATION_FOLDER, ValidationExists, export_validation
from workbench.validating.pairing import RULE
from workbench.validating.truth import COVERS, Covers, truth_from_files, truth_from_review

_Command = TypeVar("_Command", bound=Callable[..., None])

_truth = click.option(
    "--truth",
    multiple=True,
    type=ANY_PATH,
    metavar="TABLE",
    help="A table of boxes, a file of contours, or a folder of them. May be repeated.",
)
_covers = click.option(
    "--covers",
    type=click.Choice(list(COVERS)),
    default="named",
    show_default=True,
    help="Where the truth marks every call. "
    + " ".join(f"{name}: {text}." for name, text in COVERS.items()),
)
_label = click.option(
    "--label",
    "labels",
    multiple=True,
    metavar="LABEL=KIND",
    help="What a label of the table means, such as Tt=whistle or HB=humpback.",
)


def truth_options(command: _Command) -> _Command:
    return _truth(_covers(_label(command)))


def label_kinds(labels: tuple[str, ...]) -> dict[str, str]:
    if wrong := [text for text in labels if not text.rpartition("=")[1]]:
        raise SettingError(f"--label takes LABEL=KIND, not '{wrong[0]}'.")
    return {label.strip(): kind.strip() for label, _, kind in (t.rpartition("=") for t in labels)}


@click.command()
@click.argument("results", type=ANY_PATH)
@truth_options
@click.option("--out", required=True, type=ANY_PATH, metavar="DIR", help="The folder to write.")
@click.option("--overwrite", is_flag=True, help="Replace an earlier validation in DIR.")
def validate(
    results: Path,
    truth: tuple[Path, ...],
    covers: Covers,
    labels: tuple[str, ...],
    out: Path,
    overwrite: bool,
) -> None:
    """Give the precision and recall of a folder of results.

    The detector's own calls in RESULTS are compared with the truth: a table, or else the verdicts
    in the stretches that were marked as fully checked in the review. Writes summary.csv, a plot,
    and the false and the missed calls.
    """
    try:
        VALIDATION_FOLDER.files_to_replace(out, overwrite=overwrite)
    except ValidationExists as error:
        raise WorkbenchError(f"{error} Add --overwrite to replace it.") from error
    kinds = label_kinds(labels)
    with progress_bar("Validating") as progress:
        index = open_results(results, portion(progress, 0, 0.2))
        known = truth_from_files(index, truth, covers, kinds) if truth else truth_from_review(index)
        found = scoring.validate(index, known, portion(progress, 0.2, 0.9))
        export_validation(found, out, overwrite=overwrite)
    for notice in (*index.notices, *found.notices, RULE):
        click.echo(notice, err=True)
    click.echo(f"{found}\n{out}")

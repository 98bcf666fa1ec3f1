"""`workbench teach`: a detector for one site, from the verdicts in its results or from a table."""

from pathlib import Path

import click

from workbench.calls.taught import refuse_to_replace, write_detector
from workbench.cli.batch import ANY_PATH, progress_bar
from workbench.cli.validate import label_kinds, truth_options
from workbench.core.progress import portion
from workbench.review.deployment import open_deployment
from workbench.teaching.lesson import Teacher
from workbench.validating.truth import Covers, truth_from_files


@click.command()
@click.argument("results", type=ANY_PATH)
@truth_options
@click.option("--out", required=True, type=ANY_PATH, metavar="FILE", help="Such as site.detector.")
@click.option("--overwrite", is_flag=True, help="Replace FILE, if it is a detector.")
def teach(
    results: Path,
    truth: tuple[Path, ...],
    covers: Covers,
    labels: tuple[str, ...],
    out: Path,
    overwrite: bool,
) -> None:
    """Teach the detector a site's impostors.

    Learns from the verdicts of the review in RESULTS, or from a table of the true whistles, and
    writes a file for 'measure --detector'. No recording is read, and RESULTS stay as they are.
    """
    refuse_to_replace(out, overwrite, "--overwrite")
    kinds = label_kinds(labels)
    with progress_bar("Teaching") as progress:
        deployment = open_deployment(results, portion(progress, 0, 0.3))
        known = truth_from_files(deployment.index, truth, covers, kinds) if truth else None
        lesson = Teacher(deployment).teach(known, portion(progress, 0.3, 1))
    write_detector(out, lesson.detector)
    for notice in (*deployment.notices, *lesson.notices):
        click.echo(notice, err=True)
    click.echo(f"{lesson}\n{out}")

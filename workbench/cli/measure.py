"""`workbench measure`: recordings in, tables of whistles and clicks out."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from workbench.cli import options
from workbench.cli.batch import ANY_PATH, for_each, input_files, progress_bar, result_names
from workbench.errors import WorkbenchError
from workbench.measures.survey import SurveyExists
from workbench.selections.reading import read_selections
from workbench.surveying import DETECTORS, SurveyPlan, measure_file


class _CommandWithDetectors(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        described = "{tip} [{least:g} to {most:g} {unit}".format
        with formatter.section("Settings"):
            formatter.write_text("Those of the method 'consistent' in 'separate --help', and:")
            formatter.write_paragraph()
            formatter.write_dl(
                [
                    (
                        f"{name}.{one.name}",
                        f"{described(**one.metadata).strip()}; default: {one.default:g}]",
                    )
                    for name, model in DETECTORS.items()
                    for one in fields(model)
                ]
            )


@click.command(cls=_CommandWithDetectors, context_settings={"show_default": True})
@input_files
@options.out
@options.settings
@options.excerpt
@click.option(
    "--calibration",
    type=float,
    metavar="DB",
    help="The level of full scale in dB re 1 µPa. Without it, the one saved for the recorder.",
)
@click.option(
    "--selections",
    type=ANY_PATH,
    metavar="TABLE",
    help="Also measure the energy in these boxes, on the mixture and on each stem.",
)
@click.option("--rocca", is_flag=True, help="Also write each contour as a ROCCA CSV file.")
@click.option("--artwarp", is_flag=True, help="Also write each contour as an ARTwarp .ctr file.")
@options.overwrite
def measure(
    files: tuple[Path, ...],
    out: Path,
    changes: tuple[str, ...],
    selections: Path | None,
    overwrite: bool,
    **choices: Any,
) -> None:
    """Measure the whistles and clicks of recordings.

    Separates each FILE and measures its stems. Writes DIR/<name>/ with whistles.csv,
    contours.csv, clicks.csv, trains.csv, a Raven table and measurement.json, and prints that
    folder.
    """
    boxes = read_selections(selections) if selections else None
    plan = SurveyPlan(changes=options.assignments(changes), boxes=boxes, **choices).checked()
    names = result_names(files)

    def measure_one(file: Path) -> None:
        folder = out / names[file]
        try:
            with progress_bar(file.name) as progress:
                _, notices = measure_file(
                    file, folder, plan, overwrite=overwrite, progress=progress
                )
        except SurveyExists as error:
            raise WorkbenchError(f"{error} Add --overwrite to replace them.") from error
        except WorkbenchError as error:
            named = file.name in str(error)
            raise WorkbenchError(str(error) if named else f"{file.name}: {error}") from error
        for notice in notices:
            click.echo(f"{file.name}: {notice}", err=True)
        click.echo(folder)

    for_each(names, measure_one)

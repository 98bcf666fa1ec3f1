"""`workbench measure`: recordings in, tables of whistles and clicks out."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import click

from workbench.archive.tasks import Measuring, plan_of
from workbench.audio.response import read_response
from workbench.calls.settings import DetectorSettings
from workbench.cli import options
from workbench.cli.archive import process
from workbench.cli.batch import ANY_PATH, as_channels, input_files, selections_for
from workbench.cli.clock import clock_options, pop_clock
from workbench.cli.method_help import describe
from workbench.core.errors import SettingError
from workbench.importing.detections import Detections
from workbench.separation.methods.registry import DEFAULT_METHOD


class _CommandWithDetectors(click.Command):
    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        defaults = {"default": DetectorSettings()}
        with formatter.section("Settings"):
            formatter.write_text("Those of the method 'consistent' in 'separate --help', and:")
            formatter.write_paragraph()
            formatter.write_dl([(n, describe(defaults, n)) for n in DetectorSettings.fields()])


def _channel_or_all(value: object) -> int | Literal["all"]:
    if (text := str(value)).lower() == "all":
        return "all"
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"Give a number from 1, or 'all', not '{text}'.")
    return int(text)


@click.command(cls=_CommandWithDetectors, context_settings={"show_default": True})
@input_files
@options.out
@options.settings_file
@options.settings
@as_channels
@click.option(
    "--channel",
    default=1,
    type=_channel_or_all,
    metavar="N",
    help="Counted from 1, or 'all'. Unless it is given, a dead channel is passed over.",
)
@click.option(
    "--detector",
    type=ANY_PATH,
    metavar="FILE",
    help="Judge the whistles with a detector that 'teach' or the review saved.",
)
@options.excerpt
@options.array
@click.option(
    "--calibration",
    type=float,
    multiple=True,
    metavar="DB",
    help="The level of full scale in dB re 1 µPa. Without it, the one saved for the recorder. "
    "Repeat it to give each channel its own.",
)
@click.option(
    "--response",
    type=ANY_PATH,
    metavar="TABLE",
    help="The hydrophone's sensitivity in dB by frequency, to correct calibrated levels.",
)
@click.option(
    "--response-at",
    type=float,
    metavar="HZ",
    help="The frequency at which the calibration holds, if not 250 Hz.",
)
@clock_options
@click.option(
    "--local-zone",
    default="",
    metavar="ZONE",
    help="Give the totals by the local hour of this zone, such as America/New_York.",
)
@click.option(
    "--selections",
    type=ANY_PATH,
    metavar="TABLE",
    help="Also measure the energy in these boxes, on the mixture and on each stem, "
    "and their delays between channels.",
)
@click.option(
    "--rocca",
    is_flag=True,
    help="Also write each contour as the CSV file that ROCCA writes, for ARTwarp and for "
    "scripts that take ROCCA's output. ROCCA cannot read these files.",
)
@click.option("--artwarp", is_flag=True, help="Also write each contour as an ARTwarp .ctr file.")
@click.option("--silbido", is_flag=True, help="Also write the contours as silbido's whistles.ann.")
@click.option(
    "--import",
    "detections",
    type=ANY_PATH,
    multiple=True,
    metavar="PATH",
    help="Take these detections instead of finding calls: PAMGuard's .pgdf, silbido's .ann, .bin "
    "or .det, a table of contour points, or a folder of them.",
)
@options.overwrite
@options.workers
def measure(
    files: tuple[Path, ...],
    out: Path,
    settings_file: Path | None,
    preset: str,
    changes: tuple[str, ...],
    detector: Path | None,
    as_channels: bool,
    channel: int | Literal["all"] | None,
    band: tuple[float, float] | None,
    array: Path | None,
    sound_speed: float | None,
    selections: Path | None,
    response: Path | None,
    response_at: float | None,
    calibration: tuple[float, ...],
    local_zone: str,
    overwrite: bool,
    jobs: int | None,
    scheduler: str | None,
    **choices: Any,
) -> None:
    """Measure the whistles and clicks of recordings.

    Separates each FILE and measures its stems. Writes DIR/<name>/ with whistles.csv,
    contours.csv, clicks.csv, trains.csv, a Raven table and measurement.json, and prints that
    folder. A FILE may be a folder, which is searched and mirrored in DIR, with tables and a plot
    for all its recordings. Running again does only what is missing.
    """
    boxes = selections_for(selections, files) if selections else None
    number = None if channel == "all" else channel
    saved = options.chosen(settings_file, DEFAULT_METHOD, preset, number, band)
    saved = options.with_array(saved, array, sound_speed)
    changes += (f"calls.detector={detector}",) * bool(detector)
    clock = pop_clock(choices)
    saved = replace(saved, clock=saved.clock.changed(clock))
    choices["detections"] = Detections.at(paths) if (paths := choices["detections"]) else None
    choices["calibration"] = calibration[0] if calibration else None
    if response:
        choices["response"] = read_response(response, response_at)
    elif response_at is not None:
        raise SettingError("--response-at is of use only with --response.")
    plan = replace(plan_of(saved).changed(options.assignments(changes)), boxes=boxes, **choices)
    task = Measuring(
        plan,
        clock_changes=clock,
        all_channels=channel == "all",
        local_zone=local_zone,
        channel_calibrations=calibration if len(calibration) > 1 else (),
    )
    process(files, out, task, jobs, overwrite, scheduler, as_channels)

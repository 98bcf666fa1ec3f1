"""`workbench info`: what recordings hold."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from workbench.audio.calibration import Applied, calibration_for
from workbench.audio.channel_files import channel_sets, open_as_channels
from workbench.audio.clock.settings import ClockSettings
from workbench.audio.recording import Recording
from workbench.cli.batch import ANY_PATH, as_channels, for_each, input_files
from workbench.cli.clock import clock_options, pop_clock
from workbench.core.errors import WorkbenchError

_MOST_LISTED = 5  # segments


@click.command()
@input_files
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
@click.option(
    "--settings", type=ANY_PATH, metavar="FILE", help="Read the clock as this settings file says."
)
@as_channels
@clock_options
def info(
    files: tuple[Path, ...], as_json: bool, settings: Path | None, as_channels: bool, **choices: Any
) -> None:
    """Show the length, sample rate, channels, clock times and calibration of recordings."""
    clock = ClockSettings()
    if settings:
        from workbench.archive.settings_file import read_settings  # slow to import

        clock = read_settings(settings).clock
    clock, describe = clock.changed(pop_clock(choices)), _as_json if as_json else _as_text

    given = tuple(file.absolute() for file in files)
    sets = dict.fromkeys(given, given) if as_channels else channel_sets(given)
    shown = set[tuple[Path, ...]]()

    def show(file: Path) -> None:
        if (together := sets.get(file.absolute(), ())) in shown:
            return
        shown.update(filter(None, [together]))
        recording = open_as_channels(together or [file], file, clock)
        try:
            applied = calibration_for(recording)
        except WorkbenchError as error:
            applied = Applied(notices=(str(error),))
        click.echo(describe(file, recording.noting(applied.notices), applied))

    for_each(files, show)


def _as_json(file: Path, recording: Recording, applied: Applied) -> str:
    optional = {
        "timeline": recording.timeline and recording.timeline.to_json(),
        "clock": recording.clock.given(),
        "calibration_db": applied.full_scale,
    }
    return json.dumps(
        {
            "file": str(file),
            "frames": recording.frames,
            "sample_rate": recording.rate,
            "channels": recording.channels,
            "start_time": recording.start_time.isoformat() if recording.start_time else None,
            "start_source": recording.start_source or None,
            "zone_known": _zone_known(recording),
            "recorder": recording.recorder,
            "notices": recording.notices,
            **{name: value for name, value in optional.items() if value not in (None, {})},
        }
    )


def _as_text(file: Path, recording: Recording, applied: Applied) -> str:
    facts = [
        ("Length", f"{recording.duration:.3f} s ({recording.frames} frames)"),
        ("Sample rate", f"{recording.rate} Hz"),
        ("Channels", recording.channels),
        ("Start time", _start(recording)),
        *_timeline(recording),
        ("Recorder", recording.recorder or "unknown"),
        *_calibration(applied),
        *(("Notice", notice) for notice in recording.notices),
    ]
    return "\n".join([str(file), *(f"  {label:13}{value}" for label, value in facts)])


def _timeline(recording: Recording) -> Iterator[tuple[str, str]]:
    if given := recording.clock.in_words():
        yield "Clock", given
    segments = recording.timeline.segments if recording.timeline else ()
    if len(segments) > 1:
        for number, (begin, end, clock) in enumerate(segments[:_MOST_LISTED], 1):
            yield f"Segment {number}", f"{begin:.3f} to {end:.3f} s, from {clock}"
    if len(segments) > _MOST_LISTED:
        yield "", f"and {len(segments) - _MOST_LISTED:,} more, the last from {segments[-1].clock}"


def _calibration(applied: Applied) -> Iterator[tuple[str, str]]:
    if applied.full_scale is not None:
        curve = ", with a response curve" if applied.response else ""
        yield "Calibration", f"{applied.full_scale:g} dB re 1 uPa at full scale{curve}"


def _start(recording: Recording) -> str:
    if recording.start_time is None:
        return "unknown"
    zone = "known" if _zone_known(recording) else "unknown"
    return f"{recording.start_time} (from the {recording.start_source}; time zone {zone})"


def _zone_known(recording: Recording) -> bool:
    return recording.start_time is not None and recording.start_time.tzinfo is not None

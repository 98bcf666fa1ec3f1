"""`workbench info`: what recordings hold."""

import json
from pathlib import Path

import click

from workbench.audio.recording import Recording, open_recording
from workbench.cli.batch import for_each, input_files


@click.command()
@input_files
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object a line.")
def info(files: tuple[Path, ...], as_json: bool) -> None:
    """Show the length, sample rate, channels and start time of recordings."""
    describe = _as_json if as_json else _as_text
    for_each(files, lambda file: click.echo(describe(file, open_recording(file))))


def _as_json(file: Path, recording: Recording) -> str:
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
        }
    )


def _as_text(file: Path, recording: Recording) -> str:
    facts = [
        ("Length", f"{recording.duration:.3f} s ({recording.frames} frames)"),
        ("Sample rate", f"{recording.rate} Hz"),
        ("Channels", recording.channels),
        ("Start time", _start(recording)),
        ("Recorder", recording.recorder or "unknown"),
        *(("Notice", notice) for notice in recording.notices),
    ]
    return "\n".join([str(file), *(f"  {label:13}{value}" for label, value in facts)])


def _start(recording: Recording) -> str:
    if recording.start_time is None:
        return "unknown"
    zone = "known" if _zone_known(recording) else "unknown"
    return f"{recording.start_time} (from the {recording.start_source}; time zone {zone})"


def _zone_known(recording: Recording) -> bool:
    return recording.start_time is not None and recording.start_time.tzinfo is not None

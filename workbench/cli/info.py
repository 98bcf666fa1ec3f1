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
    """Show the length, sample rate and channels of recordings."""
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
            "notices": recording.notices,
        }
    )


def _as_text(file: Path, recording: Recording) -> str:
    facts = [
        ("Length", f"{recording.duration:.3f} s ({recording.frames} frames)"),
        ("Sample rate", f"{recording.rate} Hz"),
        ("Channels", recording.channels),
        ("Start time", recording.start_time or "unknown"),
        *(("Notice", notice) for notice in recording.notices),
    ]
    return "\n".join([str(file), *(f"  {label:13}{value}" for label, value in facts)])

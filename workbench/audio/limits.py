"""What a sound file may claim. Each limit lies far above real use."""

from pathlib import Path

from workbench.core.errors import WorkbenchError

MAX_RATE = 10_000_000
MAX_CHANNELS = 1024
MAX_FRAMES = 500_000_000_000  # ten days at 576 kHz
MAX_PACKETS = 10_000_000  # of an M4A: 59 hours of AAC at 48 kHz
MAX_CHUNKS = 1000
MAX_METADATA = 4_000_000  # bytes, in one chunk or one log


def check_claims(path: Path, rate: int, channels: int, frames: int = 0) -> None:
    for claim, least, most, unit in (
        (rate, 1, MAX_RATE, "samples a second"),
        (channels, 1, MAX_CHANNELS, "channels"),
        (frames, 0, MAX_FRAMES, "samples a channel"),
    ):
        if not least <= claim <= most:
            raise WorkbenchError(
                f"{path.name} claims {claim:,} {unit}, outside the limits of {least} to {most:,}: "
                "it is probably damaged, so try another copy."
            )


def too_large(what: str) -> str:
    """The notice for metadata past the limit."""
    return f"{what} is larger than {MAX_METADATA // 1_000_000} MB, and was skipped."

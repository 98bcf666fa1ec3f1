"""Recordings in formats that cannot be read, and what a user can do about each."""

from pathlib import Path

_CONVERT = "Convert it to WAV or FLAC, as with Audacity or FFmpeg"
_BY_EXTENSION = {
    ".sud": (
        "a compressed SoundTrap recording",
        "Expand it to WAV with SoundTrap Host (Tools, File Extraction)",
    ),
    ".dtg": ("a compressed DTAG recording", "Expand it to WAV with the DTAG tools (d3read)"),
    ".x3a": ("a recording compressed with X3", "Expand it to WAV with the X3 toolbox"),
    ".dsg": ("a Loggerhead recording", "Convert it to WAV with DSG2wav"),
    **dict.fromkeys(
        (".wac", ".w4v"),
        ("a compressed Wildlife Acoustics recording", "Expand it to WAV with Kaleidoscope"),
    ),
    **dict.fromkeys(
        (".raw", ".pcm"),
        ("sound with no header", "Import it into Audacity as raw data, and export it as WAV"),
    ),
    **dict.fromkeys(
        (".wma", ".wv", ".ape", ".aac", ".amr", ".ac3", ".tta", ".shn", ".mka"),
        ("compressed sound", _CONVERT),
    ),
}
UNSUPPORTED_EXTENSIONS = frozenset(_BY_EXTENSION)


def advice_on(path: Path) -> str | None:
    """Why a file cannot be read and how to mend that, if its extension tells."""
    if (known := _BY_EXTENSION.get(path.suffix.lower())) is None:
        return None
    return f"{path.name} is {known[0]}, which cannot be read as it is. {known[1]}."

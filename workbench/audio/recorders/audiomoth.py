"""AudioMoth recorders: their comment, and the silences that they pack when set to trigger."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from workbench.audio.decoders.decoder import READ_BYTES, Decoder
from workbench.audio.decoders.pcm import Pcm
from workbench.audio.recorders.clues import Clue, moment
from workbench.core.arrays import Samples

_GAINS = ("low", "low-medium", "medium", "medium-high", "high")
_UNIT = re.compile(r"AudioMoth [0-9A-F]{16}")
_CONFIG_BYTES = 20_000
_RECORDED = re.compile(
    r"Recorded at (\d\d:\d\d:\d\d) (\d\d)/(\d\d)/(\d{4})"
    r"(?: \((UTC)(?:([+-])(\d\d?)(?::(\d\d))?)?\))?"
)

# A packed silence is one sector of the card: its length in sectors as 32 samples of ±1, then zeros.
_SECTOR = 256  # samples
_BITS = 32


def comment_clue(comment: str) -> Clue:
    """The start time, unit and gain that the comment alone gives."""
    start = gain = None
    if found := _RECORDED.search(comment):
        time, day, month, year, utc, sign, hours, minutes = found.groups("")
        zone = f"{sign or '+'}{hours:0>2}:{minutes:0>2}" if utc else ""
        start = moment(f"{year}-{month}-{day}T{time}{zone}")
    if found := re.search(r" at (?:gain setting ([0-4])|([a-z-]{3,11}) gain)", comment):
        gain = f"{found[2] or _GAINS[int(found[1])]} gain"
    unit = _UNIT.search(comment)
    return Clue("AudioMoth comment", start, unit[0] if unit else None, gain=gain)


def audiomoth_clue(path: Path, comment: str, artist: str, guano: Mapping[str, str]) -> Clue:
    """The comment's clue, with all that changes the sensitivity in its `gain`.

    In a deployment the comment names that in place of the unit, which `artist` and GUANO still
    give. The low gain range shows only in GUANO, or else in the card's CONFIG.TXT. The microphone
    shows only in the comment, which the maker's tools overwrite when they split or expand a file.
    """
    clue = comment_clue(comment)
    unit = _UNIT.search(f"{comment} {artist} {guano.get('Model')} {guano.get('Serial')}")
    if not unit:
        return clue
    gain, settings = clue.gain, guano.get("OAD|Recording Settings", "")
    if not gain and (step := re.search(r"GAIN ([0-4])", settings)):
        gain = f"{_GAINS[int(step[1])]} gain"
    low_range = "LGR" in settings.split() if settings else _configured_low(path.parent, unit[0])
    parts = (
        gain,
        "low gain range" if low_range else "",
        "external microphone" if "external mic" in comment else "",
        "" if clue.gain else "unknown microphone",
    )
    return replace(clue, recorder=unit[0], gain=gain and ", ".join(filter(None, parts)))


def _configured_low(folder: Path, unit: str) -> bool:
    """Whether this unit's CONFIG.TXT, in the folder or above it, sets the low gain range."""
    for place in (folder, *folder.parents[:2]):
        with suppress(OSError), (place / "CONFIG.TXT").open("rb") as file:
            text = file.read(_CONFIG_BYTES).replace(b"\0", b"").decode("ascii", "ignore")
            if unit.split()[1] in text:
                return bool(re.search(r"(?i)low gain range\s*:\s*yes", text))
    return False


def with_milliseconds(clues: list[Clue], path: Path, comment: str, is_unit: bool) -> list[Clue]:
    """The clues with the milliseconds that end the name of an expanded event, if it is one."""
    found = re.search(r"\d{8}_\d{4}(\d\d)_(\d{3})$", path.stem)
    as_the_maker_names = found and found.start() == 0 and path.suffix == ".WAV"
    if not (found and (is_unit or comment.startswith("Expanded") or as_the_maker_names)):
        return clues
    return [
        replace(clue, start=clue.start.replace(microsecond=1000 * int(found[2])))
        if clue.start and (clue.start.second, clue.start.microsecond) == (int(found[1]), 0)
        else clue
        for clue in clues
    ]


@dataclass(frozen=True, eq=False)
class Triggered(Decoder):
    """Stretches of stored sound, each put back at its real time."""

    packed: Pcm
    starts: NDArray[np.int64]
    stored_starts: NDArray[np.int64]
    lengths: NDArray[np.int64]

    def spans(self) -> list[tuple[int, int]]:
        """The first sample of each stretch and the one after its last. The first begins at 0."""
        spans = zip(self.starts.tolist(), (self.starts + self.lengths).tolist(), strict=True)
        return [(first, last) for first, last in spans if first < last or first == 0]

    def read_into(self, samples: Samples, start: int, channel: int) -> None:
        stop = start + len(samples)
        after, end = np.searchsorted(self.starts, [start, stop], "right")
        for index in range(after - 1, end):
            begins = int(self.starts[index])
            first, last = max(begins, start), min(begins + int(self.lengths[index]), stop)
            if first < last:
                stored = int(self.stored_starts[index]) + first - begins
                self.packed.read_into(samples[first - start : last - start], stored, channel)


def unpacked(decoder: Decoder, comment: str) -> Decoder:
    """A triggered recording in real time. Any other is returned as it is."""
    triggered = re.search(r"Amplitude threshold was|Frequency trigger", comment) or re.search(
        r"\d{8}_\d{6}T$", decoder.path.stem
    )
    if not (triggered and isinstance(decoder, Pcm) and (decoder.channels, decoder.width) == (1, 2)):
        return decoder
    markers, silences = _find_silences(decoder)
    if not len(markers):
        return decoder
    stored_starts = np.append(0, markers + _SECTOR)
    lengths = np.append(markers, decoder.frames) - stored_starts
    starts = np.append(0, np.cumsum(lengths[:-1] + silences))
    notice = (
        f"This AudioMoth recorded only when triggered. {silences.sum() / decoder.rate:.1f} s of "
        "silence were put back, so that times are true."
    )
    frames, notices = int(starts[-1] + lengths[-1]), (*decoder.notices, notice)
    return Triggered(
        decoder.path, decoder.rate, 1, frames, notices, decoder, starts, stored_starts, lengths
    )


def _find_silences(packed: Pcm) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Where each marker is stored, and how many samples it stands for."""
    markers, silences = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    aligned = -packed.offset // 2 % _SECTOR
    with packed.path.open("rb") as file:
        file.seek(packed.offset + 2 * aligned)
        for first in range(aligned, packed.frames, READ_BYTES // 2):
            data = file.read(min(READ_BYTES, 2 * (packed.frames - first)))
            whole = len(data) // (2 * _SECTOR) * _SECTOR
            sectors = np.frombuffer(data, "<i2", whole).reshape(-1, _SECTOR)
            rows = np.flatnonzero((np.abs(sectors[:, :_BITS]) == 1).all(axis=1))
            rows = rows[~sectors[rows, _BITS:].any(axis=1)]
            counts = (sectors[rows, :_BITS] == 1) @ (1 << np.arange(_BITS, dtype=np.int64))
            markers.append(first + rows[counts > 0] * _SECTOR)
            silences.append(counts[counts > 0] * _SECTOR)
    return np.concatenate(markers), np.concatenate(silences)

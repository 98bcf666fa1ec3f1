"""AudioMoth recorders: their comment, and the silences that they pack when set to trigger."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from workbench.audio.decoders.decoder import READ_BYTES, Decoder
from workbench.audio.decoders.pcm import Pcm
from workbench.audio.recorders.clues import Clue, moment
from workbench.core.arrays import Samples

_GAINS = ("low", "low-medium", "medium", "medium-high", "high")
_RECORDED = re.compile(
    r"Recorded at (\d\d:\d\d:\d\d) (\d\d)/(\d\d)/(\d{4})"
    r"(?: \((UTC)(?:([+-])(\d\d?)(?::(\d\d))?)?\))?"
)

# A packed silence is one sector of the card: its length in sectors as 32 samples of ±1, then zeros.
_SECTOR = 256  # samples
_BITS = 32


def comment_clue(comment: str) -> Clue:
    start = recorder = None
    if found := _RECORDED.search(comment):
        time, day, month, year, utc, sign, hours, minutes = found.groups("")
        zone = f"{sign or '+'}{hours:0>2}:{minutes:0>2}" if utc else ""
        start = moment(f"{year}-{month}-{day}T{time}{zone}")
    if unit := re.search(r"AudioMoth [0-9A-F]{16}", comment):
        recorder = unit[0]
        if gain := re.search(r" at (?:gain setting ([0-4])|([a-z-]{3,11}) gain)", comment):
            recorder += f", {gain[2] or _GAINS[int(gain[1])]} gain"
    return Clue("AudioMoth comment", start, recorder)


@dataclass(frozen=True, eq=False)
class Triggered(Decoder):
    """Stretches of stored sound, each put back at its real time."""

    packed: Pcm
    starts: NDArray[np.int64]
    stored_starts: NDArray[np.int64]
    lengths: NDArray[np.int64]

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

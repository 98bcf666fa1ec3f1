"""PAMGuard's binary files (`.pgdf`) of whistles and of clicks, read by `pypamguard`.

They hold samples and FFT bins, but no sample rate, FFT length or hop. Those are worked out from
what they say twice, since the detector may have been fed from a decimator.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pypamguard.chunks.standard import StandardChunkInfo, StandardFileHeader
from pypamguard.core.pamguardfile import PAMGuardFile
from pypamguard.core.readers import BinaryReader, Report
from pypamguard.logger import Verbosity, logger

from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError
from workbench.importing.found import Found, Impulse, Outline

SUFFIXES = (".pgdf",)

_WHISTLES, _CLICKS = ("WhistlesMoans", "Contours"), ("Click Detector", "Clicks")

logger.set_verbosity(Verbosity.CRITICAL)  # it prints to standard output, and warns of good files


class Header(NamedTuple):
    """The name that the user gave the `module`, and the file's `start` in seconds since 1970."""

    module: str
    start: float


class _StopAtErrors(Report):  # type: ignore[misc]
    def add_error(self, error: Exception) -> None:
        raise error


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        reader, header = BinaryReader(file, _StopAtErrors()), StandardFileHeader()
        try:
            (chunk := StandardChunkInfo(str(path))).process(reader)
            header.process(reader, chunk)
        except Exception as error:  # the library has no one error for damage
            raise WorkbenchError(f"{path} is damaged, or is not a file of PAMGuard's.") from error
    if header.pamguard != "PAMGUARDDATA":
        raise WorkbenchError(f"{path} is not a file of PAMGuard's.")
    if (header.module_type, header.stream_name) not in (_WHISTLES, _CLICKS):
        held = f"{header.module_type}, {header.stream_name}"
        raise WorkbenchError(f"{path} holds neither whistles nor clicks, but {held}.")
    return Header(header.module_name, header.data_date_raw / 1000)


def read_pamguard(path: Path) -> Found:
    """Of a file that is cut short or damaged, the detections before the damage."""
    notices: tuple[str, ...] = ()
    with path.open("rb") as file:
        binary = PAMGuardFile(str(path), file, report=_StopAtErrors())
        try:
            binary.load()
        except Exception:
            notices = (f"{path} is damaged after its first {len(binary.data):,} detections.",)
    header, footer, records = (
        binary.file_info.file_header,
        binary.file_info.file_footer,
        binary.data,
    )
    marks = [(one.millis, one.start_sample) for one in records]
    if finished := footer.data_date_raw is not None:
        marks = [
            (header.data_date_raw, header.start_sample),
            (footer.data_date_raw, footer.end_sample),
        ]
    start = header.data_date_raw / 1000
    if not records:
        return Found([], [], (start, marks[-1][0] / 1000 if finished else start), notices)
    try:
        rate = 1000 * float(marks[-1][1] - marks[0][1]) / float(marks[-1][0] - marks[0][0])
        if header.module_type == _WHISTLES[0]:
            outlines, impulses = [_outline(one, rate) for one in records], []
        else:
            outlines, impulses = [], _impulses(records, rate)
    except (ArithmeticError, LookupError, TypeError, ValueError) as error:
        raise WorkbenchError(f"{path} is damaged, or too old to tell its sample rate.") from error
    # The footer is dated at the start of the last block of sound, which may hold a detection.
    last = max([*(one.times[-1] for one in outlines), *(one.time for one in impulses)])
    return Found(outlines, impulses, (start, max(marks[-1][0] / 1000, last)), notices)


def _outline(record: Any, rate: float) -> Outline:
    """Each point is timed at the middle of its FFT."""
    width = float(record.freq_limits[1]) / max(int(peaks[:, 2].max()) for peaks in record.peak_data)
    size = 2 ** round(np.log2(rate / width))
    slices = record.slice_numbers - record.slice_numbers[0]
    hop = (int(record.sample_duration) - size) / max(int(slices[-1]), 1)
    times = record.millis / 1000 + (size / 2 + slices * hop) / (size * width)
    return Outline(times, record.contour * width, _channels(record))


def _impulses(records: Sequence[Any], rate: float) -> list[Impulse]:
    """Dates are cut to the millisecond, so half of one is added."""
    peaks: Floats = np.array([abs(one.wave).max(axis=0).argmax() for one in records]) / rate
    return [
        Impulse((one.millis + 0.5) / 1000 + peak, _channels(one))
        for one, peak in zip(records, peaks.tolist(), strict=True)
    ]


def _channels(record: Any) -> tuple[int, ...]:
    return tuple(bit + 1 for bit in record.channel_map.get_set_bits())

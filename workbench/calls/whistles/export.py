"""Whistles as one file each: ARTwarp's own, and the CSV files that ROCCA writes.

ROCCA cannot read its contours back. Those files are for ARTwarp, and for scripts made for ROCCA's.
Whistles are numbered from 1, in the order given, and have the same number in every file.
"""

import io
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import scipy

from workbench.calls.whistles.contour import Whistle
from workbench.core.files import atomic_folder
from workbench.tables.writing import csv_text

ROCCA_USE = (
    "They are for ARTwarp, and for scripts that take ROCCA's output. ROCCA cannot read them."
)

_ROCCA_HEADER = "Time [ms], Peak Frequency [Hz], Duty Cycle, Energy, WindowRMS\r\n"


def write_rocca(folder: Path, whistles: Sequence[Whistle]) -> None:
    _write_each(folder, whistles, ".csv", _rocca)


def write_artwarp(folder: Path, whistles: Sequence[Whistle]) -> None:
    _write_each(folder, whistles, ".ctr", _artwarp)


def _write_each(
    folder: Path, whistles: Sequence[Whistle], suffix: str, content: Callable[[Whistle], bytes]
) -> None:
    """Write a file for each whistle. Earlier ones go, as these programs read a whole folder."""
    earlier = [
        path for path in folder.glob(f"*{suffix}") if re.fullmatch(r"whistle_\d{5,}", path.stem)
    ]
    with atomic_folder(folder, earlier) as draft:
        for number, whistle in enumerate(whistles, 1):
            (draft / f"whistle_{number:05}{suffix}").write_bytes(content(whistle))


def _rocca(whistle: Whistle) -> bytes:
    """The contour as ROCCA's CSV, sampled at whole milliseconds."""
    milliseconds = np.unique(np.rint(whistle.times * 1000).astype(np.int64))
    hertz = np.interp(milliseconds / 1000, whistle.times, whistle.hertz).round(1)
    rows = ((*point, 0, 0, 0) for point in zip(milliseconds, hertz, strict=True))
    return (_ROCCA_HEADER + csv_text(rows)).encode()


def _artwarp(whistle: Whistle) -> bytes:
    times, step = np.linspace(whistle.start, whistle.end, len(whistle.times), retstep=True)
    contour = {"freqContour": whistle.at(times), "tempres": step, "ctrlength": whistle.duration}
    file = io.BytesIO()
    scipy.io.savemat(file, contour, oned_as="row")
    return file.getvalue()

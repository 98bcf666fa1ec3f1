"""silbido's binary files of contours (`.ann`, `.bin`, `.det`), which are big-endian."""

import io
import struct
from collections.abc import Sequence
from enum import IntFlag
from pathlib import Path
from typing import Any

import numpy as np

from workbench.calls.whistles.contour import Contour
from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_file
from workbench.importing.found import Found, Outline

SUFFIXES = ".ann", ".bin", ".det"

_MAGIC, _VERSION, _HEADER = b"silbido!", 4, ">8shhhi"


class _Has(IntFlag):
    TIME, HERTZ, SNR, PHASE, SCORE, CONFIDENCE, RIDGE = (1 << bit for bit in range(7))
    SPECIES, CALL = 512, 1024


_POINT = {_Has.TIME: ">f8", _Has.HERTZ: ">f8", _Has.SNR: ">f8", _Has.PHASE: ">f8", _Has.RIDGE: "u1"}


def read_silbido(path: Path) -> Found:
    """Of a file that is cut short or damaged, the contours before the damage."""
    file, outlines = io.BytesIO(data := path.read_bytes()), []
    version, has = 0, _Has.TIME | _Has.HERTZ  # the oldest files have no header
    try:
        if data.startswith(_MAGIC):
            _, version, has, _, size = _take(file, _HEADER)
            if version > _VERSION:
                raise WorkbenchError(f"{path} has version {version} of silbido's format.")
            file.seek(size)
        while file.tell() < len(data):
            outlines.append(_outline(file, version, has))
    except (struct.error, ValueError, KeyError):
        if not outlines:
            raise WorkbenchError(f"{path} is damaged, or is not a file of silbido's.") from None
        notice = f"{path} is damaged after its first {len(outlines):,} contours, which were read."
        return Found(outlines, notices=(notice,))
    return Found(outlines)


def write_silbido(path: Path, contours: Sequence[Contour]) -> None:
    """Only times and frequencies, since silbido's own writers disagree on the other fields."""
    size = struct.calcsize(_HEADER)
    parts = [struct.pack(_HEADER, _MAGIC, _VERSION, _Has.TIME | _Has.HERTZ, 0, size)]
    for graph, one in enumerate(contours):
        points = np.column_stack([one.times, one.hertz]).astype(">f8")
        parts += [struct.pack(">qi", graph, len(points)), points.tobytes()]
    with atomic_file(path) as draft:
        draft.write_bytes(b"".join(parts))


def _outline(file: io.BytesIO, version: int, has: int) -> Outline:
    # Score and confidence are passed over: one of silbido's writers swaps them.
    _take(file, f"{8 * (has & (_Has.SCORE | _Has.CONFIDENCE)).bit_count()}x")
    for _ in range((has & (_Has.SPECIES | _Has.CALL)).bit_count()):
        _take(file, f"{_take(file, '>H')[0]}x")
    (count,) = _take(file, ">8xi" if version > 2 else ">i")
    point = np.dtype([(str(int(bit)), kind) for bit, kind in _POINT.items() if has & bit])
    points = np.frombuffer(file.read(count * point.itemsize), point, count)
    times, hertz = (points[str(int(bit))].astype(float) for bit in (_Has.TIME, _Has.HERTZ))
    if count < 1 or not np.all((abs(times) < 1e9) & (hertz >= 0) & (hertz < 1e7)):
        raise ValueError
    return Outline(times, hertz)


def _take(file: io.BytesIO, layout: str) -> tuple[Any, ...]:
    return struct.unpack(layout, file.read(struct.calcsize(layout)))

"""Powers as compressed arrays of decibels, which take under a byte each."""

import io
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.core.arrays import Floats

_SILENCE = -320.0  # dB. This or less is stored as no power at all


def packed(power: Floats, step: float) -> NDArray[np.uint8]:
    """A matrix in steps of so many dB: the differences along its rows, split into their bytes.

    Zigzag coding makes a small difference of either sign a small number, so that the high bytes
    are nearly all 0.
    """
    levels = np.rint(10 / step * np.log10(power.clip(10 ** (_SILENCE / 10), 1e30)))
    changes = np.diff(levels.astype(np.int16), prepend=np.int16(0))
    zigzag = ((changes << 1) ^ (changes >> 15)).view(np.uint16)
    return np.array([zigzag & 255, zigzag >> 8], np.uint8)


def unpacked(planes: NDArray[np.uint8], step: float) -> Floats:
    zigzag = planes[0] | planes[1].astype(np.uint16) << 8
    changes = (zigzag >> 1).view(np.int16) ^ -(zigzag & 1).view(np.int16)
    levels = changes.cumsum(axis=-1, dtype=np.int16)
    power = np.exp(levels * np.float32(step * np.log(10) / 10))
    return np.asarray(power * (levels > round(_SILENCE / step)))


def to_bytes(arrays: Mapping[str, Any]) -> bytes:
    """As an `.npz` file."""
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()

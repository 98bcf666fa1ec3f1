"""A hydrophone's frequency response, and the correction of levels and sounds by it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any, Self, get_args

import numpy as np
from numpy.typing import ArrayLike

from workbench.audio.sound import Sound, derived_key
from workbench.core.arrays import Floats, Samples
from workbench.core.errors import SettingError, WorkbenchError
from workbench.tables.curves import Meaning, read_curve

REFERENCE_HZ = 250.0
"""Where a calibration is taken to hold, unless another is given: a pistonphone's frequency."""

_WIDEST = 120.0  # dB between a curve's lowest and highest point
_FILTER_SECONDS = 0.125  # the least length of the correcting filter, which resolves 8 Hz


@dataclass(frozen=True)
class Response:
    """`decibels` at rising `hertz`, which have the `meaning` that their file gave them.

    The calibration holds at `reference_hz`, or for a relative curve wherever that is 0 dB.
    `unread_lines` are those of its file that held a number, but no point of the curve.
    """

    hertz: tuple[float, ...]
    decibels: tuple[float, ...]
    reference_hz: float = REFERENCE_HZ
    meaning: Meaning | None = None
    unread_lines: tuple[int, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        rising = all(0 <= low < high for low, high in pairwise(self.hertz))
        finite = all(map(math.isfinite, (*self.hertz, *self.decibels)))
        if not (len(self.hertz) == len(self.decibels) >= 2 and rising and finite):
            raise SettingError(
                "A response curve needs two or more different frequencies, none below 0, "
                "with one sensitivity for each."
            )
        low, high = min(self.decibels), max(self.decibels)
        if high - low > _WIDEST:
            raise SettingError(
                f"The response curve runs from {low:g} to {high:g} dB. Is a minus sign missing?"
            )
        if not 0 < self.reference_hz < math.inf:
            raise SettingError("The frequency at which the calibration holds must be above 0.")
        if self.meaning is None:
            object.__setattr__(self, "meaning", _meaning_when_stored(self.decibels))
        elif self.meaning not in get_args(Meaning):
            raise SettingError(f"A response curve cannot be of the kind “{self.meaning}”.")

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        points = tuple(stored["hertz"]), tuple(stored["decibels"])
        return cls(*points, stored["reference_hz"], stored.get("meaning"))

    @property
    def is_relative(self) -> bool:
        return self.meaning == "relative"

    @property
    def is_of_hydrophone(self) -> bool:
        """Whether the values are in dB re 1 V/µPa."""
        return self.meaning == "sensitivity"

    @property
    def reference_db(self) -> float:
        """The curve's value where the calibration holds."""
        return 0.0 if self.is_relative else float(self._at(self.reference_hz))

    def correction(self, hertz: ArrayLike) -> Floats:
        """The dB to add to a calibrated level at each frequency; constant beyond the ends."""
        change = self._at(hertz) - self.reference_db
        return change if self.meaning == "inverse" else -change

    @property
    def notices(self) -> list[str]:
        lines = ", ".join(map(str, self.unread_lines[:10])) + "…" * (len(self.unread_lines) > 10)
        return [f"These lines of the response curve give no point of it: {lines}."] * bool(lines)

    def _at(self, hertz: ArrayLike) -> Floats:
        """The curve in dB at these frequencies, interpolated linearly."""
        values: Floats = np.interp(np.asarray(hertz, float), self.hertz, self.decibels)
        return values


def read_response(path: Path, reference_hz: float | None = None) -> Response:
    """From a table of frequency and sensitivity, in any order and however it was saved."""
    curve = read_curve(path)
    points = sorted(set(curve.points))
    hertz, decibels = tuple(p[0] for p in points), tuple(p[1] for p in points)
    reference = REFERENCE_HZ if reference_hz is None else reference_hz
    try:
        response = Response(hertz, decibels, reference, "relative", curve.unread_lines)
        return replace(response, meaning=curve.meaning or _only_meaning(decibels))
    except SettingError as error:
        raise WorkbenchError(f"{path}: {error}") from error


def _only_meaning(decibels: Sequence[float]) -> Meaning:
    """For a table that states no unit. Raises unless just one is possible for these values."""
    low, high = min(decibels), max(decibels)
    if high <= -40:
        return "sensitivity"
    if low >= 100:
        return "inverse"
    if low <= 10 and abs(high) <= 20:
        return "relative"
    raise SettingError(
        f"It does not say what its values of {low:g} to {high:g} dB are. Head them Sensitivity "
        "(dB re 1 V/µPa), Relative sensitivity (dB) or Inverse sensitivity (dB)."
    )


def _meaning_when_stored(decibels: Sequence[float]) -> Meaning:
    """The one that a curve was used with, if it was stored without any."""
    middle = median(decibels)
    return "relative" if abs(middle) < 40 else "sensitivity" if middle < 0 else "inverse"


def equalised(sound: Sound, response: Response | None) -> Sound:
    """`sound` as a hydrophone with a flat response would have recorded it."""
    return _Equalised(sound, response) if response else sound


class _Equalised(Sound):
    """A sound corrected by a zero-phase FIR filter, designed by frequency sampling."""

    def __init__(self, sound: Sound, response: Response) -> None:
        key = derived_key("equalised", sound.key, response)
        super().__init__(sound.rate, sound.start, sound.stop, key)
        self._sound, self._response = sound, response

    @cached_property
    def _taps(self) -> Floats:
        size = 1 << max(6, math.ceil(math.log2(_FILTER_SECONDS * self.rate)))
        gains = 10 ** (self._response.correction(np.fft.rfftfreq(size, 1 / self.rate)) / 20)
        taps: Floats = np.roll(np.fft.irfft(gains), size // 2)[1:] * np.hanning(size + 1)[1:-1]
        return taps

    def _read(self, start: int, stop: int) -> Samples:
        from scipy.signal import fftconvolve

        reach = len(self._taps) // 2
        padded = self._sound.read(start - reach, stop + reach)
        return np.asarray(fftconvolve(padded, self._taps, "valid"), np.float32)

"""A hydrophone's frequency response, and the correction of levels and sounds by it."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import ArrayLike

from workbench.audio.sound import Sound, derived_key
from workbench.core.arrays import Floats, Samples
from workbench.core.errors import SettingError, WorkbenchError
from workbench.tables.curves import read_curve

REFERENCE_HZ = 250.0
"""Where a calibration is taken to hold, unless another is given: a pistonphone's frequency."""

_RELATIVE = 40.0  # dB. A curve whose median is nearer to 0 is relative to the calibration
_WIDEST = 120.0  # dB between a curve's lowest and highest point
_FILTER_SECONDS = 0.125  # the least length of the correcting filter, which resolves 8 Hz


@dataclass(frozen=True)
class Response:
    """`decibels` at rising `hertz`: sensitivities, absolute or relative, or levels of full scale.

    The calibration holds at `reference_hz`, or for a relative curve wherever that is 0 dB.
    """

    hertz: tuple[float, ...]
    decibels: tuple[float, ...]
    reference_hz: float = REFERENCE_HZ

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

    @property
    def is_relative(self) -> bool:
        return abs(median(self.decibels)) < _RELATIVE

    @property
    def is_of_hydrophone(self) -> bool:
        """Whether the values are in dB re 1 V/µPa."""
        return median(self.decibels) <= -_RELATIVE

    @property
    def reference_db(self) -> float:
        """The curve's value where the calibration holds."""
        return 0.0 if self.is_relative else float(self._at(self.reference_hz))

    def correction(self, hertz: ArrayLike) -> Floats:
        """The dB to add to a calibrated level at each frequency; constant beyond the ends."""
        change = self._at(hertz) - self.reference_db
        # A higher level of full scale means a lower sensitivity.
        return -change if self.is_relative or self.is_of_hydrophone else change

    def _at(self, hertz: ArrayLike) -> Floats:
        """The curve in dB at these frequencies, interpolated linearly."""
        values: Floats = np.interp(np.asarray(hertz, float), self.hertz, self.decibels)
        return values


def read_response(path: Path, reference_hz: float | None = None) -> Response:
    """From a table of frequency and sensitivity, in any order and however it was saved."""
    points = sorted(set(read_curve(path)))
    reference = REFERENCE_HZ if reference_hz is None else reference_hz
    try:
        return Response(tuple(p[0] for p in points), tuple(p[1] for p in points), reference)
    except SettingError as error:
        raise WorkbenchError(f"{path}: {error}") from error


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

"""Clipping, and the aliases that it makes of a loud whistle."""

from collections.abc import Sequence

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Floats, Samples

_CELL = 0.25  # seconds that are judged at once
_FEWEST = 8  # samples at the limit
_HARMONICS = np.arange(2, 52)
_TOLERANCE = 60.0, 12.0  # Hz, and more for each harmonic, which multiplies the tracer's error
_MATCHING_SHARE = 0.6
_LEVEL_ERROR = 2.0  # as a ratio of amplitudes
_FAINTER = 6.0  # dB. Even a square wave's third harmonic is 9.5 dB down


def clipped_times(sound: Sound, start: int, stop: int) -> Floats:
    """The starts, in seconds, of the quarter seconds in which the waveform is cut off flat."""
    cell = max(round(_CELL * sound.rate), 1)
    firsts = range(start - start % cell, stop, cell)
    cells = ((at, sound.read(max(at, start), min(at + cell, stop))) for at in firsts)
    return np.array([at / sound.rate for at, samples in cells if _is_clipped(samples)])


def clipping_notices(times: Floats) -> tuple[str, ...]:
    if not len(times):
        return ()
    return (
        f"The recording is clipped within {len(times) * _CELL:g} s of what was searched, first at "
        f"{times[0]:.2f} s. Levels there are too low, and clipping makes false overtones.",
    )


def _is_clipped(samples: Samples) -> bool:
    """Whether far more samples lie at an extreme than just short of it.

    The extreme need not be full scale, since a recording may have been turned down afterwards.
    """
    for limit in (samples.max(initial=0), samples.min(initial=0)):
        at_limit = np.count_nonzero(samples == limit) if limit else 0
        if at_limit >= _FEWEST:
            shares = samples / limit
            below = shares[(shares > 0.5) & (shares < 1)]
            # Coarse steps and synthetic pulses of one height pass through few values.
            if at_limit > 2 * np.count_nonzero(below > 0.98) and len(np.unique(below)) >= _FEWEST:
                return True
    return False


def aliases(whistles: Sequence[Whistle], clipped: Floats, rate: int) -> dict[int, int]:
    """The places of the contours that follow a harmonic of a louder one, folded at half the
    sample rate, while the recording is clipped; each with the number of that harmonic."""
    during = [
        (place, whistle, _level(whistle))
        for place, whistle in enumerate(whistles)
        if np.any((whistle.start - _CELL < clipped) & (clipped < whistle.end))
    ]
    found = {}
    for place, whistle, level in during:
        for _, source, source_level in during:
            overlap = source.start < whistle.end and whistle.start < source.end
            louder = source_level > level + _FAINTER
            if overlap and louder and (number := _folded_harmonic(whistle, source, rate)):
                found[place] = number
    return found


def _level(whistle: Whistle) -> float:
    heard = whistle.levels[np.isfinite(whistle.levels)]
    return float(np.median(heard)) if len(heard) else np.nan


def _folded_harmonic(whistle: Whistle, source: Whistle, rate: int) -> int:
    """The harmonic that the contour follows most, or 0. It may change harmonic at a crossing."""
    harmonics = _HARMONICS[:, None] * source.at(whistle.times)
    folded = abs((harmonics + rate / 2) % rate - rate / 2)
    # An alias sweeps fast, so a millisecond's error in time counts for much.
    swept = 0.001 * abs(np.gradient(whistle.hertz, whistle.times))
    near = abs(folded - whistle.hertz) < _TOLERANCE[0] + _TOLERANCE[1] * _HARMONICS[:, None] + swept
    # Harmonic k has at most 1/k of the amplitude, so a louder contour only crosses it by chance.
    near &= _HARMONICS[:, None] < _LEVEL_ERROR * 10 ** ((_level(source) - _level(whistle)) / 20)
    counts = near.sum(axis=1)
    matched = near[counts.argsort()[-3:]].any(axis=0).mean() >= _MATCHING_SHARE
    return int(_HARMONICS[counts.argmax()]) if matched else 0

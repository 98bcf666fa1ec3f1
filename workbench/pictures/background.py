"""The steady background at each frequency, against which a flattened picture is drawn."""

import threading

import numpy as np
from cachetools import LRUCache, cached

from workbench.audio.sound import Sound
from workbench.core.arrays import Floats
from workbench.pictures.analyses import Analysis
from workbench.pictures.region import Region

_LEAST_SPAN = 1 << 22  # samples around the view; fewer would take a long whistle for background
_STRETCHES, _COLUMNS, _STEP = 24, 24, 256  # what is read of them
_QUANTILE = 0.3  # low enough to lie under a chorus
_MOST_LIFT = 0.1  # of the median magnitude, so that a band that was filtered out stays dark


def background(sound: Sound, analysis: Analysis, region: Region) -> Floats:
    """The magnitude in each row of the analysis. It stays the same as the view moves a little."""
    span = max(_LEAST_SPAN, 1 << int(region.length).bit_length())
    start = min(int(region.centre) // span * span, sound.stop - span)
    return _measured(sound, analysis, max(start, sound.start), min(start + span, sound.stop))


@cached(LRUCache(64), lambda sound, *others: (sound.key, *others), threading.Lock())
def _measured(sound: Sound, analysis: Analysis, start: int, stop: int) -> Floats:
    step = min(_STEP, 1 << max((stop - start) // _COLUMNS, 1).bit_length() - 1)
    firsts = np.linspace(start, max(stop - step * _COLUMNS, start), _STRETCHES).astype(int)
    columns = np.vstack([analysis.columns(sound, at, step, _COLUMNS) for at in firsts.tolist()])
    if not len(columns := columns[columns.any(axis=1)]):  # digital silence is no background
        return np.ones(analysis.rows, np.float32)
    quiet = np.quantile(columns, _QUANTILE, axis=0)
    return np.asarray(np.maximum(quiet, _MOST_LIFT * np.median(quiet)), np.float32)

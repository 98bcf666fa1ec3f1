"""Pictures are computed in tiles, at steps that are powers of two, and each tile only once."""

import math
import threading
import time
from collections import OrderedDict

import numpy as np

from workbench.arrays import Floats
from workbench.audio.sound import Sound
from workbench.pictures.analyses import Analysis

COLUMNS = 256
_LONGEST_DIRECT_STEP = 1024  # coarser tiles are merged from two finer ones
_MEMORY = 96 << 20

_Key = tuple[str, Analysis, int, int]
_kept: OrderedDict[_Key, Floats] = OrderedDict()
_lock = threading.Lock()


class Budget:
    """Time for one pass at a picture. Tiles that it does not reach stay blank until the next."""

    def __init__(self, seconds: float = math.inf) -> None:
        self._deadline = time.monotonic() + seconds
        self._started = False
        self.skipped = 0

    def spent(self) -> bool:
        """Never before one tile is done, so that every pass gets further."""
        return self._started and time.monotonic() > self._deadline

    def note_work(self) -> None:
        self._started = True


def columns(
    sound: Sound, analysis: Analysis, step: int, first: int, last: int, budget: Budget
) -> Floats:
    """Columns `first` to `last`, counted from the start of the recording."""
    indices = range(first // COLUMNS, -(-last // COLUMNS))
    joined = np.concatenate([_tile(sound, analysis, step, index, budget) for index in indices])
    return joined[first % COLUMNS :][: last - first]


def _tile(sound: Sound, analysis: Analysis, step: int, index: int, budget: Budget) -> Floats:
    key, start = (sound.key, analysis, step, index), index * COLUMNS * step
    blank = np.broadcast_to(np.float32(0), (COLUMNS, analysis.rows))
    reach = 1 << 15  # how far a window or wavelet spreads a sound beyond its ends
    if start >= sound.stop + reach or start + COLUMNS * step <= sound.start - reach:
        return blank
    if (known := _recall(key)) is not None:
        return known
    if budget.spent():
        budget.skipped += 1
        return blank
    skipped = budget.skipped
    if step <= _LONGEST_DIRECT_STEP:
        tile = np.ascontiguousarray(analysis.columns(sound, start, step, COLUMNS))
        budget.note_work()
    else:
        finer = columns(
            sound, analysis, step // 2, 2 * index * COLUMNS, (2 * index + 2) * COLUMNS, budget
        )
        tile = np.maximum(finer[::2], finer[1::2])
    if budget.skipped == skipped:
        _keep(key, tile)
    return tile


def _recall(key: _Key) -> Floats | None:
    with _lock:
        if key in _kept:
            _kept.move_to_end(key)
        return _kept.get(key)


def _keep(key: _Key, tile: Floats) -> None:
    with _lock:
        _kept[key] = tile
        size = sum(kept.nbytes for kept in _kept.values())
        while size > _MEMORY or len(_kept) > 1024:
            size -= _kept.popitem(last=False)[1].nbytes

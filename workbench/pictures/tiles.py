"""Pictures are computed in tiles, at steps that are powers of two, and each tile only once."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache

import numpy as np
from cachetools import LRUCache

from workbench.audio.recording import Channel
from workbench.audio.sound import Sound
from workbench.core.arrays import Floats
from workbench.pictures import tile_store
from workbench.pictures.analyses import Analysis, Scalogram, Spectrogram, Velocities

COLUMNS = 256
_LONGEST_DIRECT_STEP = 1024  # coarser tiles are merged from two finer ones
_STORED_STEP = 1 << 14  # from here up, a recording's tiles are kept on disk too

_Key = tuple[str, Analysis, int, int]
# Tiles that have been merged into coarser ones move to a cache of their own, so that a long pass
# does not evict those in view.
_tiles, _merged = (
    LRUCache[_Key, Floats](size, lambda tile: max(tile.nbytes, 1 << 16))
    for size in (96 << 20, 32 << 20)  # bytes
)
_lock = threading.Lock()
# Zoomed-out views take turns. That leaves a core for the window and the sound, and what one view
# has computed the next can use.
_coarse_lock = threading.Lock()


class Budget:
    """The time allowed for one drawing pass. Tiles not reached stay blank until the next.

    The pass also ends as soon as it is `interrupted`.
    """

    def __init__(self, seconds: float = math.inf, interrupted: Callable[[], bool] = bool) -> None:
        self._deadline = time.monotonic() + seconds
        self._interrupted = interrupted
        self._started = False
        self._held = False
        self.skipped = 0
        self.blank_from: int | None = None
        """The first sample that was not reached."""

    def spent(self) -> bool:
        """Whether to stop. False until one tile is done, so that every pass makes progress."""
        late = not self._held and time.monotonic() > self._deadline
        return self._started and (late or self._interrupted())

    @contextmanager
    def held(self) -> Iterator[None]:
        """Let the current tile run past the deadline."""
        self._held = True
        try:
            yield
        finally:
            self._held = False

    def note_work(self) -> None:
        self._started = True

    def skip(self, start: int) -> None:
        self.skipped += 1
        self.blank_from = start if self.blank_from is None else min(self.blank_from, start)


def columns(
    sound: Sound, analysis: Analysis, step: int, first: int, last: int, budget: Budget
) -> Floats:
    """Columns `first` to `last`, counted from the start of the recording."""
    indices = range(first // COLUMNS, -(-last // COLUMNS))
    joined = np.concatenate([_tile(sound, analysis, step, index, budget) for index in indices])
    return joined[first % COLUMNS :][: last - first]


def clear() -> int:
    """Forget every tile. Returns the bytes freed on disk."""
    with _lock:
        _tiles.clear()
        _merged.clear()
    return tile_store.clear()


def _tile(sound: Sound, analysis: Analysis, step: int, index: int, budget: Budget) -> Floats:
    key, start = (_sound_key(sound), analysis, step, index), index * COLUMNS * step
    blank = np.broadcast_to(np.float32(0), (COLUMNS, analysis.rows))
    reach = 1 << 15  # how far a window or wavelet spreads a sound beyond its ends
    if start >= sound.stop + reach or start + COLUMNS * step <= sound.start - reach:
        return blank
    if (known := _cache_get(key)) is not None:
        return known
    stored = step >= _STORED_STEP and not isinstance(analysis, Velocities)
    channel = sound if stored and isinstance(sound, Channel) else None
    if channel and (known := tile_store.load(key, (COLUMNS, analysis.rows))) is not None:
        _cache_put(key, known)
        return known
    if budget.spent():
        budget.skip(start)
        return blank
    coarse = step == _STORED_STEP
    # Memory holds so few tall tiles that the parts of this one would be gone by the next pass.
    tall = coarse and analysis.rows > 2048
    with _coarse_lock if coarse else nullcontext(), budget.held() if tall else nullcontext():
        if (known := _cache_get(key)) is not None:
            return known
        skipped = budget.skipped
        tile = _computed(sound, analysis, step, index, budget)
        if budget.skipped == skipped:
            _cache_put(key, tile)
            if channel and tile_store.fingerprint(channel) == key[0]:  # unchanged since opening
                tile_store.save(key, tile)
    return tile


def _computed(sound: Sound, analysis: Analysis, step: int, index: int, budget: Budget) -> Floats:
    if step <= _LONGEST_DIRECT_STEP:
        direct = analysis.columns(sound, index * COLUMNS * step, step, COLUMNS)
        budget.note_work()
        return np.ascontiguousarray(direct)
    skipped, halves = budget.skipped, (2 * index, 2 * index + 1)
    finer = [_tile(sound, analysis, step // 2, half, budget) for half in halves]
    tile = np.concatenate([np.maximum(half[::2], half[1::2]) for half in finer])
    if budget.skipped == skipped:
        _mark_merged([(_sound_key(sound), analysis, step // 2, half) for half in halves])
    if step == _STORED_STEP and isinstance(analysis, Spectrogram | Scalogram):
        return tile_store.rounded(tile)
    return tile


def _sound_key(sound: Sound) -> str:
    return (isinstance(sound, Channel) and _fingerprint_at_opening(sound)) or sound.key


_fingerprint_at_opening = lru_cache(maxsize=16)(tile_store.fingerprint)


def _cache_get(key: _Key) -> Floats | None:
    with _lock:
        if key in _merged:
            _tiles[key] = _merged.pop(key)
        return _tiles.get(key)


def _cache_put(key: _Key, tile: Floats) -> None:
    with _lock:
        _tiles[key] = tile


def _mark_merged(keys: list[_Key]) -> None:
    with _lock:
        _merged.update({key: _tiles.pop(key) for key in keys if key in _tiles})

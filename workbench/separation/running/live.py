"""A separation of a whole channel that is worked out a block at a time, wherever it is read."""

import threading
from collections.abc import Hashable
from dataclasses import replace

import numpy as np
from cachetools import LRUCache, cachedmethod

from workbench.audio.sound import Sound, derived_key
from workbench.core.arrays import Floats, Samples
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.method import Component, Decomposition
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running.blocks import separate_block
from workbench.separation.running.whole import suggest
from workbench.transforms.blocks import Block

BLOCK_SECONDS = 2.0
LONGEST_VIEW = 1 << 22
"""Samples. More than this at once would take too long to be called live."""

_CACHE_SAMPLES = 3 * LONGEST_VIEW


class Live:
    """Separates blocks on demand, with an LRU cache. Only for methods with `fixed_stems`."""

    def __init__(self, excerpt: Excerpt, recipe: Recipe) -> None:
        if not recipe.method.fixed_stems:
            raise WorkbenchError(f"{recipe.method.title} cannot be run live.")
        self.excerpt, self.recipe = excerpt, recipe
        self._step = max(round(BLOCK_SECONDS * excerpt.rate), 1 << 15)
        self._overlap = self._step // 40 * 4
        count = max((excerpt.frames - self._overlap) // self._step, 1)
        self._starts = range(excerpt.start, excerpt.stop, self._step)[:count]
        self._cache = LRUCache[Hashable, Floats](max(_CACHE_SAMPLES // self._step, 8))
        self._condition = threading.Condition()  # The pictures and the player want the same blocks.
        self._stopped = False

    def separation(self) -> Separation:
        suggestion = suggest(Decomposition(()), self.recipe)
        names, nothing = suggestion.names, np.zeros(0, np.float32)
        suggestion = replace(suggestion, labels=tuple(range(1, len(names) + 1)))
        return Separation(
            self.excerpt,
            self.recipe,
            Decomposition(self.recipe.method.with_kinds(Component(n, nothing) for n in names)),
            tuple(_LiveStem(self, row) for row in range(len(names))),
            suggestion,
            Grouping.suggested(suggestion),
            in_blocks=True,
        )

    def stop(self) -> None:
        """From now on, reading a block that is not cached raises `Cancelled`."""
        self._stopped = True

    def blocks_in(self, start: int, stop: int) -> range:
        first = (start - self.excerpt.start - self._overlap) // self._step
        last = (stop - 1 - self.excerpt.start) // self._step
        count = len(self._starts)
        return range(int(np.clip(first, 0, count - 1)), min(last + 1, count))

    def block(self, number: int) -> tuple[int, Floats]:
        """The block's first sample, and a faded row for each stem."""
        block = Block.numbered(number, self._starts, self.excerpt.stop, self._overlap)
        return block.start, self._separated(block)

    @cachedmethod(lambda self: self._cache, condition=lambda self: self._condition)
    def _separated(self, block: Block) -> Floats:
        sounds = separate_block(self.excerpt, block, self.recipe, self._check_stopped).sounds
        block.fade(sounds, guard=True)
        return sounds

    def _check_stopped(self, done: float) -> None:
        if self._stopped:
            raise Cancelled


class _LiveStem(Sound):
    def __init__(self, live: Live, row: int) -> None:
        excerpt, recipe = live.excerpt, live.recipe
        heard = excerpt.sound.key, excerpt.start, excerpt.stop, excerpt.band
        key = derived_key("live", heard, recipe.method.name, recipe.settings, row)
        super().__init__(excerpt.rate, excerpt.start, excerpt.stop, key)
        self._live, self._row = live, row

    def _read(self, start: int, stop: int) -> Samples:
        samples = np.zeros(stop - start, np.float32)
        for first, sounds in map(self._live.block, self._live.blocks_in(start, stop)):
            if self._row < len(sounds):
                part = sounds[self._row, max(start - first, 0) : stop - first]
                samples[max(first - start, 0) :][: len(part)] += part
        return samples

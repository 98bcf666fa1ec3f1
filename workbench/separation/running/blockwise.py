"""Separating a long excerpt block by block, with its stems streamed to disk."""

import statistics
from collections.abc import Iterator

import numpy as np

from workbench.audio.scratch import Scratch, make_room
from workbench.calls.kinds import Kinds, union
from workbench.core.arrays import Samples
from workbench.core.parallel import parallel_map
from workbench.core.progress import Progress, simultaneous
from workbench.separation.methods import consistent
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.method import Component, Suggestion, Track
from workbench.separation.model.pieces import joined, track_part
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation
from workbench.separation.running.blocks import Sources, blocks_of, longest_whole, separate_block
from workbench.separation.running.source_matching import SourceMatcher
from workbench.separation.running.summary import BlockSummary
from workbench.separation.running.whole import separate_whole, with_sources
from workbench.transforms.blocks import Block

_USUAL_SOURCES = 2


def separate_any_length(excerpt: Excerpt, recipe: Recipe, progress: Progress) -> Separation:
    run = separate_whole if excerpt.frames <= longest_whole(excerpt.rate) else separate_in_blocks
    return run(excerpt, recipe, progress)


def separate_in_blocks(excerpt: Excerpt, recipe: Recipe, progress: Progress) -> Separation:
    make_room(excerpt.frames * (recipe.sources or _USUAL_SOURCES))
    blocks, run = blocks_of(excerpt), _BlockwiseRun(excerpt, recipe)
    try:
        for block, sources in zip(blocks, run.sources(blocks, progress), strict=True):
            run.add(block, sources)
    except BaseException:
        for stem in run.stems:  # at once, because the traceback keeps them alive
            stem.sound.discard()
        raise
    return run.separation()


class _StemWriter:
    """Overlap-adds one stem's blocks into a scratch file, and collects its tracks and kinds."""

    def __init__(self, name: str, excerpt: Excerpt) -> None:
        self.name = name
        self.kinds: Kinds = frozenset()
        self.sound = Scratch(excerpt.rate, excerpt.start, excerpt.frames)
        self._ending: Samples = np.zeros(0, np.float32)
        self._tracks: list[Track] = []

    def extend(self, block: Block, samples: Samples, tracks: list[Track]) -> None:
        block.fade(samples, guard=True)
        samples[: len(self._ending)] += self._ending
        finished = len(samples) - block.after
        self.sound.write(samples[:finished], block.start)
        self._ending = samples[finished:].copy()
        first, last = block.own
        for track in tracks:
            if (kept := (first <= track.times) & (track.times < last)).any():
                self._tracks.append(track_part(track, kept))

    def component(self) -> Component:
        track = joined(self._tracks, self.sound.start) if self._tracks else None
        return Component(self.name, np.zeros(0, np.float32), track=track, kinds=self.kinds)


class _BlockwiseRun:
    def __init__(self, excerpt: Excerpt, recipe: Recipe) -> None:
        self.stems: list[_StemWriter] = []
        self._excerpt, self._recipe = excerpt, recipe
        self._matcher, self._summary = SourceMatcher(excerpt.rate), BlockSummary(excerpt.channel)
        self._counts: list[int] = []

    def sources(self, blocks: list[Block], progress: Progress) -> Iterator[Sources]:
        """Those of each block. The next may be worked out meanwhile, if the method allows it."""
        steps = simultaneous(progress, len(blocks))

        def separated(index: int) -> Sources:
            block, step = blocks[index], steps[index]
            sources = separate_block(self._excerpt, block, self._recipe, step, self._settle)
            step(1)
            return sources

        # Other methods settle their number of sources by the blocks before, and a plug-in may not
        # be safe in threads.
        independent = self._recipe.method == consistent.METHOD
        yield from (parallel_map if independent else map)(separated, range(len(blocks)))

    def add(self, block: Block, sources: Sources) -> None:
        self._summary.add(block, sources)
        self.stems += [
            _StemWriter(name, self._excerpt) for name in sources.names[len(self.stems) :]
        ]
        rows = {stem: row for row, stem in enumerate(self._stems_of(sources, block))}
        for number, stem in enumerate(self.stems):
            if (row := rows.get(number)) is None:
                stem.extend(block, np.zeros(block.stop - block.start, np.float32), [])
            else:
                stem.extend(block, sources.sounds[row], sources.tracks[row])
                stem.kinds = union([stem.kinds, sources.kinds[row]])

    def separation(self) -> Separation:
        found = self._summary.decomposition(tuple(stem.component() for stem in self.stems))
        names, sounds = (tuple(s.name for s in self.stems), tuple(s.sound for s in self.stems))
        one_each = Suggestion(names, tuple(range(1, len(names) + 1)))
        suggestion = with_sources(one_each, self._recipe.sources)
        grouping = Grouping.suggested(suggestion)
        return Separation(
            self._excerpt, self._recipe, found, sounds, suggestion, grouping, in_blocks=True
        )

    def _stems_of(self, sources: Sources, block: Block) -> list[int]:
        if self._recipe.method.fixed_stems:
            return list(range(len(sources.names)))
        return [int(stem) for stem in self._matcher.match(sources, block.after)]

    def _settle(self, count: int) -> int:
        """The median number of sources so far, so that one odd block opens no new stems."""
        self._counts.append(count)
        return statistics.median_low(self._counts)

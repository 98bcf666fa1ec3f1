"""Overlapping blocks of a long sound, which are processed apart and cross-faded together."""

from collections.abc import Sequence
from dataclasses import dataclass

from workbench.core.arrays import Floats
from workbench.transforms.filters import ramp


@dataclass(frozen=True)
class Block:
    """Samples `start` to `stop`. The first `before` and the last `after` overlap its neighbours."""

    start: int
    stop: int
    before: int = 0
    after: int = 0

    @classmethod
    def numbered(cls, number: int, starts: Sequence[int], stop: int, overlap: int) -> "Block":
        """One of the blocks that begin at `starts`. The last ends at `stop`."""
        before = overlap if number else 0
        if number == len(starts) - 1:
            return cls(starts[number], stop, before, 0)
        return cls(starts[number], starts[number + 1] + overlap, before, overlap)

    @property
    def own(self) -> tuple[int, int]:
        """The samples from the middle of one overlap to the middle of the next."""
        return self.start + self.before // 2, self.stop - self.after // 2

    def fade(self, sounds: Floats, *, guard: bool = False) -> None:
        """Fade the overlaps in place, along the last axis, so that neighbours add up to 1.

        `guard` drops the outer quarter of each, where filters ring and methods lack context.
        """
        for overlap, view in ((self.before, sounds), (self.after, sounds[..., ::-1])):
            dropped = overlap // 4 if guard else 0
            view[..., :dropped] *= 0
            view[..., dropped : overlap - dropped] *= ramp(overlap - 2 * dropped)


def equal_blocks(start: int, stop: int, count: int, overlap: int) -> list[Block]:
    """`count` blocks that cover the span, and differ in length by at most one sample."""
    starts = [start + number * (stop - start - overlap) // count for number in range(count)]
    return [Block.numbered(number, starts, stop, overlap) for number in range(count)]

"""A whistle's or a pulsed call's own sound, by a Wiener filter along its harmonics."""

import hashlib
import threading
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain

import numpy as np

from workbench.audio.sound import Sound, derived_key
from workbench.audio.spool import Spool
from workbench.calls.directions.focusing import Focus
from workbench.calls.extraction.combs import CONTEXT, TAIL, comb_samples
from workbench.calls.extraction.wiener import EDGE, Extracted, extracted
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import Contour, Whistle
from workbench.core.arrays import Samples
from workbench.transforms.blocks import Block, equal_blocks

_BLOCK, _OVERLAP = 4.0, 0.1  # seconds. A longer contour is extracted in blocks
_TOGETHER = 2.0  # seconds within which whistles begin that are fitted together


class Chorus:
    """Whistles that are fitted together, or one pulsed call, beside their `neighbours`.

    `clicks`, if known, are taken out first. With a `focus`, there is one whistle, which is
    extracted from all the channels of an array.
    """

    def __init__(
        self,
        mixture: Sound,
        members: Sequence[Whistle],
        neighbours: Iterable[Whistle] = (),
        clicks: Sound | None = None,
        focus: Focus | None = None,
    ) -> None:
        self.members, self.neighbours, self.rate = members, list(neighbours), mixture.rate
        self._mixture, self._clicks, self._focus = mixture, clicks, focus
        shapes = (sorted(map(_contour_hash, some)) for some in (members, self.neighbours))
        steering = focus and focus.key(members[0], self.neighbours)
        self.key = derived_key("chorus", mixture.key, clicks and clicks.key, *shapes, steering)
        self._lock, self._unread = threading.Lock(), dict[Whistle, Extracted]()

    def span(self, members: Sequence[Whistle]) -> tuple[int, int]:
        """The samples in which they sound."""
        bounds = self._clicks or self._mixture
        start = max(round((min(one.start for one in members) - EDGE) * self.rate), bounds.start)
        return start, max(
            min(round((max(map(_end, members)) + EDGE) * self.rate), bounds.stop), start
        )

    def samples(self, whistle: Whistle, block: Block) -> Samples:
        """Of one of the members. The first that is asked for fits them all."""
        if isinstance(whistle, Pulsed):
            samples = self._pulsed(whistle, block)
        else:
            start, stop = (
                self.span(self.members) if len(self.members) > 1 else (block.start, block.stop)
            )
            with self._lock:
                if whistle not in self._unread:
                    self._unread = dict(zip(self.members, self._fitted(start, stop), strict=True))
                own = self._unread.pop(whistle)
            samples = own.samples(block.start - start, block.stop - start)
        block.fade(samples)
        return samples

    def _fitted(self, start: int, stop: int) -> list[Extracted]:
        focus, first = self._focus, self.members[0]
        estimate = focus.on(first, self.neighbours, (start, stop)) if focus else None
        return extracted(
            self._read(start, stop), self.rate, start, self.members, self.neighbours, estimate
        )

    def _pulsed(self, call: Pulsed, block: Block) -> Samples:
        margin = round(CONTEXT * self.rate)
        start, stop = block.start - margin, block.stop + margin
        samples = comb_samples(self._read(start, stop), self.rate, start, call, self.neighbours)
        samples = self._focus.refined(call, samples, start) if self._focus else samples
        ramp = np.linspace(1, 0, round(TAIL * self.rate), dtype=np.float32)
        since = np.arange(block.start, block.stop) - round(call.end * self.rate)
        return samples[margin:-margin] * np.sqrt(ramp.take(since, mode="clip"))

    def _read(self, start: int, stop: int) -> Samples:
        mixed = self._mixture.read(start, stop)
        return mixed - self._clicks.read(start, stop) if self._clicks else mixed


class WhistleSound(Sound):
    """The part of a mixture that belongs to `whistle`, and not to others or to noise."""

    def __init__(self, chorus: Chorus, whistle: Whistle) -> None:
        (start, stop), rate = chorus.span([whistle]), chorus.rate
        super().__init__(rate, start, stop, derived_key(chorus.key, _contour_hash(whistle)))
        self.chorus, self.whistle = chorus, whistle
        count = max(round((stop - start) / rate / _BLOCK), 1)
        self._blocks = equal_blocks(start, stop, count, round(_OVERLAP * rate))
        self._extracted = Spool[Block](partial(chorus.samples, whistle))

    def _read(self, start: int, stop: int) -> Samples:
        samples = np.zeros(stop - start, np.float32)
        for block in self._blocks:
            first, last = max(start, block.start), min(stop, block.stop)
            if first < last:
                part = self._extracted(block)[first - block.start : last - block.start]
                samples[first - start : last - start] += part
        return samples


def whistle_sounds(
    mixture: Sound,
    whistles: Sequence[Whistle],
    clicks: Sound | None = None,
    known: Iterable[Sound] = (),
    focus: Focus | None = None,
    trains: Sound | None = None,
) -> list[WhistleSound]:
    """The sound of each of the contours, apart from the rest of them.

    `clicks` are kept out of whistles. A pulsed call is made of clicks, and is only kept from those
    of `trains`. Those `known` sounds of the mixture that would come out alike are used again.
    """
    earlier = [sound for sound in known if isinstance(sound, WhistleSound)]
    by_whistle, by_key = {s.whistle: s for s in earlier}, {s.key: s for s in earlier}
    near, groups = dict(zip(whistles, _overlapping(whistles), strict=True)), defaultdict(list)
    for one in whistles:
        apart = focus or isinstance(one, Pulsed) or one.duration > _BLOCK or not near[one]
        groups[one if apart else one.start // _TOGETHER].append(one)
    for members in groups.values():
        beside = dict.fromkeys(chain.from_iterable(map(near.__getitem__, members)))
        neighbours = [one for one in beside if one not in members]
        pulsed = isinstance(members[0], Pulsed)
        old = by_whistle[members[0]].chorus if members[0] in by_whistle else None
        if focus or pulsed or not old or (old.members, old.neighbours) != (members, neighbours):
            chorus = Chorus(mixture, members, neighbours, trains if pulsed else clicks, focus)
            made = {one: WhistleSound(chorus, one) for one in members}
            by_whistle |= {one: by_key.get(sound.key, sound) for one, sound in made.items()}
    return [by_whistle[one] for one in whistles]


def _overlapping(whistles: Sequence[Whistle]) -> list[list[Whistle]]:
    """For each whistle, the others that sound during it, by a sweep through their starts."""
    found: list[list[Whistle]] = [[] for _ in whistles]
    sounding: list[tuple[float, int]] = []
    for start, index in sorted((one.start, index) for index, one in enumerate(whistles)):
        sounding = [(end, other) for end, other in sounding if start < end + EDGE]
        for _, other in sounding:
            found[index].append(whistles[other])
            found[other].append(whistles[index])
        sounding.append((_end(whistles[index]), index))
    return found


def _end(contour: Contour) -> float:
    return contour.end + TAIL * isinstance(contour, Pulsed)


def _contour_hash(contour: Contour) -> str:
    points = contour.times.tobytes() + contour.hertz.tobytes()
    return hashlib.sha1(points + b"pulsed" * isinstance(contour, Pulsed)).hexdigest()

"""A whistle's or a pulsed call's own sound, by a Wiener filter along its harmonics."""

import hashlib
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from workbench.audio.sound import Sound, derived_key
from workbench.audio.spool import Spool
from workbench.calls.directions.focusing import Focus
from workbench.calls.extraction.combs import CONTEXT, TAIL, comb_samples
from workbench.calls.extraction.wiener import whistle_samples
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import Contour, Whistle
from workbench.core.arrays import Samples
from workbench.transforms.blocks import Block, equal_blocks

EDGE = 0.015
"""Seconds by which a whistle's sound reaches beyond each end of its contour."""

_BLOCK, _OVERLAP = 4.0, 0.1  # seconds. A longer contour is extracted in blocks


class WhistleSound(Sound):
    """The part of `mixture` that belongs to `whistle`, and not to its `neighbours` or to noise.

    Only neighbours that overlap it in time count. `clicks`, if known, are taken out first.
    With a `focus`, it is extracted from all the channels of an array.
    """

    def __init__(
        self,
        mixture: Sound,
        whistle: Whistle,
        neighbours: Iterable[Whistle] = (),
        clicks: Sound | None = None,
        focus: Focus | None = None,
    ) -> None:
        rate, bounds = mixture.rate, clicks or mixture
        start = max(round((whistle.start - EDGE) * rate), bounds.start)
        stop = max(min(round((_end(whistle) + EDGE) * rate), bounds.stop), start)
        self.neighbours = [
            one for one in neighbours if one is not whistle and _overlaps(one, whistle)
        ]
        shapes = _contour_hash(whistle), sorted(map(_contour_hash, self.neighbours))
        steering = [focus.key(whistle, self.neighbours)] if focus else []
        key = derived_key("whistle", mixture.key, clicks and clicks.key, shapes, *steering)
        super().__init__(rate, start, stop, key)
        self.whistle = whistle
        count = max(round((stop - start) / rate / _BLOCK), 1)
        self._blocks = equal_blocks(start, stop, count, round(_OVERLAP * rate))
        extract = partial(_extract, mixture, clicks, whistle, self.neighbours, focus)
        self._extracted = Spool[Block](extract)

    def _read(self, start: int, stop: int) -> Samples:
        samples = np.zeros(stop - start, np.float32)
        for block in self._blocks:
            first, last = max(start, block.start), min(stop, block.stop)
            if first < last:
                part = self._extracted(block)[first - block.start : last - block.start]
                samples[first - start : last - start] += part
        return samples


def _extract(
    mixture: Sound,
    clicks: Sound | None,
    whistle: Whistle,
    neighbours: list[Whistle],
    focus: Focus | None,
    block: Block,
) -> Samples:
    margin = round(CONTEXT * mixture.rate) if isinstance(whistle, Pulsed) else 0
    start, stop = block.start - margin, block.stop + margin
    mixed = mixture.read(start, stop)
    if clicks:
        mixed -= clicks.read(start, stop)
    if isinstance(whistle, Pulsed):
        samples = comb_samples(mixed, mixture.rate, start, whistle, neighbours)
        samples = focus.refined(whistle, samples, start) if focus else samples
        samples = samples[margin:-margin]
        ramp = np.linspace(1, 0, round(TAIL * mixture.rate), dtype=np.float32)
        since = np.arange(block.start, block.stop) - round(whistle.end * mixture.rate)
        samples *= np.sqrt(ramp.take(since, mode="clip"))
    else:
        estimate = focus.on(whistle, neighbours, (start, stop)) if focus else None
        samples = whistle_samples(mixed, mixture.rate, start, whistle, neighbours, estimate)
    block.fade(samples)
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
    sounds = []
    for whistle, near in zip(whistles, _overlapping(whistles), strict=True):
        sound = by_whistle.get(whistle)
        if not sound or sound.neighbours != near or focus or isinstance(whistle, Pulsed):
            others = trains if isinstance(whistle, Pulsed) else clicks
            sound = WhistleSound(mixture, whistle, near, others, focus)
            sound = by_key.get(sound.key, sound)
        sounds.append(sound)
    return sounds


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


def _overlaps(one: Contour, other: Contour) -> bool:
    return one.start < _end(other) + EDGE and _end(one) > other.start - EDGE


def _end(contour: Contour) -> float:
    return contour.end + TAIL * isinstance(contour, Pulsed)


def _contour_hash(contour: Contour) -> str:
    points = contour.times.tobytes() + contour.hertz.tobytes()
    return hashlib.sha1(points + b"pulsed" * isinstance(contour, Pulsed)).hexdigest()

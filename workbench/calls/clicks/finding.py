"""From stems to the table of their clicks and trains."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.clicks.detector import find_impulses
from workbench.calls.clicks.impulses import Impulses
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import LEAST_CONFIDENCE, Clicks
from workbench.calls.clicks.trains.grouping import grouped
from workbench.core.arrays import Floats
from workbench.core.progress import Progress, no_progress, portion


def detect(
    stem: Sound,
    start: int,
    stop: int,
    settings: ClickSettings,
    mixture: Sound | None = None,
    progress: Progress = no_progress,
) -> Clicks:
    """The clicks that peak in samples `start` to `stop`.

    A clean stem has no noise to set a threshold by, so give the `mixture` that it came from.
    """
    return detect_in_stems({"": stem}, start, stop, settings, mixture or stem, progress)


def detect_in_stems(
    stems: Mapping[str, Sound],
    start: int,
    stop: int,
    settings: ClickSettings,
    mixture: Sound,
    progress: Progress = no_progress,
    ways_at: Callable[[Floats], Floats] | None = None,
) -> Clicks:
    """The clicks of named stems. One that they share counts in the stem where it is loudest.

    With an array, `ways_at` gives the `Impulses.ways` of those at some times.
    """

    def step(begin: float, end: float, done: int) -> Progress:
        return portion(portion(progress, begin, end), done / len(stems), (done + 1) / len(stems))

    found = [
        find_impulses(sound, start, stop, settings, mixture, step(0, 0.7, done))
        for done, sound in enumerate(stems.values())
    ]
    found = _without_duplicates(found, settings.shortest_interval / 2)
    found = [replace(one, ways=ways_at(one.time)) if ways_at else one for one in found]
    parts = [
        grouped(sound, found[done], settings, name, step(0.7, 1, done))
        for done, (name, sound) in enumerate(stems.items())
    ]
    progress(1)
    return Clicks.merged(parts).judged(LEAST_CONFIDENCE, settings)


def _without_duplicates(stems: Sequence[Impulses], within: float) -> list[Impulses]:
    """Each stem's impulses, except those that are louder in another stem `within` seconds."""
    own = []
    for place, impulses in enumerate(stems):
        kept = np.ones(len(impulses), bool)
        for other_place, other in enumerate(stems):
            if other_place != place and len(other):
                nearest = np.searchsorted(other.time, impulses.time - within).clip(
                    max=len(other) - 1
                )
                excess = other.level[nearest] - impulses.level
                louder = excess >= 0 if other_place < place else excess > 0
                kept &= ~(louder & (abs(other.time[nearest] - impulses.time) < within))
        own.append(impulses.only(kept))
    return own

"""The stored calls in a span of one recording, with the sounds that Separate would give them."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from threading import Lock

import numpy as np
from cachetools import LRUCache, cached

from workbench.audio.recording import Channel
from workbench.audio.sound import Sound
from workbench.calls.call import Call
from workbench.core.errors import WorkbenchError
from workbench.document.measurements import Measurements
from workbench.measuring.reading import Results
from workbench.measuring.result import Measurement
from workbench.measuring.stems import MIXTURE
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import CLICKS, WHISTLES
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.live import Live


class Passage:
    """The `measurements` of a `span` in seconds. Its stems are separated where they are read."""

    def __init__(
        self, results: Results, calls: Iterable[Call], span: tuple[float, float], channel: Channel
    ) -> None:
        self.span, self.channel, file, found = span, channel, results.file, results.calls
        near = [call for call in calls if call.end >= span[0] and call.start <= span[1]]
        reach = min([span[0], *(c.start for c in near)]), max([span[1], *(c.end for c in near)])
        first, last = found.clicks.time.searchsorted([reach[0] - 1e-6, reach[1] + 1e-6])
        part = replace(found, clicks=found.clicks.only(np.arange(first, last)))
        start, stop = (round(t * file.rate) for t in np.clip(span, file.begin, file.end).tolist())
        own = part.holding(near, renumber=False)
        measured = Measurement(
            file.channel, start, stop, own, separation=results.record["separation"]
        )
        sounds = {MIXTURE: channel, **_stems(channel, _recipe(results))}
        self.measurements = Measurements(measured, measured, sounds, borrowed=True)

    def sound(self, call: Call) -> Sound:
        """One call alone. For one that was replaced, the whole mixture."""
        return self._call_sounds.get(call.id, self.channel)

    @cached_property
    def _call_sounds(self) -> Mapping[int, Sound]:
        return self.measurements.call_sounds(self.channel)


def _recipe(results: Results) -> Recipe:
    """As it was measured, or else the default."""
    usual, how = Recipe.named(), results.record["separation"] or {}
    if how.get("method") == usual.method.name:
        with suppress(WorkbenchError, LookupError):
            return Recipe.named(how["method"], how["preset"], how["settings"])
    return usual


@cached(LRUCache(3), lambda channel, recipe: (channel.key, recipe.settings), Lock())
def _stems(channel: Channel, recipe: Recipe) -> dict[str, Sound]:
    """Cached, so that neighbouring calls share the blocks that have been separated."""
    stems = Live(Excerpt.of(channel), recipe).separation()
    return {name: stems[name].sound for name in (WHISTLES, CLICKS)}

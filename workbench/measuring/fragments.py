"""Contours at the edges of a recording that do not count as whistles, but may be parts of one.

They are kept in `measurement.json`, so that the totals can join them to the next file's.
"""

from collections.abc import Iterator

import numpy as np

from workbench.calls.whistles.contour import Whistle, cropped
from workbench.calls.whistles.measures import contour_measures
from workbench.calls.whistles.tracing import trace
from workbench.measuring.result import Measurement
from workbench.separation.model.excerpt import Excerpt

_SHORTEST = 0.02  # seconds, the least that the tracer allows
_MARGIN = 0.2  # seconds traced beyond the shortest whistle, so that a long sound shows as one
_SAME_PITCH = 0.03  # as a share of the frequency


def edge_fragments(excerpt: Excerpt, found: Measurement) -> list[dict[str, object]]:
    """Each fragment's contour, and the measures that its contour alone does not give."""
    return [
        {
            "time_s": whistle.times.round(6).tolist(),
            "frequency_hz": whistle.hertz.astype(float).round(1).tolist(),
            "overtones": measures["overtones"],
            "level_db": round(level, 2),
        }
        for whistle in _traced(excerpt, found)
        if np.isfinite(level := float((measures := contour_measures(whistle))["level_db"]))
    ]


def _traced(excerpt: Excerpt, found: Measurement) -> Iterator[Whistle]:
    settings, rate, frames = found.settings.whistles, excerpt.rate, excerpt.channel.stop
    brief = settings.changed({"shortest": _SHORTEST})
    reach = min(round((settings.shortest + _MARGIN) * rate), found.stop - found.start)
    spans = {0: (0, reach), frames: (frames - reach, frames)}
    for edge in sorted(spans.keys() & {found.start, found.stop}):
        for traced in trace(excerpt.sound, *spans[edge], brief):
            for part in cropped(traced, (0, np.inf), excerpt.band):
                distance = min(abs(time - edge / rate) for time in (part.start, part.end))
                is_brief = part.duration < settings.shortest + _MARGIN / 2
                if distance <= settings.longest_gap and is_brief and not _is_counted(part, found):
                    yield part


def _is_counted(fragment: Whistle, found: Measurement) -> bool:
    """Whether it lies along a whistle that was found, or along one of its harmonics."""
    for contour in filter(None, (call.contour for call in found.calls.whistles)):
        ratios = fragment.hertz / contour.at(fragment.times)
        if (abs(ratios - ratios.round()) < _SAME_PITCH * ratios).mean() > 0.5:
            return True
    return False

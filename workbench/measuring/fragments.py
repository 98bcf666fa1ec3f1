"""Contours at the edges of a recording that do not count as whistles, but may be parts of one.

They are kept in `measurement.json`, so that the totals can join them to the next file's.
"""

from workbench.calls.whistles.judging.verdicts import FRAGMENT
from workbench.measuring.result import Measurement
from workbench.separation.model.excerpt import Excerpt


def edge_fragments(excerpt: Excerpt, found: Measurement) -> list[dict[str, object]]:
    """Each fragment's contour, and the measures that its contour alone does not give."""
    reach, duration = found.settings.whistles.longest_gap, excerpt.channel.stop / excerpt.rate
    return [
        {
            "time_s": call.contour.times.round(6).tolist(),
            "frequency_hz": call.contour.hertz.astype(float).round(1).tolist(),
            "overtones": call.measures["overtones"],
            "level_db": round(call.measures["level_db"], 2),
        }
        for call in found.calls.others
        if call.contour and call.kind == FRAGMENT
        if call.start <= reach or call.end >= duration - reach
    ]

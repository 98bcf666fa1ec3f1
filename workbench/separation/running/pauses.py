"""Searching a duty cycle one stretch at a time, so that no call crosses a pause in recording."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

from workbench.calls.call import Calls
from workbench.calls.settings import DetectorSettings
from workbench.core.progress import Progress, portion
from workbench.separation.model.excerpt import Excerpt


def between_pauses(
    search: Callable[[int, int, DetectorSettings, Progress], Calls],
    excerpt: Excerpt,
    settings: DetectorSettings,
    progress: Progress,
) -> Calls:
    """What `search` finds from a first sample to a last, in each stretch of the excerpt."""
    timeline, start, stop = excerpt.channel.recording.timeline, excerpt.start, excerpt.stop
    pauses = (round(run.begin * excerpt.rate) for run in (timeline.runs if timeline else ()))
    edges = [start, *(pause for pause in pauses if start < pause < stop), stop]
    parts = []
    for span in pairwise(edges):
        shares = ((edge - start) / max(excerpt.frames, 1) for edge in span)
        parts.append(search(*span, settings, portion(progress, *shares)))
    if len(parts) == 1:
        return parts[0]
    clicks = parts[0].clicks.merged([part.clicks for part in parts])
    notices = tuple(dict.fromkeys(notice for part in parts for notice in part.notices))
    whole = replace(parts[0], clicks=clicks, notices=notices)
    return whole.holding(call for part in parts for call in part.every)

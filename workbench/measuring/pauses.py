"""Calls that span a pause of a duty cycle, where the file runs on but the clock jumps."""

from bisect import bisect_right

from workbench.audio.clock.timeline import Timeline
from workbench.calls.finding import Calls
from workbench.core.wording import counted

_MOST_LISTED = 10  # pauses that a notice names


def pause_notices(calls: Calls, timeline: Timeline | None) -> list[str]:
    """A notice of the calls that were measured across a pause, if there are any."""
    pauses = [run.begin for run in timeline.runs[1:]] if timeline else []
    spans = [(whistle.start, whistle.end) for whistle in calls.whistles]
    spans += [(train.begin, train.end) for train in calls.trains if train.kind != "buzz"]
    spanned = [
        pauses[next_pause]
        for begin, end in spans
        if (next_pause := bisect_right(pauses, begin)) < len(pauses) and pauses[next_pause] < end
    ]
    if not spanned:
        return []
    places = [f"{seconds:.2f} s" for seconds in sorted(set(spanned))]
    listed = ", ".join(places[:_MOST_LISTED]) + " and later" * (len(places) > _MOST_LISTED)
    return [
        f"{counted(len(spanned), 'call spans', 'calls span')} a pause in the recording, at "
        f"{listed}. What lies before and after a pause was measured as one call, though it was "
        "recorded at different times."
    ]

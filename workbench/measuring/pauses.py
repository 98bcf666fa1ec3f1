"""Calls that span a pause of a duty cycle, where the file runs on but the clock jumps."""

from bisect import bisect_right

from workbench.audio.clock.timeline import Timeline
from workbench.calls.call import Calls
from workbench.core.wording import counted

_MOST_LISTED = 10  # pauses that a notice names


def pause_notices(calls: Calls, timeline: Timeline | None) -> list[str]:
    """A notice of the calls that were measured across a pause, if there are any."""
    pauses = [run.begin for run in timeline.runs[1:]] if timeline else []
    spanned = [
        pauses[following]
        for call in calls.whistles + calls.trains
        if (following := bisect_right(pauses, call.start)) < len(pauses)
        and pauses[following] < call.end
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

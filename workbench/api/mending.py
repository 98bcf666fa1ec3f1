"""Mending contours by hand."""

from collections.abc import Sequence
from typing import Any

from workbench.api.arguments import as_separation
from workbench.calls import edits
from workbench.calls.call import Call
from workbench.calls.whistles.contour import Whistle, redrawn
from workbench.calls.whistles.snapping import snap_to_ridge
from workbench.core.arguments import ArgumentError, as_number, as_whole_number
from workbench.core.errors import SettingError
from workbench.separation.model.result import Separation
from workbench.separation.running.editing import editable_contours, with_edits


def mend(separation: Separation, action: str, *values: Any) -> Separation:
    """Return a new separation with one edit, which changes its sounds and its measurements.

    Parameters
    ----------
    separation : separation
        Made by a method that finds calls or follows pitches.
    action : str
        "join", "split", "swap", "stroke", "redraw", "draw", "delete", "reject" or "accept".
    *values
        Components are counted from 1, and times are seconds in the recording. Join takes two
        components; split one and a time; swap two and the time from which they exchange tails;
        redraw one, a list of times and a list of hertz; draw those two lists, and so does
        stroke, which snaps to the ridge and makes one whistle of what it runs along. Delete takes
        a whistle, reject a call that is none, and accept an other sound that is a call.

    Examples
    --------
    >>> calls = workbench.separate("recording.wav", method="calls")
    >>> workbench.measure(workbench.mend(calls, "split", 1, 0.5)).whistles.row_count
    2
    """
    contours = dict(editable_contours(as_separation(separation)))
    if not contours and separation.calls is None:
        raise SettingError("This separation has no contours to mend. Use the calls method.")

    def index(number: object) -> int:
        return as_whole_number("values", number, "a component's number, counted from 1") - 1

    def whistle(number: object) -> Whistle:
        if index(number) not in contours:
            raise SettingError(f"Component {number} is not a whistle.")
        return contours[index(number)]

    def call(number: object) -> Call:
        if found := {n: piece.call for n, piece in enumerate(separation.pieces)}.get(index(number)):
            return found
        raise SettingError(f"Component {number} is neither a call nor an other sound.")

    def seconds(time: object) -> float:
        return as_number("values", time, "a time in seconds")

    if not isinstance(action, str):
        raise ArgumentError.of("action", action, 'a word such as "join"')
    match action, values:
        case "join", (one, other):
            more = edits.joining(whistle(one), whistle(other))
        case "split", (one, time):
            more = edits.splitting(whistle(one), seconds(time))
        case "swap", (one, other, time):
            more = edits.swapping(whistle(one), whistle(other), seconds(time))
        case "redraw", (one, times, hertz):
            more = edits.redrawing(whistle(one), _stroke(times, hertz))
        case "draw", (times, hertz):
            more = edits.redrawing(None, _stroke(times, hertz))
        case "stroke", (times, hertz):
            line, whistles = _stroke(times, hertz), list(contours.values())
            line = snap_to_ridge(separation.excerpt.sound, line.times, line.hertz, traced=whistles)
            more = edits.stroking(line, whistles, separation.edits)
        case "delete", (one,):
            more = edits.deleting([whistle(one)])
        case "accept" | "reject", (one,):
            more = edits.judging(call(one), is_call=action == "accept")
        case _:
            raise SettingError(
                f"There is no action {action!r} of {len(values)} values. See help(workbench.mend)."
            )
    return with_edits(separation, separation.edits + more)


def _stroke(times: Sequence[float], hertz: Sequence[float]) -> Whistle:
    try:
        points = [(float(t), float(f)) for t, f in zip(times, hertz, strict=True)]
    except (TypeError, ValueError) as error:
        raise SettingError("A stroke is a list of times and as long a list of hertz.") from error
    return redrawn(None, [time for time, _ in points], [pitch for _, pitch in points])

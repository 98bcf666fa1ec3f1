"""The edits that a user can make to calls, each as the annotations to append to a log."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from workbench.calls.annotations import Annotation, Edits, Log, replacing
from workbench.calls.call import ACCEPTED, DRAWN, REJECTED, WHISTLE, Call, geometry_id
from workbench.calls.pulsed.geometry import Pulsed, converted, sideband_of
from workbench.calls.whistles.contour import Contour, Whistle, joined, redrawn, split
from workbench.calls.whistles.mending import mended
from workbench.core.errors import WorkbenchError


def joining(*whistles: Whistle) -> Edits:
    return replacing(whistles, [reduce(joined, whistles)])


def splitting(whistle: Whistle, seconds: float) -> Edits:
    return replacing([whistle], split(whistle, seconds))


def swapping(one: Whistle, other: Whistle, seconds: float) -> Edits:
    """Exchange the two whistles' tails from that time on."""
    (head, tail), (other_head, other_tail) = split(one, seconds), split(other, seconds)
    return replacing([one, other], [joined(head, other_tail), joined(other_head, tail)])


def redrawing(whistle: Whistle | None, stroke: Contour) -> Edits:
    """Put the stroke in place of the part that it spans, or add it as a new whistle if None."""
    if isinstance(whistle, Pulsed):  # along any sideband, whose level is not the call's
        hertz = stroke.hertz / sideband_of(whistle, stroke)
        levels = np.interp(stroke.times, whistle.times, whistle.levels, np.nan, np.nan)
        stroke = Contour(stroke.times, hertz, levels)
    new = redrawn(whistle, stroke.times, stroke.hertz)
    within = (stroke.start <= new.times) & (new.times <= stroke.end)
    levels = np.where(within, np.interp(new.times, stroke.times, stroke.levels), new.levels)
    return replacing([whistle] if whistle else [], [replace(new, levels=levels)])


def stroking(line: Whistle, whistles: Sequence[Whistle], log: Log = ()) -> Edits:
    """Make one whistle of the line, out of whichever of the `whistles` hold its points.

    The line is logged with a kind, by which later strokes know it in the `log`, and spare it.
    """
    whistles = [one for one in whistles if not isinstance(one, Pulsed)]
    ids = {one.call for one in log if one.verdict == DRAWN and one.kind}
    old, (line, *rests) = mended(line, whistles, {w for w in whistles if geometry_id(w) in ids})
    *gone, drawn = replacing(old, [line])
    return *gone, replace(drawn, kind=WHISTLE), *replacing([], rests)


def converting(contours: Sequence[Whistle]) -> Edits:
    """Take each whistle for the pulse rate of a pulsed call, and each pulsed call for a whistle."""
    return replacing(contours, map(converted, contours))


def deleting(whistles: Iterable[Whistle]) -> Edits:
    return replacing(whistles, [])


def judging(call: Call, is_call: bool) -> Edits:
    """Take an other sound for a call, or the reverse.

    An accepted contour is logged as drawn, so that it outlives a tracing that lacks it.
    """
    if is_call and call.train and call.train.count < 2:
        raise WorkbenchError("A single impulse cannot be a call: a train needs more.")
    accepted = DRAWN if call.contour else ACCEPTED
    return (Annotation(call.geometry, accepted if is_call else REJECTED),)

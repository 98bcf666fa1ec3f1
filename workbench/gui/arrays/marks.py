"""Calls and clicks as points of time and bearing: their pixels, and which lie under the mouse."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.arrays.directions import SPREADS
from workbench.arrays.plane_waves import BEARING, CONE
from workbench.calls.clicks.table import Clicks
from workbench.core.arrays import Floats, Integers, ragged
from workbench.document.calls.listed import ListedCall
from workbench.gui.arrays.hues import STEP, hue_of
from workbench.pictures.display import rgb
from workbench.pictures.render import Pixels, Size

Span = tuple[float, float]

_LOOSE = "#7d838d"
_LEAST_SPAN = 60  # degrees, of the axis
_NO_CALL = -1


class Points(NamedTuple):
    """In pixels from the lower left. `owners` are places in the list of calls, or -1."""

    x: Integers
    y: Integers
    owners: Integers
    angles: Floats


class BearingMarks:
    """A train is its clicks, since it may move. Any other call is a level line."""

    def __init__(self, calls: Sequence[ListedCall], clicks: Clicks) -> None:
        self.calls, directions = calls, clicks.directions
        located = [n for n, one in enumerate(calls) if one.call.direction is not None]
        self.is_cone = bool(located) and not any(
            np.isfinite(calls[n].call.known[BEARING]) for n in located
        )
        column = CONE if self.is_cone else BEARING
        angles, owners = np.full(len(clicks), np.nan), np.full(len(clicks), _NO_CALL)
        if directions is not None and column in (directions.dtype.names or ()):
            angles = directions[column]
        for place, one in enumerate(calls):
            if (train := one.call.train) and train.has_clicks and len(clicks):
                owners[clicks.time.searchsorted(train.times).clip(max=len(clicks) - 1)] = place
        known = np.isfinite(angles)
        self._clicks = clicks.time[known], angles[known], owners[known]
        dotted = set(owners[known].tolist())
        self._owners = np.array([n for n in located if n not in dotted], int)
        lines = (calls[n].call for n in self._owners.tolist())
        rows = [(c.start, c.end, c.direction, c.known[SPREADS[column]]) for c in lines]
        self._lines = np.array(rows, float).reshape(-1, 4).T
        self.limits = _limits(np.append(self._lines[2], angles[known & (owners >= 0)]))
        """Degrees that hold all the calls. They may run on past 360."""

    def points(self, seconds: Span, degrees: Span, size: Size) -> Points:
        """The clicks in view, and a point for each column of pixels along each line."""
        width, height = size
        scale = width / (seconds[1] - seconds[0])
        start, end, angle, _ = self._lines
        seen = np.flatnonzero((end >= seconds[0]) & (start <= seconds[1]))
        left, right = (((t[seen] - seconds[0]) * scale).clip(0, width - 1) for t in (start, end))
        line, step = ragged((right - left).astype(int) + 1)
        rows = slice(*self._clicks[0].searchsorted(seconds))
        times, click_angles, click_owners = (one[rows] for one in self._clicks)
        x = np.append((times - seconds[0]) * scale, left[line] + step)
        angles = np.append(click_angles, angle[seen][line])
        owners = np.append(click_owners, self._owners[seen][line])
        y = (angles - degrees[0]) % 360 * height / (degrees[1] - degrees[0])
        kept = y <= height
        return Points(x[kept].astype(int), y[kept].astype(int), owners[kept], angles[kept])

    def pixels(
        self, seconds: Span, degrees: Span, size: Size, by_bearing: bool, dot: int
    ) -> Pixels:
        """Lowest row first. A point is `dot` pixels wide, and a line has a band of one SD."""
        (width, height), points = size, self.points(seconds, degrees, size)
        if by_bearing:
            inks = _rgba([hue_of(one) for one in range(0, 360, STEP)])
            colours = inks[(points.angles % 360 // STEP).astype(int)]
        else:
            colours = _rgba([one.colour or hue_of(None) for one in self.calls] + [_LOOSE])
            colours = colours[points.owners]
        colours[points.owners == _NO_CALL] = _rgba([_LOOSE])
        image = np.zeros((height, width, 4), np.uint8)
        spreads = np.zeros(len(self.calls) + 1)
        spreads[self._owners] = self._lines[3] * height / (degrees[1] - degrees[0])
        point, step = ragged(2 * (reach := spreads[points.owners].astype(int)) + 1)
        rows = (points.y[point] + step - reach[point]).clip(0, height - 1)
        image[rows, points.x[point].clip(max=width - 1)] = colours[point] // (1, 1, 1, 4)
        for some, side in ((points.owners < 0, max(dot - 1, 1)), (points.owners >= 0, dot)):
            for up, across in np.ndindex(side, side):
                rows = (points.y[some] + up - side // 2).clip(0, height - 1)
                image[rows, (points.x[some] + across - side // 2).clip(0, width - 1)] = colours[
                    some
                ]
        return image


def _rgba(colours: Sequence[str]) -> Pixels:
    known = {colour: (*rgb(colour), 255) for colour in set(colours)}
    return np.array([known[colour] for colour in colours], np.uint8)


def _limits(angles: Floats) -> Span:
    """The circle is cut in its widest gap, so that a direction near 0° stays in one piece."""
    if not len(angles):
        return 0, 360
    ordered = np.sort(angles % 360)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    widest = 0 if gaps[0] >= min(gaps.max(), 2 * _LEAST_SPAN) else int(gaps.argmax())
    low, span = float(ordered[widest]), 360 - float(gaps[widest])
    # More room above, where the title lies.
    spare = min(max(_LEAST_SPAN - span, 0.45 * span), 360 - span)
    return low - spare / 3, low + span + 2 * spare / 3

"""Which detections are true, and which true calls each of them finds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from workbench.calls.call import Geometry
from workbench.calls.matching import Box, SpanIndex, along, in_box, shared_points
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import Contour, Whistle
from workbench.core.arrays import Flags

RULE = (
    "A detection is true if half of it lies on true calls of its kind, or if a quarter does and "
    "it covers half of one. It lies on a box if it is inside, give or take 50 ms and 2.5% of its "
    "frequency, and on a contour if it is within 350 Hz or 2.5%. Clicks and pulsed calls go by "
    "time. A true call is found by any true detection that lies mostly on it, or covers half of "
    "it with its contour or an overtone. Precision counts detections and recall counts true "
    "calls, so one box may hold several whistles."
)

_NEAR_HZ = 350.0  # as in Roch et al., "Automated extraction of odontocete whistle contours"


class Fit(NamedTuple):
    """The share of a true contour that is traced, in how many pieces, and how many hertz off."""

    coverage: float
    fragments: int
    deviation: float


def pair(detections: Sequence[Geometry], truths: Sequence[Geometry | Box]) -> list[list[int]]:
    """For each detection, the indices of the truths that it finds by `RULE`: none if false."""
    near = SpanIndex(one.widened() if isinstance(one, Box) else one for one in truths)
    paired = []
    for detection in detections:
        places = near.during(detection).tolist()
        paired.append([places[n] for n in _found(detection, [truths[n] for n in places])])
    return paired


def fit(truth: Whistle, detections: Sequence[Whistle]) -> Fit | None:
    """silbido's measures, of the detections that found the contour. None if they share no point."""
    lines = (line for one in detections for line in (one, *one.overtones))
    shared = {line: flags for line in lines if (flags := along(truth, [line], _NEAR_HZ)).any()}
    if not shared:
        return None
    errors = [abs(line.at(truth.times) - truth.hertz)[flags] for line, flags in shared.items()]
    coverage = np.any(list(shared.values()), axis=0).mean()
    return Fit(float(coverage), len(detections), float(np.concatenate(errors).mean()))


def _found(detection: Geometry, truths: list[Geometry | Box]) -> list[int]:
    if not truths:
        return []
    flags = np.array([_on(detection, truth) for truth in truths])
    shares, on_any = flags.mean(axis=1), flags.any(axis=0).mean()
    covers = [_covers(detection, one, share) for one, share in zip(truths, shares, strict=True)]
    if on_any < (0.25 if any(covers) else 0.5):
        return []
    overtones = detection.overtones if type(detection) is Whistle else ()
    return [
        place
        for place, truth in enumerate(truths)
        if shares[place] >= min(0.5, shares.max())
        or covers[place]
        or any(_covers(one, truth, _on(one, truth).mean()) for one in overtones)
    ]


def _on(detection: Geometry | Contour, truth: Geometry | Box) -> Flags:
    """Which of the detection's points lie on the truth. Their number depends on it alone."""
    if isinstance(truth, Box):
        return in_box(detection, truth)
    if isinstance(detection, Contour) and not isinstance(detection, Pulsed):
        return along(detection, [truth] if isinstance(truth, Contour) else [], _NEAR_HZ)
    return shared_points(detection, truth)


def _covers(detection: Geometry | Contour, truth: Geometry | Box, share: float) -> bool:
    return share > 0 and share * (detection.end - detection.start) >= (truth.end - truth.start) / 2

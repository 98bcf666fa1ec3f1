"""Whistles, clicks and other sounds as a few long arrays and plain values, for the data folder."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.calls.clicks import ClickSettings, packing, trains_of
from workbench.calls.clicks.others import other_sounds
from workbench.calls.finding import Calls
from workbench.calls.others import OtherSound, in_order
from workbench.calls.whistles.contour import Overtone, Whistle
from workbench.measuring.result import MeasuredWhistle
from workbench.project.data import Get, Put


def packed_calls(calls: Calls, put: Put) -> dict[str, Any]:
    whistles = list(map(MeasuredWhistle, calls.whistle_stems, calls.whistles))
    return {
        "whistles": packed_whistles(whistles, put),
        **packing.packed(calls.clicks, put),
        "others": packed_others(calls.others, put),
        "notices": calls.notices,
    }


def unpacked_calls(content: dict[str, Any], get: Get, settings: ClickSettings) -> Calls:
    whistles, clicks = unpacked_whistles(content["whistles"], get), packing.unpacked(content, get)
    return Calls(
        whistles=tuple(one.whistle for one in whistles),
        clicks=clicks,
        trains=tuple(trains_of(clicks, settings)),
        others=in_order(unpacked_others(content["others"], get), other_sounds(clicks)),
        notices=tuple(content["notices"]),
        whistle_stems=tuple(one.stem for one in whistles),
    )


def packed_others(others: Sequence[OtherSound], put: Put) -> dict[str, Any]:
    """Only the tonal ones, since the impulsive ones follow from the clicks."""
    tonal = [(other, other.call) for other in others if isinstance(other.call, Whistle)]
    contours = packed_whistles([MeasuredWhistle(other.stem, call) for other, call in tonal], put)
    return contours | {"verdicts": [(other.kind, other.reason) for other, _ in tonal]}


def unpacked_others(content: dict[str, Any], get: Get) -> list[OtherSound]:
    return [
        OtherSound.of_whistle(one.whistle, kind, reason, one.stem)
        for one, (kind, reason) in zip(
            unpacked_whistles(content, get), content["verdicts"], strict=True
        )
    ]


def packed_whistles(traced: Sequence[MeasuredWhistle], put: Put) -> dict[str, Any]:
    """End to end in one array: an archive of thousands of small ones is slow."""
    contours = [contour for one in traced for contour in (one.whistle, *one.whistle.overtones)]
    points = [np.array([contour.times, contour.hertz, contour.levels]) for contour in contours]
    return {
        "stems": [one.stem for one in traced],
        "overtones": [[int(part.number) for part in one.whistle.overtones] for one in traced],
        "certainty": [(one.whistle.confidence, one.whistle.doubts) for one in traced],
        "lengths": [len(contour.times) for contour in contours],
        "points": put(np.hstack([np.zeros((3, 0)), *points])),
    }


def unpacked_whistles(content: dict[str, Any], get: Get) -> tuple[MeasuredWhistle, ...]:
    contours = np.split(get(content["points"]), np.cumsum(content["lengths"], dtype=int), axis=1)
    traced, place = [], 0
    certainty = content.get("certainty", [(1.0, ())] * len(content["stems"]))  # not in version 1
    each = zip(content["stems"], content["overtones"], certainty, strict=True)
    for stem, numbers, (confidence, doubts) in each:
        (times, hertz, levels), *others = contours[place : place + 1 + len(numbers)]
        overtones = (Overtone(t, f, db, n) for (t, f, db), n in zip(others, numbers, strict=True))
        whistle = Whistle(times, hertz, levels, tuple(overtones), confidence, tuple(doubts))
        traced.append(MeasuredWhistle(stem, whistle))
        place += 1 + len(numbers)
    return tuple(traced)

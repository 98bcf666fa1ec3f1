"""Calls and annotations as plain values and a few long arrays, for every file that holds them."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Annotated, Any

import numpy as np
from pydantic import PlainSerializer, PlainValidator

from workbench.calls.annotations import Annotation
from workbench.calls.call import VERDICTS, Call, Calls, Geometry
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import Clicks
from workbench.calls.clicks.train import Train
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import Overtone, Whistle
from workbench.core.arrays import Floats

Put = Callable[[Any], Any]
"""Stores an array, and returns what stands for it in JSON."""
Get = Callable[[Any], Any]
"""The reverse of `Put`."""

_CALL_FIELDS = [one.name for one in fields(Call) if one.name != "geometry"]
_WORDS = ("verdict", "kind", "reviewer", "given_at")


def packed(calls: Calls, put: Put) -> dict[str, Any]:
    """Fit for JSON. All points lie end to end in one array: thousands of small ones are slow."""
    arrays: list[Floats] = [np.zeros(0)]
    length = 0

    def append(array: Floats) -> list[int]:
        nonlocal length
        arrays.append(array)
        length += len(array)
        return [length - len(array), length]

    every = [
        {name: getattr(call, name) for name in _CALL_FIELDS}
        | {"geometry": packed_geometry(call.geometry, append)}
        for call in calls.every
    ]
    return {
        "every": every,
        "points": put(np.concatenate(arrays)),
        "clicks": {name: put(column) for name, column in calls.clicks.columns.items()},
        "notices": calls.notices,
    }


def unpacked(content: Mapping[str, Any], get: Get, settings: ClickSettings) -> Calls:
    """The reverse of `packed`. Raises `ValueError`, `LookupError` or `TypeError` on damage."""
    points = get(content["points"])

    def geometry(stored: Mapping[str, Any]) -> Geometry:
        return unpacked_geometry(stored, lambda span: points[span[0] : span[1]])

    every = tuple(Call(**one | {"geometry": geometry(one["geometry"])}) for one in content["every"])
    columns = {name: get(column) for name, column in content["clicks"].items()}
    clicks = Clicks(**columns, sequences=tuple(call.train for call in every if call.train))
    return Calls(every, clicks, settings, tuple(content["notices"]))


def packed_geometry(geometry: Geometry | Overtone, put: Put) -> dict[str, Any]:
    """Its fields by name, with the arrays among them under "arrays"."""
    values = {name: _plain(one) for name, one in vars(geometry).items() if not _is_array(one)}
    if isinstance(geometry, Whistle):
        values["overtones"] = [packed_geometry(one, put) for one in geometry.overtones]
        values["doubts"] = list(map(float, geometry.doubts))
    return values | {"arrays": {n: put(one) for n, one in vars(geometry).items() if _is_array(one)}}


def unpacked_geometry(stored: Mapping[str, Any], get: Get) -> Geometry:
    def values(one: Mapping[str, Any]) -> dict[str, Any]:
        plain = {name: np.nan if x is None else x for name, x in one.items() if name != "arrays"}
        return plain | {name: get(array) for name, array in one["arrays"].items()}

    if "rates" in stored["arrays"]:
        return Train(**values(stored))
    overtones = tuple(Overtone(**values(one)) for one in stored["overtones"])
    contour = (Pulsed if "top" in stored else Whistle)(**values(stored))
    return replace(contour, overtones=overtones, doubts=tuple(stored["doubts"]))


def geometry_to_json(geometry: Geometry) -> dict[str, Any]:
    """With its arrays as lists, in which None stands for NaN."""
    return packed_geometry(geometry, lambda a: np.where(np.isfinite(a), a, np.array(None)).tolist())


def geometry_from_json(stored: Mapping[str, Any]) -> Geometry:
    """Raises `ValueError`, `LookupError` or `TypeError` on damage."""
    geometry = unpacked_geometry(stored, lambda values: np.array(values, float))
    if isinstance(geometry, Whistle):
        for contour in (geometry, *geometry.overtones):
            contour.check()
        numbers = [geometry.confidence, *geometry.doubts, *(o.number for o in geometry.overtones)]
        if isinstance(geometry, Pulsed):
            numbers += [geometry.top, geometry.peak_frequency]
        if not all(isinstance(number, int | float) for number in numbers):
            raise ValueError("a contour's confidence, doubts and harmonics must be numbers")
    elif not (0 <= geometry.start <= geometry.end <= 1e9 and np.all(abs(geometry.times) <= 1e9)):
        raise ValueError("a train lies outside any recording")
    return geometry


def annotation_to_json(annotation: Annotation) -> dict[str, Any]:
    words = {name: getattr(annotation, name) for name in _WORDS}
    return words | {"geometry": geometry_to_json(annotation.geometry)}


def annotation_from_json(stored: Mapping[str, Any]) -> Annotation:
    """Raises `ValueError` on damage."""
    try:
        words = {name: stored.get(name, "") for name in _WORDS}
        if words["verdict"] not in VERDICTS or not all(isinstance(w, str) for w in words.values()):
            raise ValueError("an annotation has an unknown verdict, kind or reviewer")
        return Annotation(geometry_from_json(stored["geometry"]), **words)
    except (LookupError, TypeError, AttributeError) as error:
        raise ValueError("an annotation is incomplete") from error


StoredAnnotation = Annotated[
    Annotation,
    PlainValidator(lambda one: one if isinstance(one, Annotation) else annotation_from_json(one)),
    PlainSerializer(annotation_to_json),
]
"""An annotation as a field of a pydantic model."""


def _is_array(value: object) -> bool:
    return isinstance(value, np.ndarray)


def _plain(value: Any) -> Any:
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not np.isfinite(value) else value

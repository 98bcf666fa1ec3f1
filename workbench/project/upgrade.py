"""Project files and data archives of versions 1 and 2, as today's."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import Any

import numpy as np

from workbench.calls.annotations import replacing
from workbench.calls.call import WHISTLE, Call, Calls
from workbench.calls.clicks.calls import impulsive_calls
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import Clicks
from workbench.calls.clicks.train import Train
from workbench.calls.packing import Get, annotation_to_json, packed, unpacked
from workbench.calls.whistles.contour import Overtone, Whistle
from workbench.separation.storage import upgrade as records
from workbench.separation.storage.upgrade import Json

_TRAIN_ARRAYS = ("times", "echoes", "rate_times", "rates")


def upgrade(file: Json, load: Callable[[str], AbstractContextManager[tuple[Any, Get]]]) -> Json:
    """The project file. `load` opens an archive of its data folder."""
    edits = {channel: records.log_of(one) for channel, one in (file.get("edits") or {}).items()}
    if file.get("edits") is None and (entry := file.get("measurements")):
        # Version 1 listed the whistles that were removed from the measurement, and added to it.
        with load(entry["found"]) as (found, get), load(entry["edits"]) as (changes, get_added):
            traced = unpacked(found["calls"], get, ClickSettings()).whistles
            added = [whistle for _, whistle in _whistles(changes["added"], get_added)]
            log = replacing([traced[place].geometry for place in changes["removed"]], added)
            edits = {found["channel"]: list(map(annotation_to_json, log))}
    kept = [one | {"separation": records.upgrade(one["separation"])} for one in file["separations"]]
    return file | {"separations": kept, "edits": edits}


def upgrade_archive(content: Json, get: Get) -> Json:
    """The description of an archive. Arrays that it did not hold stand in place of their names."""
    if "components" in content:
        components = [{"kinds": None} | one for one in content["components"]]
        return {"better_method": ""} | content | {"components": components}
    if "clicks" not in content:
        return content
    content = {"call_settings": {}, "separation": {}, "notices": ()} | content
    tonal = [Call(WHISTLE, one, stem=stem) for stem, one in _whistles(content["whistles"], get)]
    if others := content.get("others"):
        judged = zip(_whistles(others, get), others["verdicts"], strict=True)
        tonal += [Call(kind, one, reason=why, stem=stem) for (stem, one), (kind, why) in judged]
    clicks = _clicks(content, get)
    notices = tuple(content["notices"]) if "spans" in content else ()
    calls = Calls((), clicks, notices=notices).holding([*tonal, *impulsive_calls(clicks)])
    # Buzzes and intervals stay as they were found, under the settings of the time.
    calls = replace(calls, clicks=replace(clicks, train=calls.clicks.train))
    return content | {"calls": packed(calls, lambda array: array)}


def _whistles(content: Json, get: Get) -> list[tuple[str, Whistle]]:
    """Each after the name of its stem."""
    ends = np.cumsum(content["lengths"], dtype=int)
    contours, found = iter(np.split(get(content["points"]), ends, axis=1)), []
    certainty = content.get("certainty", [(1.0, ())] * len(content["stems"]))
    each = zip(content["stems"], content["overtones"], certainty, strict=True)
    for stem, numbers, (confidence, doubts) in each:
        (times, hertz, levels), *others = [next(contours) for _ in range(1 + len(numbers))]
        overtones = (Overtone(t, f, db, n) for (t, f, db), n in zip(others, numbers, strict=True))
        whistle = Whistle(times, hertz, levels, tuple(overtones), confidence, tuple(doubts))
        found.append((stem, whistle))
    return found


def _clicks(content: Json, get: Get) -> Clicks:
    parts = []
    for stem, stored in content["clicks"].items():
        columns = {name: get(array) for name, array in stored.items()}
        count = len(columns["time"])
        parts.append(Clicks(**{"echo": np.zeros(count), **columns}, stem=np.full(count, stem)))
    if "trains" not in content:  # version 1 had only each stem's numbers for them
        return Clicks.merged([replace(p, sequences=tuple(p.trains_by(p.train))) for p in parts])
    each = content["trains"]["each"]
    ends = np.cumsum([train[name] for train in each for name in _TRAIN_ARRAYS], dtype=int)
    arrays = iter(np.split(get(content["trains"]["values"]), ends))
    trains = (Train(**train | {name: next(arrays) for name in _TRAIN_ARRAYS}) for train in each)
    return replace(Clicks.merged(parts), sequences=tuple(trains))

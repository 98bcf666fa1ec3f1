"""`separation.json` of versions 1 and 2, as today's. Version 1 had no edits."""

from typing import Any

import numpy as np

from workbench.calls.annotations import Annotation
from workbench.calls.call import ACCEPTED, DRAWN, REJECTED, REPLACED
from workbench.calls.clicks.train import Train
from workbench.calls.packing import annotation_to_json
from workbench.calls.whistles.contour import Overtone, Whistle
from workbench.core.arrays import Floats

Json = dict[str, Any]


def upgrade(level: Json) -> Json:
    """The entry of a separation, in a record or a project, and those within it."""
    nested = {id: upgrade(inner) for id, inner in level["nested"].items()}
    return level | {"nested": nested, "edits": log_of(level.get("edits") or {})}


def log_of(edits: Json) -> list[Json]:
    """The log of annotations for the four lists in which version 2 kept edits."""
    log = [Annotation(_whistle(line), REPLACED) for line in edits.get("removed", ())]
    log += [Annotation(_whistle(line), DRAWN) for line in edits.get("added", ())]
    for whistle in map(_whistle, edits.get("rejected", ())):
        log += [Annotation(whistle, DRAWN), Annotation(whistle, REJECTED, kind=REJECTED)]
    for one in edits.get("verdicts", ()):
        verdict, kind = (ACCEPTED, "") if one["is_call"] else (REJECTED, REJECTED)
        log.append(Annotation(_train(one), verdict, kind))
    return list(map(annotation_to_json, log))


def _whistle(line: Json) -> Whistle:
    overtones = tuple(Overtone(*_arrays(one), number) for number, one in line["overtones"])
    return Whistle(*_arrays(line), overtones, doubts=tuple(line["doubts"]))


def _arrays(line: Json) -> tuple[Floats, Floats, Floats]:
    levels = np.array(line["levels"] or [None] * len(line["times"]), float)
    return np.array(line["times"], float), np.array(line["hertz"], float), levels


def _train(verdict: Json) -> Train:
    """Only its span and its clicks' times were kept. A burst pulse had no times."""
    times = np.array(verdict["times"], float)
    unknown: Json = dict.fromkeys(("low", "high", "confidence", "level", "peak_frequency"), np.nan)
    return Train(
        kind="train" if len(times) else "burst pulse",
        begin=verdict["begin"],
        end=verdict["end"],
        rate_times=np.zeros(0),
        rates=np.zeros(0),
        times=times,
        **unknown,
    )

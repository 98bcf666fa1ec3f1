"""The catalogue as CSV tables and Raven selection tables."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from workbench.calls.call import WHISTLE
from workbench.cataloguing.catalogued import Catalogued
from workbench.cataloguing.sigid import RULE
from workbench.cataloguing.summary import TypeSummary
from workbench.core.arrays import Floats, Integers
from workbench.review.deployment import Deployment
from workbench.tables.selections.raven import raven_text
from workbench.tables.selections.table import Selection, Selections

_BOX = "start_s", "end_s", "min_hz", "max_hz"
_MEDIANS = "duration_s", "min_hz", "max_hz"

WHISTLE_COLUMNS = (
    *("file", "whistle", "type", *_BOX, "clock_time", "typicality_rank", "by_hand"),
    *("kind", "call"),
)
TYPE_COLUMNS = (
    *("type", "whistles", "files", "in_bouts", "sigid", "first_time", "last_time"),
    *(f"median_{name}" for name in _MEDIANS),
    *("typical_file", "typical_whistle", "sigid_bouts", "sigid_rule", "kind", "typical_call"),
)

Row = tuple[object, ...]


def whistle_rows(found: Catalogued) -> list[Row]:
    """For each call that counts, file by file. An untyped one has a blank type and rank."""
    deployment, calls, rows = found.deployment, found.deployment.calls, found.rows
    ranks = {
        row: rank
        for one in found.summaries
        for rank, row in enumerate(one.members.rows.tolist(), 1)
    }
    kinds, numbers = [calls.kind[row] for row in rows.tolist()], calls.number[rows].tolist()
    columns = (
        [deployment.files[file].name for file in calls.file[rows].tolist()],
        [n if kind == WHISTLE else None for kind, n in zip(kinds, numbers, strict=True)],
        found.catalogue.names(rows),
        *_boxes(deployment, rows).T.tolist(),
        [_iso(deployment.time_of(row)) for row in rows.tolist()],
        [ranks.get(row) for row in rows.tolist()],
        np.where(found.catalogue.by_hand[rows], "yes", "no").tolist(),
        kinds,
        numbers,
    )
    return list(zip(*columns, strict=True))


def type_rows(found: Catalogued) -> list[Row]:
    return [_type_row(one, found.deployment) for one in found.summaries]


def raven_tables(found: Catalogued) -> Iterator[tuple[int, str]]:
    """For each file that has calls, its place and its table.

    Whistles keep their numbers, and those of pulsed calls are added to the last whistle's.
    """
    deployment, calls, whistles = found.deployment, found.deployment.calls, found.rows
    numbers, boxes = calls.number[whistles].tolist(), _boxes(deployment, whistles).tolist()
    kinds = [calls.kind[row] for row in whistles.tolist()]
    names = found.catalogue.names(whistles)
    places, firsts, counts = np.unique(calls.file[whistles], return_index=True, return_counts=True)
    for place, first, count in zip(places.tolist(), firsts, counts, strict=True):
        file = deployment.files[place]
        own = range(first, first + count)
        last = max((numbers[n] for n in own if kinds[n] == WHISTLE), default=0)
        rows = tuple(
            Selection.model_construct(
                number=numbers[n] + last * (kinds[n] != WHISTLE),
                **dict(zip(("begin", "end", "low", "high"), boxes[n], strict=True)),
                channel=file.channel,
                label=names[n] or kinds[n],
                cells=(names[n],),
            )
            for n in own
        )
        table = Selections.model_construct(rows=rows, columns=("Type",))
        yield place, raven_text(table, {"": file.rate / 2})


def _type_row(summary: TypeSummary, deployment: Deployment) -> Row:
    calls, rows, sigid = deployment.calls, summary.members.rows, summary.sigid
    counts = len(rows), len(np.unique(calls.file[rows])), sigid.in_bouts
    known = (summary.type.name, *counts, "yes" if sigid.met else "no")
    if not len(rows):
        return known + (None,) * (len(TYPE_COLUMNS) - len(known))
    kind, number = calls.kind[rows[0]], int(calls.number[rows[0]])
    ends = (rows[(sign * calls.clock[rows]).argsort()[0]] for sign in (1, -1))  # NaN sorts last
    return (
        *known,
        *(_iso(deployment.time_of(row)) for row in ends),
        *(float(f"{np.median(calls.measures[name][rows]):.6g}") for name in _MEDIANS),
        deployment.file_of(rows[0]).name,
        number if kind == WHISTLE else None,
        *(sigid.bouts, RULE, kind, number),
    )


def _boxes(deployment: Deployment, rows: Integers) -> Floats:
    """Frequencies are held in single precision, whose last digits mean nothing."""
    edges = np.array([deployment.calls.measures[edge][rows] for edge in _BOX], float).T
    return np.asarray(np.nan_to_num(np.hstack([edges[:, :2].round(7), edges[:, 2:].round(1)])))


def _iso(time: datetime | None) -> str:
    return time.isoformat(timespec="milliseconds") if time else ""

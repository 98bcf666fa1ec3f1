"""Results of versions 1 and 2, which hold their calls only as tables. They are never rewritten."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from workbench.audio.clock.timeline import Timeline
from workbench.calls.call import BURST_PULSE, TRAIN, WHISTLE, Call, Calls
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import Clicks
from workbench.calls.clicks.train import Train
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.measures import COLUMNS
from workbench.core.arrays import Floats, Integers
from workbench.measuring.corrections import read_columns
from workbench.measuring.levels import CALIBRATED
from workbench.measuring.record import Record, Unreadable, reading
from workbench.measuring.tables import CLICK_COLUMNS, TRAIN_COLUMNS

_Row = dict[str, Any]
_COMMON = CALIBRATED, "stem", "confidence"
_SPAN = "start_s", "end_s"


def upgrade(record: Record) -> Record:
    """The record with today's entries. `calls_sha256` is blank if there is no file of calls."""
    source = record["input"]
    if "timeline" not in source:  # version 1 stored only the start
        start, end = source["start_time"], record["excerpt"]["end_sample"] / source["sample_rate"]
        source["timeline"] = (
            start and Timeline.continuous(datetime.fromisoformat(start), end).to_json()
        )
    absent: Record = {"calls_sha256": "", "tables": {}, "response": None}
    absent |= {"fragments": [], "separation": {}, "feature_version": 0}
    return absent | record | {"input": {"recorder": None, "clock": {}} | source}


def calls_from_tables(folder: Path, settings: ClickSettings, rate: int) -> Calls:
    """Every point of a contour gets the whistle's mean level. Overtones were not stored."""
    clicks, notices = _clicks(folder), list[str]()
    contours = _contours(folder / "contours.csv", "whistle")
    try:
        whistles = list(_rows(folder / "whistles.csv", "whistle", *COLUMNS))
    except Unreadable as problem:
        notices.append(f"{problem}. The whistles are taken from contours.csv.")
        whistles = [{"whistle": number} for number in contours]
    calls = []
    for row in whistles:
        if (number := int(row.pop("whistle"))) not in contours:
            raise Unreadable(f"contours.csv lacks whistle {number}")
        calls.append(_call(WHISTLE, _whistle(contours[number], row), number, row))
    for row in _rows(folder / "trains.csv", "train", "kind", *TRAIN_COLUMNS):
        if (kind := row.pop("kind", "") or TRAIN) != "buzz":
            number = int(row.pop("train"))
            own = np.flatnonzero(clicks.train == number)
            calls.append(_call(kind, _train(clicks, own, row, kind, rate), number, row))
    if (folder / "others.csv").exists():  # version 1 had none
        calls += _others(folder, clicks, rate)
    return Calls((), clicks, settings, tuple(notices)).holding(calls, renumber=False)


def _others(folder: Path, clicks: Clicks, rate: int) -> Iterator[Call]:
    path = folder / "other-contours.csv"
    contours = _contours(path, "other") if path.exists() else {}
    for row in _rows(folder / "others.csv", "other", "kind", "reason", "min_hz", "max_hz"):
        if (number := int(row["other"])) in contours:
            geometry: Whistle | Train = _whistle(contours[number], row)
        else:
            span = np.arange(
                *clicks.time.searchsorted([row["start_s"] - 1e-6, row["end_s"] + 1e-6])
            )
            geometry = _train(clicks, span[clicks.train[span] == 0], row, TRAIN, rate)
        yield Call(row.get("kind", "other"), geometry, number, row.get("reason", ""), row["stem"])


def _call(kind: str, geometry: Whistle | Train, number: int, row: _Row) -> Call:
    """The measures in its row hold, since they may have been corrected by hand."""
    call = Call(kind, geometry, number, stem=row.pop("stem", ""))
    row.pop("confidence", None)
    return replace(call, known=row if set(COLUMNS) <= row.keys() else {**call.measures, **row})


def _whistle(points: Floats, row: _Row) -> Whistle:
    levels = np.full(points.shape[1], row.get("level_db", np.nan))
    return Whistle(points[0], points[1], levels, confidence=row.get("confidence", np.nan))


def _train(clicks: Clicks, own: Integers, row: _Row, kind: str, rate: int) -> Train:
    own = own[np.diff(clicks.time[own], prepend=-1) > 0]
    begin, end = row["start_s"], row["end_s"]
    if len(own) and kind != BURST_PULSE:
        train = clicks.train_of(own)
    else:
        interval = max(np.nan_to_num(row.get("median_interval_s", 0)), 1e-4)
        level, peak = row.get("level_db", np.nan), row.get("peak_hz", np.nan)
        rates, times = (np.array([begin, end]), np.full(2, 1 / interval)), clicks.time[own]
        train = Train(
            "burst pulse", begin, end, 0, rate / 2, 1, level, peak, *rates, times, 0 * times
        )
    band = row.get("min_hz", train.low), min(row.get("max_hz", train.high), rate / 2)
    stem = str(clicks.stem[own[0]]) if len(own) else row["stem"]
    place = {"begin": begin, "end": end, "low": band[0], "high": band[1], "stem": stem}
    return replace(train, **place, confidence=row.get("confidence", np.nan))


def _clicks(folder: Path) -> Clicks:
    table = read_columns(folder / "clicks.csv", ["time_s"], [*CLICK_COLUMNS, "train", "stem"])
    blank = np.full(len(table["time_s"]), np.nan)
    measures: dict[str, Any] = {
        name: table.get(column, blank) for column, name in CLICK_COLUMNS.items()
    }
    clicks = Clicks(
        **measures,
        interval=blank,
        train=np.nan_to_num(table.get("train", blank)).astype(int),
        buzz=np.zeros(len(blank), bool),
        stem=table.get("stem", np.full(len(blank), "clicks")),
        echo=np.zeros(len(blank)),
    )
    return clicks.only(clicks.time.argsort(kind="stable"))


def _rows(path: Path, key: str, *columns: str) -> Iterator[_Row]:
    table = read_columns(path, [key, *_SPAN], [*columns, *_COMMON])
    for cells in zip(*(column.tolist() for column in table.values()), strict=True):
        yield {"stem": ""} | dict(zip(table, cells, strict=True))


def _contours(path: Path, key: str) -> dict[int, Floats]:
    """By their number: seconds and hertz, as two rows."""
    columns, points = [key, "time_s", "frequency_hz"], None
    with (
        suppress(OSError, ValueError),
        path.open() as file,
        warnings.catch_warnings(action="ignore"),
    ):
        if file.readline().strip() == ",".join(columns):  # as written, it reads ten times quicker
            points = np.loadtxt(file, delimiter=",").reshape(-1, 3)
    if points is None:
        points = np.column_stack(list(read_columns(path, columns, ()).values()))
    points = points[np.lexsort((points[:, 1], points[:, 0]))]
    same = np.diff(points[:, 0]) == 0
    with reading(path):
        if not (points[:, 2] > 0).all() or (np.diff(points[:, 1])[same] == 0).any():
            raise ValueError
    parts = np.split(points, np.flatnonzero(~same) + 1)
    return {int(part[0, 0]): part[:, 1:].T.copy() for part in parts if len(part) > 1}

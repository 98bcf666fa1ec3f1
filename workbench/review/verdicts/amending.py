"""A recording's tables as the verdicts leave them, in a folder of their own, to be added up."""

import csv
import shutil
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np

from workbench.calls.whistles.measures import contour_measures
from workbench.measuring.export import RECORD_NAME
from workbench.measuring.reading import Cells, read_rows, reading
from workbench.review.deployment import Deployment
from workbench.review.results.index import TRAINS, WHISTLES
from workbench.tables.writing import cell

_SIGNATURE = "verdict", "reviewer"
_EDGE = 2.0  # seconds. The totals need only the contours that may run on into another file


def reviewed_files(deployment: Deployment) -> list[int]:
    calls = deployment.calls
    return [int(file) for file in np.unique(calls.file[~calls.verdict.among([""])])]


def write_amended(deployment: Deployment, file: int, out: Path) -> None:
    """Raises `Unreadable` or `WorkbenchError` if one of the file's own tables is damaged."""
    calls, measured = deployment.calls, deployment.files[file]
    folder, rows = deployment.folder / measured.folder, calls.rows_of(file)
    rows = rows[calls.counted[rows]]
    rows = rows[calls.start[rows].argsort(kind="stable")]
    numbers = dict(zip(rows.tolist(), deployment.numbers(rows).tolist(), strict=True))
    whistles = {row: number for row, number in numbers.items() if calls.kind[row] == "whistle"}
    trains = {row: number for row, number in numbers.items() if row not in whistles}
    out.mkdir(parents=True)
    shutil.copyfile(folder / RECORD_NAME, out / RECORD_NAME)
    _write(folder, out, "whistles", _whistles(deployment, folder, whistles), _SIGNATURE)
    _write(folder, out, "contours", _edge_contours(deployment, whistles))
    _write(folder, out, "trains", _trains(deployment, folder, trains), _SIGNATURE)
    _write(folder, out, "clicks", _clicks(deployment, file, trains))


def _whistles(deployment: Deployment, folder: Path, numbers: dict[int, int]) -> Iterable[Cells]:
    calls = deployment.calls
    listed = {float(cells["whistle"]): cells for cells in read_rows(folder, "whistles")}
    for row, number in numbers.items():
        if calls.source[row] == WHISTLES:
            yield listed[number] | _signed(deployment, row)
        elif contour := deployment.contour(row):
            measures = {name: cell(value) for name, value in contour_measures(contour).items()}
            own = {"whistle": str(number), "overtones": ""}  # the results hold no overtones
            yield _made(deployment, row) | measures | own


def _edge_contours(deployment: Deployment, numbers: dict[int, int]) -> Iterable[Cells]:
    calls = deployment.calls
    for row, number in numbers.items():
        at_edge = calls.start[row] < _EDGE or calls.end[row] > deployment.file_of(row).end - _EDGE
        if at_edge and (contour := deployment.contour(row)):
            for time, hertz in zip(contour.times.tolist(), contour.hertz.tolist(), strict=True):
                yield {"whistle": str(number), "time_s": str(time), "frequency_hz": str(hertz)}


def _trains(deployment: Deployment, folder: Path, numbers: dict[int, int]) -> Iterable[Cells]:
    """A train keeps its buzzes, which have rows of their own under its number."""
    calls, listed = deployment.calls, list(read_rows(folder, "trains"))
    for row, number in numbers.items():
        if calls.source[row] == TRAINS:
            for cells in (one for one in listed if float(one["train"]) == number):
                kind = "buzz" if cells["kind"] == "buzz" else calls.kind[row]
                yield cells | {"kind": kind} | _signed(deployment, row)
            continue
        clicks = deployment.clicks(int(calls.file[row]))[_own_clicks(deployment, row)]
        own: dict[str, object] = {"train": number, "kind": calls.kind[row]}
        if len(intervals := np.diff(clicks[:, 0]).round(7)):
            own |= {
                "clicks": len(clicks),
                "median_interval_s": np.median(intervals),
                "shortest_interval_s": intervals.min(),
                "longest_interval_s": intervals.max(),
                "level_db": clicks[:, 1].max(),
                "peak_hz": np.median(clicks[:, 2]),
            }
        yield _made(deployment, row) | {name: cell(value) for name, value in own.items()}


def _clicks(deployment: Deployment, file: int, numbers: dict[int, int]) -> Iterable[Cells]:
    """Every impulse stays listed, in the train that it now belongs to, if any."""
    calls, folder = deployment.calls, deployment.folder / deployment.files[file].folder
    kept = {number for row, number in numbers.items() if calls.source[row] == TRAINS}
    gained = {
        time: str(number)
        for row, number in numbers.items()
        if calls.source[row] != TRAINS
        for time in deployment.clicks(file)[_own_clicks(deployment, row), 0].tolist()
    }
    for cells in read_rows(folder, "clicks"):
        if not cells["train"]:
            yield cells | {"train": gained.get(float(cells["time_s"]), "")}
        else:
            yield cells if float(cells["train"]) in kept else cells | {"train": "", "buzz": "0"}


def _own_clicks(deployment: Deployment, row: int) -> list[int]:
    """A contour that was relabelled as a burst pulse has none."""
    return [] if deployment.contour(row) else deployment.click_rows(row).tolist()


def _signed(deployment: Deployment, row: int) -> Cells:
    calls = deployment.calls
    verdict = "drawn" if row in deployment.drawn else calls.verdict[row]
    return {"verdict": verdict, "reviewer": cell(calls.reviewer[row])}


def _made(deployment: Deployment, row: int) -> Cells:
    """The cells that any new row has."""
    calls, clock = deployment.calls, deployment.clock_time(deployment.calls.clock[row])
    measures = {
        name: round(float(calls.measures[name][row]), 3)
        for name in ("confidence", "level_db_re_1upa")
    }
    measures |= {"start_s": calls.start[row], "end_s": calls.end[row]}
    cells = {name: cell(value) for name, value in measures.items()}
    return (
        cells
        | _signed(deployment, row)
        | {"clock_time": clock.isoformat("T", "microseconds") if clock else ""}
    )


def _write(
    source: Path, out: Path, table: str, rows: Iterable[Cells], more: Sequence[str] = ()
) -> None:
    """Under the columns of the detector's own table, and `more`."""
    with reading(source / f"{table}.csv") as file:
        header = list(dict.fromkeys(chain(next(csv.reader(file), []), more)))
        cells = list(rows)  # within the block, where a damaged cell names its table
    with (out / f"{table}.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, header, extrasaction="ignore")
        writer.writeheader()
        writer.writerows(cells)

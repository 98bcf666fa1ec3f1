"""Saving a measurement: a folder of tables, and `measurement.json`."""

import json
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import asdict
from pathlib import Path

from workbench.audio.recording import Recording
from workbench.audio.response import Response
from workbench.calls.clicks.spectra import WINDOW
from workbench.calls.whistles import export
from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_folder, display_name, write_text
from workbench.core.result_folders import ResultFolder, matching
from workbench.core.version import VERSION
from workbench.measuring.result import Measurement
from workbench.measuring.tables import NAMES, CallTables, contour_table
from workbench.tables.selections.raven import raven_text
from workbench.tables.selections.table import Selection, Selections
from workbench.tables.writing import write_csv, write_numbers

FORMAT_VERSION = 2
RECORD_NAME = "measurement.json"
RAVEN_NAME = "raven.selections.txt"
ENERGY_NAME = "energy.csv"
OTHER_CONTOURS_NAME = "other-contours.csv"

_TABLES = (*(f"{name}.csv" for name in NAMES), RAVEN_NAME, ENERGY_NAME, OTHER_CONTOURS_NAME)
_OWN_FILES = (RECORD_NAME, *_TABLES, "rocca/whistle_[0-9]*.csv", "artwarp/whistle_[0-9]*.ctr")


class MeasurementsExist(WorkbenchError):
    """The folder holds earlier measurements, and overwriting was not asked for."""


MEASUREMENT_FOLDER = ResultFolder(
    RECORD_NAME, "measurements", MeasurementsExist, matching(*_OWN_FILES), FORMAT_VERSION
)


def save_measurement(
    folder: Path,
    found: Measurement,
    recording: Recording,
    calibration: float | None = None,
    *,
    response: Response | None = None,
    rocca: bool = False,
    artwarp: bool = False,
    overwrite: bool = False,
    origin: Mapping[str, object] | None = None,
    extra: Callable[[Path], None] | None = None,
) -> Path:
    """Write the tables and `measurement.json` into `folder`, all or none, and return the folder.

    `calibration` is full scale in dB re 1 µPa, which `response` corrects for frequency. `origin`
    joins the record, and `extra` is given the draft of the folder, to add a table.
    """
    outdated = MEASUREMENT_FOLDER.files_to_replace(folder, overwrite=overwrite)
    wanted = {"rocca": (rocca, export.write_rocca), "artwarp": (artwarp, export.write_artwarp)}
    whistles = [call.contour for call in found.calls.whistles if call.contour]
    record = {**_record(found, recording, calibration, response), **(origin or {})}
    # Every draft is complete before the first is put in place. The tables go first, since one of
    # them may be open in a spreadsheet, and locked.
    with ExitStack() as drafts:
        for name, (asked, write) in wanted.items():
            if asked:
                write(drafts.enter_context(atomic_folder(folder / name)), whistles)
        draft = drafts.enter_context(atomic_folder(folder, outdated))
        for name, table in (
            CallTables(found.calls, recording.timeline, calibration, response).all().items()
        ):
            write_rows = write_numbers if name == "contours" else write_csv
            write_rows(draft / f"{name}.csv", list(table), table.rows())
        if (points := contour_table("other", found.calls.others)).row_count:
            write_numbers(draft / OTHER_CONTOURS_NAME, list(points), points.rows())
        write_text(
            draft / RAVEN_NAME, raven_text(_boxes(found, recording.rate), {"": recording.rate / 2})
        )
        if extra:
            extra(draft)
        write_text(draft / RECORD_NAME, json.dumps(record, indent=2) + "\n")
    for emptied in {file.parent for file in outdated} - {folder}:
        with suppress(OSError):  # it is in use again, or holds files of the user's own
            emptied.rmdir()
    return folder


def _record(
    found: Measurement, recording: Recording, calibration: float | None, response: Response | None
) -> dict[str, object]:
    return {
        "format_version": FORMAT_VERSION,
        "workbench_version": VERSION,
        "input": {
            "name": display_name(recording.path),
            "sha256": recording.checksum,
            "sample_rate": recording.rate,
            "start_time": recording.start_time and recording.start_time.isoformat(),
            "start_source": recording.start_source or None,
            "recorder": recording.recorder,
            "clock": recording.clock.given(),
            "timeline": recording.timeline and recording.timeline.to_json(),
        },
        "excerpt": {
            "channel": found.channel,
            "start_sample": found.start,
            "end_sample": found.stop,
        },
        "calibration_db": calibration,
        "response": response and asdict(response),
        **found.settings.model_dump(),
        "separation": found.separation,
        "stems": found.stems,
        "notices": [*recording.notices, *found.notices],
    }


def _boxes(found: Measurement, rate: int) -> Selections:
    """Whistles keep their numbers, and the trains and buzzes follow."""
    edges = "start_s", "end_s", "min_hz", "max_hz"
    boxes = [("whistle", *(one.measures[edge] for edge in edges)) for one in found.calls.whistles]
    for train in found.calls.trains_and_buzzes:
        begin = max(train.start - WINDOW / 2, found.start / rate)
        end = min(train.end + WINDOW / 2, found.stop / rate)
        label = "click train" if train.kind == "train" else train.kind
        boxes.append((label, begin, end, found.settings.clicks.cutoff(rate), rate / 2))
    rows = [
        Selection(
            number=n, begin=begin, end=end, low=low, high=high, channel=found.channel, label=label
        )
        for n, (label, begin, end, low, high) in enumerate(boxes, 1)
    ]
    return Selections().holding(rows)

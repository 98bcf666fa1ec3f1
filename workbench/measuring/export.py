"""Saving a measurement: the calls in full, their tables, and `measurement.json`."""

import json
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from workbench.audio.channel_files import stored_names
from workbench.audio.recording import Recording
from workbench.audio.response import Response
from workbench.calls.call import Calls
from workbench.calls.clicks.spectra import WINDOW
from workbench.calls.packing import packed
from workbench.calls.whistles import export
from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_folder, display_name, file_digest, write_text
from workbench.core.parallel import concurrently
from workbench.core.progress import no_progress
from workbench.core.result_folders import ResultFolder, matching, table_digests
from workbench.core.version import VERSION
from workbench.importing.silbido import write_silbido
from workbench.measuring.noise import own_levels, with_levels, write_tables
from workbench.measuring.record import CALLS_NAME, FORMAT_VERSION, RECORD_NAME
from workbench.measuring.result import Measurement
from workbench.measuring.spectra_file import SPECTRA_NAME, write_spectra
from workbench.measuring.tables import NAMES, CallTables, contour_table
from workbench.tables.selections.raven import raven_text
from workbench.tables.selections.table import Selection, Selections
from workbench.tables.writing import write_csv, write_numbers

RAVEN_NAME = "raven.selections.txt"
ENERGY_NAME = "energy.csv"
DELAYS_NAME = "delays.csv"
SILBIDO_NAME = "whistles.ann"
OTHER_CONTOURS_NAME = "other-contours.csv"
LEVELS_NAME = "levels.csv"
TABLE_NAMES = (
    *(f"{name}.csv" for name in NAMES),
    *(RAVEN_NAME, ENERGY_NAME, DELAYS_NAME, OTHER_CONTOURS_NAME, LEVELS_NAME),
)

_CONTOUR_FILES = "rocca/whistle_[0-9]*.csv", "artwarp/whistle_[0-9]*.ctr"
_OWN_FILES = matching(
    RECORD_NAME, CALLS_NAME, SPECTRA_NAME, SILBIDO_NAME, *TABLE_NAMES, *_CONTOUR_FILES
)


class MeasurementsExist(WorkbenchError):
    """The folder holds earlier measurements, and overwriting was not asked for."""


MEASUREMENT_FOLDER = ResultFolder(
    RECORD_NAME, "measurements", MeasurementsExist, _OWN_FILES, FORMAT_VERSION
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
    silbido: bool = False,
    overwrite: bool = False,
    origin: Mapping[str, object] | None = None,
    extra: Callable[[Path], None] | None = None,
) -> Path:
    """Write the results into `folder`, all or none, and return the folder.

    `calibration` is full scale in dB re 1 µPa, which `response` corrects for frequency. `origin`
    joins the record, and `extra` is given the draft of the folder, to add a table.
    """
    outdated = MEASUREMENT_FOLDER.files_to_replace(folder, overwrite=overwrite)
    wanted = {"rocca": (rocca, export.write_rocca), "artwarp": (artwarp, export.write_artwarp)}
    found = with_levels(found, recording)
    calls, span = found.calls, (found.start / recording.rate, found.stop / recording.rate)
    whistles = [call.contour for call in calls.whistles if call.contour]
    arrays, record = concurrently(
        lambda _: _call_arrays(replace(calls, notices=found.notices)),
        lambda _: {**_record(found, recording, calibration, response), **(origin or {})},
        no_progress,
    )
    # Every draft is complete before the first is put in place. The tables go first, since one of
    # them may be open in a spreadsheet, and locked.
    with ExitStack() as drafts:
        for name, (asked, write) in wanted.items():
            if asked:
                write(drafts.enter_context(atomic_folder(folder / name)), whistles)
        draft = drafts.enter_context(atomic_folder(folder, outdated))
        tables = CallTables(calls, recording.timeline, calibration, response)
        concurrently(
            lambda _: _write_call_tables(draft, tables),
            lambda _: _write_arrays(draft / CALLS_NAME, arrays),
            no_progress,
        )
        write_text(draft / RAVEN_NAME, raven_table(calls, found.channel, recording.rate, span))
        if found.spectra:
            write_spectra(draft, found.spectra, recording.checksum, found.channel, {})
            levels = own_levels(found, recording, calibration, response)
            write_tables(draft / LEVELS_NAME, list(levels), [levels])
        if silbido:
            write_silbido(draft / SILBIDO_NAME, whistles)
        if extra:
            extra(draft)
        record |= {"calls_sha256": file_digest(draft / CALLS_NAME), "tables": table_digests(draft)}
        write_text(draft / RECORD_NAME, json.dumps(record, indent=2) + "\n")
    for emptied in {file.parent for file in outdated} - {folder}:
        with suppress(OSError):  # it is in use again, or holds files of the user's own
            emptied.rmdir()
    return folder


def raven_table(calls: Calls, channel: int, rate: int, span: tuple[float, float]) -> str:
    """A box for each call in a span. Whistles keep their numbers, and the rest follow."""
    edges = "start_s", "end_s", "min_hz", "max_hz"
    boxes = {c.number: ("whistle", *(c.measures[edge] for edge in edges)) for c in calls.whistles}
    for number, call in enumerate(calls.trains_and_buzzes, max(boxes, default=0) + 1):
        begin, end = max(call.start - WINDOW / 2, span[0]), min(call.end + WINDOW / 2, span[1])
        label = "click train" if call.label == "train" else call.label
        band = (call.low, call.high) if call.contour else (calls.settings.cutoff(rate), rate / 2)
        boxes[number] = label, begin, end, band[0], min(band[1], rate / 2)
    rows = [
        Selection(number=n, begin=begin, end=end, low=low, high=high, channel=channel, label=label)
        for n, (label, begin, end, low, high) in boxes.items()
    ]
    return raven_text(Selections().holding(rows), {"": rate / 2})


def _write_call_tables(folder: Path, tables: CallTables) -> None:
    for name, table in tables.all().items():
        if name == "contours":
            write_numbers(folder / "contours.csv", table)
        else:
            write_csv(folder / f"{name}.csv", list(table), table.rows())
    if (points := contour_table("other", tables.calls.others)).row_count:
        write_numbers(folder / OTHER_CONTOURS_NAME, points)


def _write_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    """As `np.savez_compressed` would, at a level that is several times as quick."""
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.save(file, array)


def _call_arrays(calls: Calls) -> dict[str, Any]:
    """With the whistles' measures, which take far longer to work out than to read."""
    arrays: dict[str, Any] = {}

    def put(array: Any) -> str:
        arrays[name := f"array{len(arrays)}"] = array
        return name

    every = tuple(
        replace(c, known=c.measures) if c.counts and c.contour else c for c in calls.every
    )
    text = json.dumps(packed(replace(calls, every=every), put))
    return {"calls": np.frombuffer(text.encode(), np.uint8), **arrays}


def _record(
    found: Measurement, recording: Recording, calibration: float | None, response: Response | None
) -> dict[str, object]:
    return {
        "format_version": FORMAT_VERSION,
        "workbench_version": VERSION,
        "input": {
            "name": display_name(recording.path),
            "sha256": recording.checksum,
            "files": stored_names(recording),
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
        "feature_version": found.feature_version,
        "separation": found.separation,
        "stems": found.stems,
        "direction_columns": found.calls.direction_columns,
        "notices": [*recording.notices, *found.notices],
    }

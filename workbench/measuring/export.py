"""The whistles and clicks of a span of a recording, and the folder of tables that holds them."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack, suppress
from dataclasses import asdict, dataclass, field
from datetime import timedelta
from pathlib import Path

from workbench.audio.recording import Recording
from workbench.calls.clicks import Clicks, ClickSettings, Train, trains_of
from workbench.calls.clicks.spectra import WINDOW
from workbench.calls.whistles import export
from workbench.calls.whistles.contour import Whistle
from workbench.calls.whistles.measures import measure
from workbench.calls.whistles.settings import WhistleSettings
from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_folder, display_name, write_text
from workbench.core.version import VERSION
from workbench.tables.selections.raven import raven_text
from workbench.tables.selections.table import Selection, Selections
from workbench.tables.writing import write_csv

RECORD_NAME = "measurement.json"
RAVEN_NAME = "raven.selections.txt"
ENERGY_NAME = "energy.csv"

_TABLES = ("whistles.csv", "contours.csv", "clicks.csv", "trains.csv", RAVEN_NAME, ENERGY_NAME)
_OWN_FILES = (RECORD_NAME, *_TABLES, "rocca/whistle_[0-9]*.csv", "artwarp/whistle_[0-9]*.ctr")

Columns = dict[str, Sequence[object]]


class SurveyExists(WorkbenchError):
    """The folder holds earlier measurements, and overwriting was not asked for."""


@dataclass(frozen=True, eq=False)
class Survey:
    """What was found in samples `start` to `stop` of a channel, and by which settings."""

    whistles: tuple[Whistle, ...]
    clicks: Clicks
    start: int
    stop: int
    channel: int = 1
    whistle_settings: WhistleSettings = field(default_factory=WhistleSettings)
    click_settings: ClickSettings = field(default_factory=ClickSettings)

    @property
    def trains(self) -> list[Train]:
        return trains_of(self.clicks, self.click_settings)


def save_survey(
    folder: Path,
    survey: Survey,
    recording: Recording,
    calibration: float | None = None,
    *,
    rocca: bool = False,
    artwarp: bool = False,
    overwrite: bool = False,
    origin: Mapping[str, object] | None = None,
    extra: Callable[[Path], None] | None = None,
) -> Path:
    """Write the tables and `measurement.json` into `folder`, all or none, and return the folder.

    `calibration` is full scale in dB re 1 µPa. `origin` joins the record, to say how the stems
    were made. `extra` is given the draft of the folder, to add a table.
    """
    outdated = files_to_replace(folder, overwrite=overwrite)
    wanted = {"rocca": (rocca, export.write_rocca), "artwarp": (artwarp, export.write_artwarp)}
    record = {**_record(survey, recording, calibration), **(origin or {})}
    # Every draft is complete before the first is put in place. The tables go first, since one of
    # them may be open in a spreadsheet, and locked.
    with ExitStack() as drafts:
        for name, (asked, write) in wanted.items():
            if asked:
                write(drafts.enter_context(atomic_folder(folder / name)), survey.whistles)
        draft = drafts.enter_context(atomic_folder(folder, outdated))
        _write_tables(draft, survey, recording, calibration)
        if extra:
            extra(draft)
        write_text(draft / RECORD_NAME, json.dumps(record, indent=2) + "\n")
    for emptied in {file.parent for file in outdated} - {folder}:
        with suppress(OSError):  # it is in use again, or holds files of the user's own
            emptied.rmdir()
    return folder


def files_to_replace(folder: Path, *, overwrite: bool) -> list[Path]:
    """The files of the measurements already in `folder`, if any. Raises if they must stay."""
    if not os.path.lexists(folder / RECORD_NAME):
        return []
    if not overwrite:
        raise SurveyExists(f"{folder} already holds measurements.")
    return [file for pattern in _OWN_FILES for file in folder.glob(pattern) if file.is_file()]


def _record(survey: Survey, recording: Recording, calibration: float | None) -> dict[str, object]:
    return {
        "format_version": 1,
        "workbench_version": VERSION,
        "input": {
            "name": display_name(recording.path),
            "sha256": recording.checksum,
            "sample_rate": recording.rate,
            "start_time": recording.start_time and recording.start_time.isoformat(),
        },
        "excerpt": {
            "channel": survey.channel,
            "start_sample": survey.start,
            "end_sample": survey.stop,
        },
        "calibration_db": calibration,
        "whistles": asdict(survey.whistle_settings),
        "clicks": asdict(survey.click_settings),
    }


def _write_tables(
    folder: Path, survey: Survey, recording: Recording, calibration: float | None
) -> None:
    def located(times: Sequence[float], levels: Sequence[float]) -> Columns:
        """The columns that need the recording's start, or its calibration."""
        columns: Columns = {}
        if began := recording.start_time:
            moments = (began + timedelta(seconds=time) for time in times)
            columns["clock_time"] = [one.isoformat(timespec="microseconds") for one in moments]
        if calibration is not None:
            columns["level_db_re_1upa"] = [round(db + calibration, 2) for db in levels]
        return columns

    whistles, clicks, trains = survey.whistles, survey.clicks, survey.trains
    heard = [float(measure(whistle)["level_db"]) for whistle in whistles]
    starts = [whistle.start for whistle in whistles]
    export.write_whistles(folder / "whistles.csv", whistles, located(starts, heard))
    export.write_contours(folder / "contours.csv", whistles)
    of_clicks = _click_columns(clicks) | located(clicks.time.tolist(), clicks.level.tolist())
    of_trains = _train_columns(trains)
    of_trains |= located([train.begin for train in trains], [train.level for train in trains])
    for name, columns in (("clicks.csv", of_clicks), ("trains.csv", of_trains)):
        write_csv(folder / name, list(columns), zip(*columns.values(), strict=True))
    write_text(folder / RAVEN_NAME, raven_text(_boxes(survey, trains, recording.rate)))


def _click_columns(clicks: Clicks) -> Columns:
    return {
        "time_s": clicks.time.tolist(),
        "level_db": clicks.level.round(2).tolist(),
        "peak_hz": clicks.peak_frequency.round().tolist(),
        "centroid_hz": clicks.centroid_frequency.round().tolist(),
        "bandwidth_3db_hz": clicks.bandwidth_3db.round().tolist(),
        "bandwidth_10db_hz": clicks.bandwidth_10db.round().tolist(),
        "interval_s": clicks.interval.round(7).tolist(),
        "train": [number or None for number in clicks.train.tolist()],
        "buzz": clicks.buzz.astype(int).tolist(),
    }


def _train_columns(trains: Sequence[Train]) -> Columns:
    return {
        "train": [train.number for train in trains],
        "kind": [train.kind for train in trains],
        "start_s": [train.begin for train in trains],
        "end_s": [train.end for train in trains],
        "clicks": [train.count for train in trains],
        "median_interval_s": [round(train.median_interval, 7) for train in trains],
        "shortest_interval_s": [round(train.shortest_interval, 7) for train in trains],
        "longest_interval_s": [round(train.longest_interval, 7) for train in trains],
        "level_db": [round(train.level, 2) for train in trains],
        "peak_hz": [round(train.peak_frequency) for train in trains],
    }


def _boxes(survey: Survey, trains: Sequence[Train], rate: int) -> Selections:
    """Whistles keep their numbers, and the trains and buzzes follow."""
    rows = export.raven_rows(survey.whistles, survey.channel)
    rows += [
        Selection(
            number=number,
            begin=max(train.begin - WINDOW / 2, survey.start / rate),
            end=min(train.end + WINDOW / 2, survey.stop / rate),
            low=survey.click_settings.cutoff(rate),
            high=rate / 2,
            channel=survey.channel,
            label="buzz" if train.kind == "buzz" else "click train",
        )
        for number, train in enumerate(trains, len(rows) + 1)
    ]
    return Selections().holding(rows)

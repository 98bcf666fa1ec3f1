import csv
import json
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from tests.support import wav
from workbench.audio.recording import open_recording
from workbench.calls.call import Call, Calls
from workbench.calls.clicks import Clicks, ClickSettings
from workbench.calls.clicks.calls import impulsive_calls
from workbench.calls.whistles.contour import Whistle, redrawn
from workbench.core.errors import WorkbenchError
from workbench.measuring.export import RAVEN_NAME, MeasurementsExist, save_measurement
from workbench.measuring.result import Measurement
from workbench.tables.selections.reading import read_selections

WHISTLE = Whistle(np.linspace(0.5, 0.6, 41), np.linspace(8000, 9000, 41), np.full(41, -30.0))
CLICKS = Clicks.of(np.arange(6) * 0.005, np.tile([-20.0, 1, 2, 3, 4], (6, 1)), ClickSettings())
CALLS = Calls((), CLICKS).holding(
    [Call("whistle", WHISTLE, stem="whistles"), *impulsive_calls(CLICKS)]
)
FOUND = Measurement(1, 0, 48_000, CALLS)


@pytest.fixture
def recording(tmp_path):
    return open_recording(wav(tmp_path / "sea.wav", np.zeros(48_000), 48_000))


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "out"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def test_tables_have_clock_times_and_pressures_where_these_are_known(folder, recording):
    dated = replace(recording, start_time=datetime(2024, 5, 1, 23, 59, 59, 750_000, UTC))
    save_measurement(folder, FOUND, dated, 170)
    (whistle,), click = rows(folder / "whistles.csv"), rows(folder / "clicks.csv")[1]
    assert whistle["clock_time"] == "2024-05-02T00:00:00.250000+00:00"
    assert click["clock_time"] == "2024-05-01T23:59:59.755000+00:00"
    assert (whistle["level_db_re_1upa"], click["level_db_re_1upa"]) == ("140", "150")
    assert list(click.values())[:9] == ["0.005", "-20", "1", "2", "3", "4", "0.005", "1", "1"]
    assert [row["kind"] for row in rows(folder / "trains.csv")] == ["train", "buzz"]
    record = json.loads((folder / "measurement.json").read_text())
    assert (record["calibration_db"], record["input"]["sha256"]) == (170, recording.checksum)


def test_the_raven_table_has_a_box_for_each_whistle_train_and_buzz(folder, recording):
    boxes = read_selections(save_measurement(folder, FOUND, recording) / RAVEN_NAME).rows
    assert [(box.label, box.begin, box.end, box.low, box.high) for box in boxes] == [
        ("whistle", 0.5, 0.6, 8000, 9000),
        ("click train", 0, 0.02625, 10_000, 24_000),
        ("buzz", 0, 0.02625, 10_000, 24_000),
    ]


def test_whistles_have_their_measures_every_point_and_their_stem_as_text(folder, recording):
    drawn = Call("whistle", redrawn(None, [3600, 3600.1], [12_000, 11_000]), stem="=b")
    save_measurement(folder, replace(FOUND, calls=CALLS.holding([*CALLS.every, drawn])), recording)
    first, second = rows(folder / "whistles.csv")
    assert (first["duration_s"], first["max_hz"], first["level_db"]) == ("0.1", "9000", "-30")
    assert (second["stem"], second["whistle"], second["level_db"]) == ("'=b", "2", "")
    points = rows(folder / "contours.csv")
    assert len(points) == 41 + 41
    assert points[-2] == {"whistle": "2", "time_s": "3600.0975", "frequency_hz": "11025"}


def test_empty_tables_have_their_headers(folder, recording):
    save_measurement(folder, Measurement(1, 0, 3), recording)
    assert (folder / "contours.csv").read_text() == "whistle,time_s,frequency_hz\n"
    header = (folder / "clicks.csv").read_text()
    assert header.startswith("time_s,")
    assert header.endswith(",buzz,stem\n")


def test_overwriting_removes_old_contours_and_keeps_other_files(folder, recording):
    save_measurement(folder, FOUND, recording, rocca=True, artwarp=True)
    assert (folder / "artwarp" / "whistle_00001.ctr").exists()
    (folder / "rocca" / "notes.csv").write_text("mine")
    with pytest.raises(MeasurementsExist):
        save_measurement(folder, FOUND, recording)
    save_measurement(folder, FOUND, recording, rocca=True, overwrite=True)
    assert sorted(path.name for path in folder.glob("*/*")) == ["notes.csv", "whistle_00001.csv"]
    assert not (folder / "artwarp").exists()


def test_a_failure_leaves_earlier_results_as_they_were(folder, recording):
    def fill_the_disk(draft):
        raise OSError(28, "No space left on device")

    before = contents(save_measurement(folder, FOUND, recording, rocca=True))
    wanted = {"rocca": True, "artwarp": True, "overwrite": True}
    with pytest.raises(WorkbenchError, match="no space"):
        save_measurement(folder, FOUND, recording, 170, extra=fill_the_disk, **wanted)
    assert contents(folder) == before


def test_a_table_of_the_users_own_is_never_replaced(folder, recording):
    folder.mkdir()
    (folder / "clicks.csv").write_text("mine")
    with pytest.raises(WorkbenchError, match="in the way"):
        save_measurement(folder, FOUND, recording, rocca=True, overwrite=True)
    assert contents(folder) == {folder / "clicks.csv": b"mine"}

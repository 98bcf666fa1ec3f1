import json
from pathlib import Path

import pytest
import soundfile

import workbench
from tests.archive.test_joins import RATE, rows, sea


def test_the_clock_and_the_curve_reach_the_tables_and_the_receipt(run):
    name = "010624_120000.wav"
    soundfile.write(name, sea(1, [(0.2, 0.7)], [0.75, 0.79, 0.83, 0.87, 0.91, 0.95]), RATE)
    Path("curve.csv").write_bytes(b"kHz,dB\n1,-170\n5,-174\n9,-174\n10,-180\n16,-180\n")
    Path("boxes.txt").write_bytes(b"0.3\t0.6\tw\n\\\t5500\t8500\n")
    Path("s.toml").write_bytes(
        b'format_version = 2\n[clock]\nname_pattern = "%d%m%y_%H%M%S"\nzone = "+01:00"\n'
    )
    clock = "--settings", "s.toml", "--zone", "-03:00", "--clock-offset", "-60"
    assert json.loads(run("info", name, "--json", *clock).stdout)["start_time"] == (
        "2024-06-01T11:59:00-03:00"
    )
    usual = "measure", name, "--out", "out", "--calibration", "170", "--selections", "boxes.txt"
    curve = "--response", "curve.csv"
    assert run(*usual, *clock, *curve).exit_code == 0
    folder = Path("out", Path(name).stem)
    for table, correction in (("whistles", 4), ("clicks", 10), ("trains", 10)):
        row = rows(folder, table)[-1]
        assert row["clock_time"].startswith("2024-06-01T11:59:00")
        added = float(row["level_db_re_1upa"]) - float(row["level_db"])
        assert added == pytest.approx(170 + correction, abs=0.02)
    power = float(rows(folder, "energy")[0]["Inband Power (dB re 1 uPa)"])
    assert power == pytest.approx(-23 + 170 + 4, abs=0.1)

    assert run(*usual, *clock, *curve).exit_code == 0
    assert "other settings" in run(*usual, *clock).stderr
    assert "already done" in run(*usual, *curve).stderr  # a recording keeps the clock it was given
    assert rows(folder, "whistles")[0]["clock_time"].endswith("-03:00")

    recording = workbench.open(name, name_pattern="%d%m%y_%H%M%S", zone="-03:00", clock_offset=-60)
    found = workbench.measure(recording, calibration=170, response="curve.csv").whistles
    (row,) = rows(folder, "whistles")
    assert found["clock_time"][0] == row["clock_time"]
    assert found["level_db_re_1upa"][0] == float(row["level_db_re_1upa"])

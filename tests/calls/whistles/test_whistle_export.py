import csv

import numpy as np
import pytest
import scipy.io

from workbench.calls.whistles import export
from workbench.calls.whistles.contour import Whistle, redrawn

RISE = Whistle(np.linspace(1, 1.5, 201), np.linspace(5000, 9000, 201), np.full(201, -30.0))
DRAWN = redrawn(None, [3600, 3600.1], [12_000, 11_000])


def rows(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_rocca_gets_whole_milliseconds_under_its_own_header(tmp_path):
    export.write_rocca(tmp_path, [RISE])
    header, *lines = (tmp_path / "whistle_00001.csv").read_text().splitlines()
    assert header == "Time [ms], Peak Frequency [Hz], Duty Cycle, Energy, WindowRMS"
    assert (lines[0], lines[2], len(lines)) == ("1000,5000,0,0,0", "1005,5040,0,0,0", 201)


def test_artwarp_gets_a_row_of_frequencies_with_its_timing(tmp_path):
    export.write_artwarp(tmp_path / "new", [RISE])
    found = scipy.io.loadmat(tmp_path / "new" / "whistle_00001.ctr")
    assert found["freqContour"] == pytest.approx(RISE.hertz[None])
    assert (found["tempres"].item(), found["ctrlength"].item()) == pytest.approx((0.0025, 0.5))


def test_a_new_export_replaces_the_last_and_nothing_else(tmp_path):
    (tmp_path / "mine.ctr").touch()
    export.write_artwarp(tmp_path, [RISE, DRAWN])
    export.write_artwarp(tmp_path, [DRAWN])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mine.ctr", "whistle_00001.ctr"]

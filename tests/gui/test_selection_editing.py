from dataclasses import replace
from pathlib import Path

import pytest

from workbench.core.errors import WorkbenchError
from workbench.gui.selections.editing import added, redrawn, region_of, with_box
from workbench.pictures.region import Region
from workbench.tables.selections.table import Selection, Selections

WHOLE, RATE = Region(0, 10_000, 0, 500), 1000
ROW = Selection(
    number=7,
    begin=1.00001,
    end=2,
    low=10,
    high=900,
    file="b.wav",
    file_start=60,
    cells=("D:/b.wav", "1.0", "1.0", "calm"),
)
TABLE = Selections(rows=(ROW,), columns=("Begin Path", "File Offset (s)", "Delta Time (s)", "Sea"))


def test_a_new_row_joins_the_others_of_its_file():
    row = added(TABLE, Region(3000, 3500, 20, 30), RATE, 2, Path("B.flac")).rows[-1]
    assert (row.number, row.file, row.file_start, row.channel) == (8, "b.wav", 60, 2)
    assert row.cells == ("D:/b.wav", "3.0", "0.5", "")


def test_resizing_changes_only_the_edge_that_moved():
    old = region_of(ROW, WHOLE, RATE)
    [row] = redrawn(TABLE, ROW, old, replace(old, stop=4000), RATE).rows
    assert row == ROW.changed(end=4, cells=("D:/b.wav", "1.00001", "2.99999", "calm"))


def test_a_box_cannot_be_turned_inside_out():
    with pytest.raises(WorkbenchError, match="not after its end"):
        with_box(TABLE, ROW, begin=5)


def test_frames_are_cut_to_the_recording():
    assert region_of(ROW.changed(end=99), WHOLE, RATE) == Region(1000, 10_000, 10, 500)
    assert region_of(ROW.changed(begin=2, low=900), WHOLE, RATE) == Region(2000, 2001, 0, 500)
    assert region_of(ROW.changed(begin=10, end=11), WHOLE, RATE) is None
    assert region_of(ROW.changed(low=600), WHOLE, RATE) is None

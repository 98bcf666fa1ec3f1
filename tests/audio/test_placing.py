from pathlib import Path

import numpy as np
import pytest

from tests.support import wav
from workbench.audio.placing import Placement
from workbench.core.errors import WorkbenchError
from workbench.tables.selections.reading import read_selections

RATE = 8000


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def record(lengths):
    for seed, (name, seconds) in enumerate(lengths.items()):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        wav(name, np.random.default_rng(seed).normal(0, 0.1, seconds * RATE), RATE)
    return [Path(name).absolute() for name in lengths]


def table(rows, columns="Begin File"):
    lines = "".join(f"{begin},{begin + 0.25},{rest}\n" for begin, rest in rows)
    Path("t.csv").write_text(f"Begin Time (s),End Time (s),{columns}\n{lines}")
    return read_selections(Path("t.csv"))


def begins(placement, file):
    return [row.begin for row in placement.of(Path(file)).rows]


@pytest.mark.parametrize(
    "path", ["D:\\{}\\a.wav", "/Volumes/card/{}/A.flac", "//nas/x/{}/raw/a.wav"]
)
def test_folders_tell_recordings_of_one_name_apart(path):
    files = record({"sites/north/a.wav": 3, "sites/south/a.wav": 3})
    rows = [(0.5, f"a.wav,{path.format('north')},0.5"), (5, f"a.wav,{path.format('south')},2")]
    both = table(rows, "Begin File,Begin Path,File Offset")
    for placement in (Placement(both), Placement(both, files)):
        assert [begins(placement, file) for file in files] == [[0.5], [2]]
    assert [row.begin for row in both.of(files[1])] == [2]
    assert "could be either" in Placement(both).of(record({"copy/a.wav": 3})[0]).doubt


def test_a_site_without_rows_does_not_take_anothers():
    files = record({"north/a.wav": 1, "south/a.wav": 1})
    placement = Placement(table([(0.5, "D:\\north\\a.wav")], "Begin Path"))
    assert [begins(placement, file) for file in files] == [[0.5], []]


def test_a_bare_name_that_two_recordings_have_is_in_doubt():
    files = record({"north/a.wav": 1, "south/a.wav": 1})
    placed = Placement(table([(0.5, "a.wav")]), files).of(files[0])
    assert (placed.rows, "Begin Path" in placed.doubt) == ((), True)


def test_a_name_without_its_extension_keeps_its_date():
    files = record({"12.240601120000.wav": 1, "12.240601130000.wav": 1})
    placement = Placement(table([(0.5, "12.240601120000")]), files)
    assert [begins(placement, file) for file in files] == [[0.5], []]


@pytest.mark.parametrize(
    ("rows", "file", "begin"),
    [
        ([(0.5, "a.wav"), (2.5, "b.wav")], "b.wav", 0.5),
        ([(0.5, "a.wav"), (6.5, "c.wav")], "c.wav", 0.5),  # past a file with no rows
        ([(0.5, "b.wav"), (4.5, "c.wav")], "c.wav", 0.5),  # not from the folder's first
        ([(0.5, "c.wav"), (1.5, "a.wav")], "a.wav", 0.5),  # not in order of name
        ([(6.5, "c.wav")], "c.wav", 0.5),
        ([(0.5, "a.wav"), (1.5, "b.wav")], "b.wav", 1.5),  # too early for a sequence
        ([(0.5, "a.wav"), (1.5, "a.wav"), (1, "b.wav"), (3, "b.wav")], "b.wav", 1),
    ],
)
def test_without_offsets_the_lengths_of_the_files_place_a_row(rows, file, begin):
    record({"a.wav": 2, "b.wav": 4, "c.wav": 1})
    placement = Placement(table(rows))
    assert begins(placement, file)[0] == begin
    settled = placement.whole_table(Path("a.wav"))
    assert settled.of(Path(file))[0].begin == begins(Placement(settled), file)[0] == begin


@pytest.mark.parametrize(
    ("lengths", "cause"),
    [({"c.wav": 4}, "length of a.wav"), ({"a.wav": 2, "b.wav": 1, "c.wav": 4}, "several ways")],
)
def test_a_sequence_that_cannot_be_told_says_why(lengths, cause):
    record(lengths)
    placed = Placement(table([(0.5, "a.wav"), (3.5, "c.wav")])).of(Path("c.wav"))
    assert (placed.rows, cause in placed.doubt) == ((), True)


def test_a_row_with_a_blank_offset_follows_the_others_of_its_file():
    rows = [(2.5, "b.wav,0.5"), (3, "b.wav,")]
    assert begins(Placement(table(rows, "Begin.File,File.Offset..s.")), "b.wav") == [0.5, 1]


def test_a_table_of_other_recordings_is_refused():
    with pytest.raises(WorkbenchError, match=r"it is for z\.wav"):
        Placement(table([(1, "z.wav")])).of(record({"a.wav": 1})[0])

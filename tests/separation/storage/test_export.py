import errno
import hashlib
import json

import numpy as np
import pytest
import soundfile

from tests.separation.stand_in import RATE, separated
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.separation.storage.export import ResultsExist, save_stems


@pytest.fixture
def separation(tmp_path):
    return separated(tmp_path / "sea.wav", start=0.25, end=0.75, band=(100, 3000))


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "stems"


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def add_figure(draft):
    (draft / "figure.png").write_text("figure")


def test_the_record_describes_the_stems_beside_it(separation, folder, tmp_path):
    save_stems(separation, folder, extra=add_figure)
    record = json.loads((folder / "separation.json").read_bytes())
    checksum = hashlib.sha256((tmp_path / "sea.wav").read_bytes()).hexdigest()
    assert record["format_version"] == 3
    assert record["input"] == {
        "name": "sea.wav",
        "sha256": checksum,
        "sample_rate": RATE,
        "files": [],
    }
    assert list(record["excerpt"].values()) == [1, 2000, 6000, 0.25, 0.75, [100, 3000]]
    assert (record["method"], record["settings"]) == ("halves", {"share": 0.5})
    assert record["diagnostics"]["values"] == {"peak": 1, "undefined": None}
    assert record["diagnostics"]["plots"][0]["y"] == [None, 3]
    assert record["attachments"] == ["figure.png"]
    for entry, stem in zip(record["stems"], separation.stems, strict=True):
        samples, rate = soundfile.read(folder / entry["file"], dtype="float32")
        assert (entry["name"], rate) == (stem.name, RATE)
        np.testing.assert_array_equal(samples, stem.samples)


def test_any_stem_name_is_kept_in_the_record_and_made_safe_on_disk(folder, tmp_path):
    save_stems(separated(tmp_path / "sea.wav", names=("../é", "Background")), folder)
    stems = json.loads((folder / "separation.json").read_bytes())["stems"]
    assert [stem["name"] for stem in stems] == ["../é", "Background", "background"]
    assert [stem["file"] for stem in stems] == ["_é.wav", "Background.wav", "background (2).wav"]


def test_results_are_not_overwritten_unasked(separation, folder):
    folder.mkdir()
    before = contents(save_stems(separation, folder))
    with pytest.raises(ResultsExist):
        save_stems(separation, folder)
    assert contents(folder) == before


def test_overwriting_replaces_the_old_results_and_nothing_else(separation, folder):
    save_stems(separation, folder, extra=add_figure)
    (folder / "notes.txt").write_text("mine")
    save_stems(separated(folder / "own.wav", names=("a", "b")), folder, overwrite=True)
    expected = {"a.wav", "b.wav", "background.wav", "separation.json", "notes.txt", "own.wav"}
    assert set(contents(folder)) == expected


@pytest.mark.parametrize("earlier_stem", [False, True])
def test_the_recording_is_never_replaced(separation, folder, earlier_stem):
    folder.mkdir()
    if earlier_stem:
        save_stems(separation, folder)
    again = separated(folder / "first.wav")
    before = contents(folder)
    with pytest.raises(WorkbenchError, match=r"first\.wav"):
        save_stems(again, folder, overwrite=True)
    assert contents(folder) == before


def test_an_edited_record_cannot_remove_files_elsewhere(separation, folder, tmp_path):
    record = save_stems(separation, folder, extra=add_figure) / "separation.json"
    record.write_text(record.read_text().replace("figure.png", "../thesis.txt"))
    (tmp_path / "thesis.txt").write_text("mine")
    save_stems(separation, folder, overwrite=True)
    assert (tmp_path / "thesis.txt").read_text() == "mine"


def test_a_damaged_record_stops_overwriting(separation, folder):
    (save_stems(separation, folder) / "separation.json").write_text("{")
    with pytest.raises(WorkbenchError, match="damaged"):
        save_stems(separation, folder, overwrite=True)


def test_a_full_disk_keeps_the_earlier_results(separation, folder):
    def full(draft):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = contents(save_stems(separation, folder, extra=add_figure))
    with pytest.raises(WorkbenchError, match="no space left"):
        save_stems(separation, folder, overwrite=True, extra=full)
    assert contents(folder) == before


def test_cancelling_leaves_nothing(separation, folder, tmp_path):
    def cancel(done):
        if done > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        save_stems(separation, folder, progress=cancel)
    assert set(contents(tmp_path)) == {"sea.wav"}

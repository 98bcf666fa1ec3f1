import os
import re
import stat
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.platforms import not_on_windows
from workbench.core.errors import WorkbenchError
from workbench.core.files import atomic_file, atomic_folder, resource, safe_names, write_text


def texts(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_missing_resource_is_named():
    with pytest.raises(WorkbenchError, match=r"gone\.svg is missing"):
        resource("gone.svg")


def test_safe_names_keep_what_they_can():
    names = ["Ψ 1", "a/b", "A:B", "", "..", "nul", "COM1.x"]
    assert safe_names(names) == [
        "Ψ 1",
        "a_b",
        "A_B (2)",
        "unnamed",
        "unnamed (2)",
        "_nul",
        "_COM1.x",
    ]


@given(st.lists(st.text('aA. /\\:*?"<>|\0\né') | st.sampled_from(["a", "A", "a (2)", "𠀀" * 99])))
def test_safe_names_are_legal_and_distinct(names):
    safe = safe_names(names)
    assert len({name.casefold() for name in safe}) == len(names)
    assert not any(re.search(r'[<>:"/\\|?*\x00-\x1f]|[ .]$|^\.', name) for name in safe)
    assert all(len(f"{name}.wav".encode()) <= 255 for name in safe)


def test_text_is_written_as_given_in_utf_8(tmp_path):
    write_text(tmp_path / "new" / "a.txt", "é\n")
    assert (tmp_path / "new" / "a.txt").read_bytes() == b"\xc3\xa9\n"


def test_an_interrupted_file_leaves_the_old_one(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_file(tmp_path / "a") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert texts(tmp_path) == {"a": "old"}


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(WorkbenchError, match=r"Cannot write .*a\.txt"):
        write_text(tmp_path / "file" / "a.txt", "")


def test_the_current_folder_can_be_filled(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine").write_text("mine")
    with atomic_folder(Path()) as draft:
        (draft / "a").write_text("new")
    assert texts(tmp_path) == {"mine": "mine", "a": "new"}


def test_a_file_in_the_way_undoes_the_swap(tmp_path):
    for name in "ab":
        (tmp_path / name).write_text("old")
    with (
        pytest.raises(WorkbenchError, match="b is in the way"),
        atomic_folder(tmp_path, replacing=[tmp_path / "a"]) as draft,
    ):
        for name in "ab":
            (draft / name).write_text("new")
    assert texts(tmp_path) == {"a": "old", "b": "old"}


@not_on_windows("a folder cannot be opened to sync it")
@pytest.mark.parametrize("name", ["file", "new folder", "."])
def test_the_folder_is_synced_once_it_holds_the_new_name(tmp_path, monkeypatch, name):
    listings = []

    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            listings.append(os.listdir(descriptor))  # noqa: PTH208

    monkeypatch.setattr(os, "fsync", fsync)
    if name == "file":
        write_text(tmp_path / name, "")
    else:
        with atomic_folder(tmp_path / name) as draft:
            (draft / "a").touch()
    assert ("a" if name == "." else name) in listings[-1]

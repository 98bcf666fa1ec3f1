"""Faults of Windows that neither Linux nor Wine has, injected as Python raises them there."""

import errno
import os
import shutil
from pathlib import Path

import pytest

from workbench.core import errors, files
from workbench.core.errors import WorkbenchError

MEASURE = "measure", "sea.wav", "bay.wav", "--out", "out"


@pytest.fixture(autouse=True)
def windows(stereo, monkeypatch):
    shutil.copy("sea.wav", "bay.wav")
    monkeypatch.setattr(errors, "_ON_WINDOWS", True)
    monkeypatch.setattr(files, "_RENAME_WAITS", (0, 0))


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def open_in_excel(patch, table):
    """It can be read, but not written, and neither it nor a folder above it can be moved."""
    table = Path(table).absolute()

    def replace(source, target, original=Path.replace):
        if table.is_relative_to(source.absolute()) or table == target.absolute():
            raise PermissionError(errno.EACCES, "Access is denied", str(source), None, str(target))
        return original(source, target)

    def open_file(path, mode="r", *arguments, original=Path.open, **options):
        if path.absolute() == table and mode not in ("r", "rb"):
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return original(path, mode, *arguments, **options)

    patch.setattr(Path, "replace", replace)
    patch.setattr(Path, "rename", replace)
    patch.setattr(Path, "open", open_file)


def test_saving_over_an_open_table_names_it_and_keeps_it(monkeypatch):
    table = Path("tables/calls.csv")
    files.write_text(table, "old")
    open_in_excel(monkeypatch, table)
    with pytest.raises(WorkbenchError, match=r"calls\.csv: access is denied\. If .* Excel"):
        files.write_text(table, "new")
    assert contents("tables") == {table: b"old"}


def test_a_file_that_is_held_for_a_moment_is_waited_for(monkeypatch):
    refusals = [PermissionError(errno.EACCES, "Access is denied")] * 2

    def replace(source, target, original=Path.replace):
        if refusals:
            raise refusals.pop()
        return original(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    files.write_text(Path("a.csv"), "new")
    assert Path("a.csv").read_text() == "new"


@pytest.mark.parametrize("table", ["out/sea/clicks.csv", "out/all-files.csv"])
def test_a_run_names_the_open_table_and_keeps_the_results_around_it(run, monkeypatch, table):
    table = Path(table)
    assert run(*MEASURE).exit_code == 0
    beside = {path: data for path, data in contents("out").items() if path.parent == table.parent}
    beside.pop(Path("out/results.sqlite"), None)
    again = *MEASURE, "--channel", "2", "--overwrite"
    with monkeypatch.context() as patch:
        open_in_excel(patch, table)
        result = run(*again)
    assert result.exit_code == 1 and f"{table}: permission denied. If it is open" in result.stderr
    assert table in beside and beside.items() <= contents("out").items()
    assert run(*again).exit_code == 0 and not beside.items() <= contents("out").items()


def test_a_path_that_is_too_long_is_named_and_the_other_files_are_done(run, monkeypatch):
    long = "x" * (255 - len(str(Path("out").absolute())))
    shutil.copy("sea.wav", f"{long}.wav")

    def replace(source, target, original=Path.replace):
        if len(os.fspath(target.absolute())) > 247:
            words = "The system cannot find the path specified"
            raise FileNotFoundError(errno.ENOENT, words, str(source), None, str(target))
        return original(source, target)

    monkeypatch.setattr(Path, "rename", replace)
    result = run("separate", f"{long}.wav", "sea.wav", "--out", "out")
    assert result.exit_code == 1
    assert long in result.stderr and "a path of 256 characters" in result.stderr
    assert [path.name for path in Path("out").iterdir()] == ["sea"]

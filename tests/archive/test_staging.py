import shutil
from itertools import count
from pathlib import Path

import pytest

from tests.archive.deployment import contents
from workbench.archive.staging import drafts_folder, publish, sweep
from workbench.core.errors import WorkbenchError

OLD = {"a.wav": b"old", "b.wav": b"old", "record": b"old"}
NEW = {"a.wav": b"new", "c.wav": b"new", "record": b"new"}


def fill(folder, files):
    folder.mkdir(parents=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


def overwrite(out, own):
    folder = fill(out / "sea", OLD | own)
    with drafts_folder(out) as drafts:
        publish(fill(drafts / "job", NEW), folder, [folder / name for name in OLD], "record")


def test_a_sweep_takes_the_drafts_of_a_dead_run_and_leaves_those_of_a_live_one(tmp_path):
    with drafts_folder(tmp_path) as live:
        fill(live / "job", NEW)
        fill(tmp_path / f".{'0' * 12}.partial", {"lock-works": b"", "a.wav": b"half"})
        of_the_window = fill(tmp_path / f".{'1' * 12}.partial", NEW)
        sweep(tmp_path)
        assert set(tmp_path.iterdir()) == {live, of_the_window}
        assert contents(live / "job") == NEW


def test_a_kill_between_the_two_moves_of_an_overwrite_loses_nothing(tmp_path, monkeypatch):
    def rename(source, target, original=Path.rename):
        if source.name == "job":  # what a kill would leave, less the lock
            shutil.copytree(tmp_path / "out", tmp_path / "killed", ignore=lambda *_: ["lock"])
        return original(source, target)

    monkeypatch.setattr(Path, "rename", rename)
    overwrite(tmp_path / "out", {})
    sweep(tmp_path / "killed")
    assert contents(tmp_path / "killed") == {f"sea/{name}": data for name, data in OLD.items()}
    assert contents(tmp_path / "out/sea") == NEW


@pytest.mark.parametrize("locked", range(6))
def test_a_locked_file_leaves_the_old_result_as_it_was(tmp_path, monkeypatch, locked):
    def rename(source, target, original=Path.rename, moves=count()):  # noqa: B008
        if next(moves) == locked:
            raise PermissionError(13, "Permission denied")
        return original(source, target)

    monkeypatch.setattr(Path, "rename", rename)
    monkeypatch.setattr("workbench.core.files._RENAME_WAITS", ())  # Windows would try again
    with pytest.raises(WorkbenchError, match="permission denied"):
        overwrite(tmp_path, {"notes.txt": b"mine"})
    assert contents(tmp_path / "sea") == OLD | {"notes.txt": b"mine"}


def test_a_file_of_the_users_is_never_replaced(tmp_path):
    with pytest.raises(WorkbenchError, match="in the way"):
        overwrite(tmp_path, {"c.wav": b"mine"})
    assert contents(tmp_path / "sea") == OLD | {"c.wav": b"mine"}

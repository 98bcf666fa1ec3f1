import csv
import os
import shutil
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.archive.deployment import contents, is_whole, record
from workbench.archive.running import run_archive
from workbench.archive.tasks import Measuring, Separating
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.measuring.plan import MeasurePlan
from workbench.separation.model.recipe import Recipe

pytestmark = pytest.mark.usefixtures("deployment")

STEMS = Separating(Recipe.named())
TABLES = Measuring(MeasurePlan(), {})
NORTH = Path("out/north/a")


def run(task=STEMS, out="out", **options):
    """The numbers done, skipped, conflicting and failed."""
    report = run_archive([Path("in")], Path(out), task, **options)
    return tuple(map(len, (report.done, report.skipped, report.conflicting, report.failed)))


def listed():
    with Path("out/all-files.csv").open(encoding="utf-8-sig") as file:
        return [row["file"] for row in csv.DictReader(file) if not row["problem"]]


@pytest.mark.parametrize("task", [STEMS, TABLES])
def test_running_again_opens_no_recording_and_writes_nothing(task, monkeypatch):
    assert run(task) == (2, 0, 0, 0)
    times = {path: path.stat().st_mtime_ns for path in Path("out").rglob("*")}
    monkeypatch.delattr("workbench.audio.recording.open_decoder")
    assert run(task) == (0, 2, 0, 0)
    assert {path: path.stat().st_mtime_ns for path in Path("out").rglob("*")} == times


def test_a_copy_is_the_same_recording_and_other_samples_are_not():
    run()
    os.utime("in/south/a.WAV", (1, 1))
    record(Path("in/north/a.wav"), seed=9)
    before = contents("out")
    assert run() == (0, 1, 1, 0) and contents("out") == before
    assert run(overwrite=True) == (1, 1, 0, 0) and contents("out") != before


@pytest.mark.parametrize(
    "change", [{"end": 0.2}, {"band": (1e3, 5e3)}, {"recipe": Recipe.named(sources=1)}]
)
def test_other_settings_replace_results_only_when_asked_and_never_the_users_files(change):
    run()
    (NORTH / "notes.txt").write_text("a calf")
    assert run(replace(STEMS, **change)) == (0, 0, 2, 0)
    assert run(replace(STEMS, **change), overwrite=True) == (2, 0, 0, 0)
    run(replace(STEMS, **change), out="fresh")
    assert contents("out") == contents("fresh") | {"north/a/notes.txt": b"a calf"}


@pytest.mark.parametrize(
    ("task", "harm"),
    [
        (STEMS, lambda: (NORTH / "clicks.wav").unlink()),
        (STEMS, lambda: os.truncate(NORTH / "clicks.wav", 1000)),
        (STEMS, lambda: (NORTH / "separation.json").unlink()),
        (TABLES, lambda: os.truncate(NORTH / "clicks.csv", 0)),
        (TABLES, lambda: (NORTH / "calls.npz").unlink()),
    ],
)
def test_a_missing_or_short_file_is_made_again(task, harm):
    run(task)
    whole = contents(NORTH)
    harm()
    assert run(task) == (1, 1, 0, 0) and contents(NORTH) == whole


def test_a_table_corrected_by_hand_is_kept():
    run(TABLES)
    table = NORTH / "clicks.csv"
    table.write_bytes(header := table.read_bytes().splitlines(keepends=True)[0])
    assert run(TABLES) == (0, 2, 0, 0)
    assert b"north" not in Path("out/all-clicks.csv").read_bytes()
    assert run(Measuring(MeasurePlan(rocca=True), {})) == (1, 0, 1, 0)
    assert table.read_bytes() == header


def test_names_stay_as_files_come_and_go():
    run()
    record(Path("in/north/a.flac"), seed=3)
    record(Path("in/north/a/inner.wav"), seed=4)
    assert run() == (2, 2, 0, 0)
    Path("in/north/a.wav").unlink()
    assert run() == (0, 3, 0, 0)


@pytest.mark.parametrize("out", ["in", "in/results"])
def test_stems_are_not_taken_for_recordings(out):
    run(out=out)
    assert run(out=out) == (0, 2, 0, 0)
    assert run(out="elsewhere") == (2, 0, 0, 0)


def test_totals_follow_the_archive_and_hold_all_its_results():
    run(TABLES)
    assert listed() == ["north/a.wav", "south/a.WAV"]
    Path("out/by-hour.csv").unlink()
    run(TABLES)
    assert Path("out/by-hour.csv").exists()
    shutil.move("in/south", "in/west")
    run(TABLES)
    assert listed() == ["north/a.wav", "west/a.WAV"]
    record(Path("in/new.wav"), seed=5)
    assert run(Measuring(MeasurePlan(end=0.2), {})) == (1, 0, 2, 0)
    assert listed() == ["new.wav", "north/a.wav", "west/a.WAV"]


def test_the_list_of_files_gives_the_cause_for_a_broken_one_until_it_is_mended():
    Path("in/broken.wav").write_text("not sound")
    assert run(TABLES) == (2, 0, 0, 1)
    with Path("out/all-files.csv").open(encoding="utf-8-sig") as file:
        *_, row = csv.DictReader(file)
    assert (row["file"], row["whistles"]) == ("broken.wav", "") and "broken.wav" in row["problem"]
    written = Path("out/all-files.csv").stat().st_mtime_ns
    run(TABLES)
    assert Path("out/all-files.csv").stat().st_mtime_ns == written
    record(Path("in/broken.wav"), seed=5)
    run(TABLES)
    assert listed() == ["broken.wav", "north/a.wav", "south/a.WAV"]


def test_a_broken_file_is_named_with_its_folder():
    Path("in/north/a.wav").write_text("not sound")
    report = run_archive([Path("in")], Path("out"), STEMS)
    assert str(Path("north/a.wav")) in report.failed[0].messages[0]
    assert str(report) == "1 done, 1 failed."


def test_space_is_checked_before_any_work(monkeypatch):
    run(out="trial")
    needed = sum(map(len, contents("trial").values()))
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=needed - 1))
    with pytest.raises(WorkbenchError, match="not enough space"):
        run()
    assert not Path("out").exists()
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=2 * needed))
    assert run() == (2, 0, 0, 0)


def test_cancelling_keeps_what_is_finished_and_nothing_else():
    def watch(status):
        if status.stage == "Working" and status.share > 0.7:
            raise Cancelled

    with pytest.raises(Cancelled):
        run(watch=watch)
    assert [path.name for path in Path("out").iterdir()] == ["north"] and is_whole(NORTH)


def test_a_copy_counts_once_and_a_compressed_recording_is_named():
    shutil.copy("in/north/a.wav", "in/north/a - Copy.wav")
    for name in ("in/north/a.sud", "in/north/b.SUD"):
        Path(name).write_bytes(b"stand-in" * 99)
    for _ in range(2):
        report = run_archive([Path("in")], Path("out"), TABLES)
        assert (
            "north/a - Copy.wav: Left out of the totals, as a copy of north/a.wav."
            in report.notices
        )
        ((message,),) = (one.messages for one in report.failed)
        assert "b.SUD" in message
        assert "SoundTrap Host" in message
        with Path("out/all-files.csv").open(encoding="utf-8-sig") as file:
            counted = [row["file"] for row in csv.DictReader(file) if not row["problem"]]
        assert counted == ["north/a.wav", "south/a.WAV"]

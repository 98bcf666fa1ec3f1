"""A folder of results as recordings move, clocks are corrected, and tables are changed by hand."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

from tests.review.generated import RATE, line, table
from tests.support import tone, wav
from workbench.archive.totals import plot
from workbench.cataloguing.catalogued import catalogue_results
from workbench.cli.measure import measure
from workbench.measuring import plan
from workbench.review.deployment import open_deployment
from workbench.review.steps import Step

NAME = "bay_20240601_060000"
OWN = Path("o", NAME, "whistles.csv")


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(plot, "save_plot", lambda *_: None)


def record(path, seed=0):
    """Three arches, which begin 0.2, 1.0 and 1.8 s into the file."""
    samples = np.random.default_rng(seed).normal(0, 0.002, int(2.5 * RATE))
    bend = np.sin(np.pi * np.arange(RATE // 2) / (RATE // 2))
    for start, low in ((0.2, 5000), (1.0, 7000), (1.8, 6000)):
        arch = tone(low + (low - 2000) * bend, 0.5, RATE, 0.1) * np.minimum(10 * bend, 1)
        samples[round(start * RATE) :][: len(arch)] += arch
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    wav(Path(path), samples, RATE)


def run(*words, out="o", status=0):
    done = CliRunner().invoke(measure, [*words, "--out", out], catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.output


@pytest.fixture
def measured():
    record(f"dep/{NAME}.wav")
    run("dep")


@pytest.fixture
def no_measuring(monkeypatch):
    return lambda: monkeypatch.delattr(plan.MeasurePlan, "run")


def counts():
    """The whistles in the totals, in the review and in the catalogue."""
    reviewed = open_deployment(Path("o")).calls.whistles()
    return (
        len(table(Path("o/all-whistles.csv"))),
        len(reviewed),
        len(catalogue_results(Path("o")).rows),
    )


def reject_first():
    deployment = open_deployment(Path("o"))
    Step(deployment, "Ana").judge(deployment.calls.whistles()[:1], "rejected").do()


@pytest.mark.parametrize("new", [f"june/{NAME}.wav", "bay_20240701_060000.wav"])
def test_a_recording_that_is_moved_or_renamed_keeps_its_verdicts_and_counts_once(measured, new):
    reject_first()
    Path("dep/june").mkdir()
    Path(f"dep/{NAME}.wav").rename(f"dep/{new}")
    run("dep")
    assert counts() == (2, 2, 2)
    assert {row["file"] for row in table(Path("o/all-whistles.csv"))} == {new}


def test_running_again_on_fewer_files_keeps_them_all_in_the_totals(measured):
    record("dep/bay_20240601_070000.wav", seed=1)
    run("dep/bay_20240601_070000.wav")
    assert counts() == (6, 6, 6)
    Path(f"dep/{NAME}.wav").unlink()
    run("dep")
    assert counts() == (6, 6, 6)


def test_each_site_keeps_its_clock_and_correcting_it_needs_no_measuring(no_measuring):
    def hours():
        return [row["hour"][11:] for row in table(Path("o/by-hour.csv"))]

    for seed, (site, offset) in enumerate({"north": "3600", "south": "-7200"}.items()):
        record(f"dep/{site}/{NAME}.wav", seed)
        run(f"dep/{site}", "--clock-offset", offset, out=f"o/{site}")
    record("dep/north/bay_20240601_080000.wav", seed=2)
    assert "keeps the clock that was set" in run("dep")
    assert hours() == ["04:00:00", "07:00:00", "09:00:00"]
    no_measuring()
    run("dep", "--zone", "UTC")
    assert hours() == ["04:00:00+00:00", "07:00:00+00:00", "09:00:00+00:00"]
    run("dep", "--clock-offset", "0")
    assert hours() == ["06:00:00+00:00", "08:00:00+00:00"]
    assert table(Path("o/south", NAME, "whistles.csv"))[0]["clock_time"][11:16] == "06:00"


def test_a_calibration_and_contour_files_are_added_without_measuring(measured, no_measuring):
    no_measuring()
    run("dep", "--rocca")
    run("dep", "--calibration", "170")
    run("dep", "--artwarp")
    for row in table(Path("o/all-whistles.csv")) + table(OWN):
        assert float(row["level_db_re_1upa"]) == pytest.approx(
            float(row["level_db"]) + 170, abs=0.01
        )
    assert len(list(Path("o", NAME).glob("*/whistle_*"))) == 6


def lines(path):
    return path.read_text().splitlines()


@pytest.mark.parametrize(
    ("saved", "encoding"),
    [
        (lambda text: text, "utf-8"),
        (lambda text: f"Checked by Zoë\n{text}\n", "cp1252"),
        (lambda text: text.replace(",", ";").replace(".", ",") + "\n;;;\n", "utf-8-sig"),
        (lambda text: text.replace(",", "\t"), "utf-16"),
    ],
    ids=["no last newline", "a title", "decimal commas", "tabs"],
)
def test_a_row_deleted_by_hand_stays_deleted(measured, saved, encoding):
    OWN.write_text(saved("\n".join(lines(OWN)[:-1])), encoding)
    changed = OWN.read_bytes()
    assert "1 deleted row and 0 changed numbers" in run("dep")
    assert "changed by hand" in run("dep", "--rocca", status=1)
    assert (counts(), OWN.read_bytes()) == ((2, 2, 2), changed)
    run("dep", "--rocca", "--overwrite")
    assert counts() == (3, 3, 3)


def test_a_corrected_digit_counts_and_is_never_overwritten(measured):
    header, first, *rest = lines(OWN)
    cells = first.split(",")
    cells[header.split(",").index("inflections")] = "7"
    OWN.write_text("\r\n".join([header, ",".join(cells), *rest, ""]), newline="")
    run("dep", "--rocca", status=1)
    assert "1 changed number" in run("dep")
    assert [table(one)[0]["inflections"] for one in (OWN, Path("o/all-whistles.csv"))] == ["7"] * 2


def test_a_changed_heading_is_named_and_drops_nothing(measured):
    OWN.write_text(OWN.read_text().replace("whistle,", "call,", 1))
    found = catalogue_results(Path("o"))
    assert len(found.rows) == 3
    assert "whistles.csv" in found.notices[0]


def test_totals_that_were_changed_by_hand_are_named_and_kept(measured):
    path = Path("o/all-whistles.csv")
    path.write_text("\n".join(lines(path)[:2]))
    assert "all-whistles.csv was changed by hand" in catalogue_results(Path("o")).notices[0]
    reject_first()
    assert "all-whistles (2).csv" in run("dep")
    assert [len(table(one)) for one in (path, path.with_stem("all-whistles (2)"))] == [1, 2]
    run("dep", "--overwrite")
    assert [len(table(one)) for one in Path("o").glob("all-whistles*")] == [2]


def test_a_copy_of_the_results_is_not_taken_to_be_changed(measured):
    shutil.copytree("o", "copy", copy_function=shutil.copyfile)
    assert open_deployment(Path("copy")).notices == []


def test_rejections_hold_after_measuring_from_a_moment_later(measured):
    deployment = open_deployment(Path("o"))
    step = Step(deployment, "Ana").judge(deployment.calls.whistles(), "rejected")
    step.draw(0, [line(2.35, 2.45, 3000, 3500)]).do()
    run("dep", "--start", "0.002", "--end", "2.33", "--overwrite")
    assert counts() == (0, 0, 0)


def test_results_of_other_settings_are_marked_in_the_totals(measured):
    record("dep/bay_20240601_070000.wav", seed=1)
    said = run("dep", "--set", "calls.least_confidence=0.4", status=1)
    assert "2 detectors" in said
    for name in ("all-whistles", "by-hour", "all-files"):
        assert len({row["detector"] for row in table(Path(f"o/{name}.csv"))}) == 2

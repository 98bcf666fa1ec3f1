"""Results, reviews and catalogues that released versions wrote."""

import shutil

import pytest

from tests.archive.deployment import contents
from tests.review.generated import table
from tests.support import ROOT
from workbench.archive.running import run_archive
from workbench.archive.tasks import Measuring
from workbench.archive.totals import plot
from workbench.archive.totals.update import follow_verdicts
from workbench.cataloguing.catalogued import catalogue_results
from workbench.core.errors import WorkbenchError
from workbench.measuring.plan import MeasurePlan
from workbench.review.deployment import open_deployment
from workbench.review.precision import stored_samples
from workbench.review.steps import Step
from workbench.store import upgrade

STORED = ROOT / "tests/stored"
TOTALS = "all-whistles.csv", "all-trains.csv", "all-clicks.csv", "by-hour.csv"


@pytest.fixture(autouse=True)
def no_plot(monkeypatch):
    monkeypatch.setattr(plot, "save_plot", lambda *_: None)


@pytest.fixture
def season(tmp_path):
    """Of version 0.2, with verdicts, a mended and a drawn contour, a sample and named types."""
    return shutil.copytree(STORED / "2-more/season", tmp_path / "season") / "results"


def types_of(results):
    found = catalogue_results(results)
    return found.catalogue.names(found.rows)


def assert_same_rows(old, new):
    for before, after in zip(table(old), table(new), strict=True):
        for name, text in before.items():
            if text and text != after[name]:
                assert float(after[name]) == pytest.approx(float(text), rel=1e-4, abs=0.011), name


def test_the_totals_and_types_are_those_that_the_release_gave(season):
    before = contents(season)
    assert types_of(season) == [
        row["type"].lstrip("'") for row in table(season.parent / "types.csv")
    ]
    assert any("kept in" in notice for notice in follow_verdicts(season))
    for name in (*TOTALS, "precision.csv"):
        assert_same_rows(season / "earlier-totals" / name, season / name)
    changed = {
        name.split("/")[-1]
        for name, data in contents(season).items()
        if before.get(name, data) != data
    }
    assert not changed & {"review.sqlite", "catalogue.sqlite", "whistles.csv", "contours.csv"}


def test_overwriting_measures_again_and_keeps_the_verdicts_and_types(season):
    def run(**options):
        return run_archive([season.parent / "sound"], season, Measuring(MeasurePlan()), **options)

    def judged():
        return [
            (r["file"], round(float(r["start_s"]), 1), r["verdict"])
            for r in table(season / TOTALS[0])
        ]

    report, before, types = run(), judged(), types_of(season)
    assert (len(report.skipped), report.complete) == (2, True)
    assert any("Measure them again, with --overwrite" in one for one in report.notices)
    shutil.rmtree(next(season.glob("bay*")))
    assert any("2 detectors" in one for one in run().notices)
    report = run(overwrite=True)
    assert (len(report.done), judged(), types_of(season)) == (1, before, types)
    assert not any("release" in one or "detectors," in one for one in report.notices)


@pytest.mark.parametrize("step", ["upgrade_verdicts", "upgrade_samples", "upgrade_catalogue"])
def test_an_upgrade_that_is_cut_short_is_done_again(season, step, monkeypatch):
    whole, real = shutil.copytree(season, season.with_name("whole")), getattr(upgrade, step)

    def dying(*arguments, **options):
        real(*arguments, **options)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(upgrade, step, dying)
        open_deployment(season)
    cut, uncut = open_deployment(season), open_deployment(whole)
    assert cut.calls.verdict.counts() == uncut.calls.verdict.counts()
    assert (stored_samples(cut.store), types_of(season)) == (
        stored_samples(uncut.store),
        types_of(whole),
    )


def test_a_folder_that_cannot_be_written_opens_whole_and_refuses_verdicts(season):
    verdicts = open_deployment(shutil.copytree(season, season.with_name("copy"))).calls.verdict
    (season / "results.sqlite-journal").mkdir()  # which SQLite then cannot make, even as root
    deployment = open_deployment(season)
    assert deployment.calls.verdict.counts() == verdicts.counts()
    with pytest.raises(WorkbenchError, match="Cannot write"):
        Step(deployment, "Ana").judge([0], "rejected").do()


def test_an_earlier_review_that_is_damaged_stops_the_counting(season):
    (season / "review.sqlite").write_bytes(b"no database" * 100)
    assert "review.sqlite" in open_deployment(season).notices[0]
    for count in (follow_verdicts, catalogue_results):
        with pytest.raises(WorkbenchError, match=r"review\.sqlite"):
            count(season)


@pytest.mark.parametrize("change", [("whistle,", "A title\nwhistle,"), ("whistle,", "call,")])
def test_a_title_or_a_changed_heading_drops_no_whistle(season, change):
    before, path = types_of(season), next(season.glob("bay*/whistles.csv"))
    path.write_text(path.read_text().replace(*change, 1))
    assert types_of(season) == before


def test_rows_deleted_from_earlier_totals_are_named(season):
    path = season / "all-whistles.csv"
    path.write_bytes(b"".join(path.read_bytes().splitlines(keepends=True)[:-1]))
    assert any("all-whistles.csv was changed" in one for one in catalogue_results(season).notices)


def test_a_measurement_of_version_2_is_added_up(tmp_path):
    shutil.copytree(STORED / "2/measured", tmp_path / "sea")
    assert "with whistles: 1, and with click trains: 1" in follow_verdicts(tmp_path)[-1]


def test_a_review_of_results_by_the_first_release_opens(tmp_path):
    deployment = open_deployment(shutil.copytree(STORED / "2/review", tmp_path / "r"))
    calls = deployment.calls
    (notice,) = deployment.notices
    assert notice.startswith("Another release measured 1 of")
    assert [(calls.kind[row], calls.verdict[row]) for row in range(len(calls))] == [
        ("whistle", "accepted"),
        ("boat", "rejected"),
        ("whistle", "replaced"),
        ("train", "accepted"),
        ("whistle", "drawn"),
    ]
    assert calls.reviewer[0] == "A. Tester"
    assert deployment.contour(4).end == pytest.approx(1.5, abs=0.01)
    (sample,) = stored_samples(deployment.store)
    assert (len(sample.rows(deployment)), *sample.cells()[6:10]) == (4, 4, 4, 3, 0.75)

import shutil
import sqlite3
from contextlib import closing

import pytest

from tests.listening.tones import spoil, tone_test
from workbench.core.errors import WorkbenchError
from workbench.listening.plan import read_plan
from workbench.listening.schedule import schedule
from workbench.listening.store import design_of, open_session, read_ratings


@pytest.fixture
def folder(tmp_path):
    return tone_test(tmp_path / "test #1", "dcr5", sets=2)


def rate(folder, name, *points):
    plan = read_plan(folder)
    session = open_session(folder, plan, design_of(folder, plan), name)
    for point in points:
        session.record([point], 1.5, "=fine")
    return session


def given(*folders):
    return [(row.listener_name, row.score) for row in read_ratings(folders).rows]


def contents(folder):
    return {file: file.read_bytes() for file in (folder / "ratings").iterdir()}


def test_a_listener_resumes_by_name_with_the_stored_seed_and_order(folder):
    first = rate(folder, "../Ann  Lee", 5)
    assert rate(folder, " ../ann lee") == first
    assert first.trials == schedule(read_plan(folder), first.listener.seed)
    ratings = read_ratings([folder])
    assert [(row.seconds, row.comment, row.trial) for row in ratings.rows] == [(1.5, "=fine", 1)]
    assert "1 of 4" in ratings.notices[0]


def test_copies_merge_and_the_one_further_along_wins(folder, tmp_path):
    rate(folder, "Ann", 5)
    copy = shutil.copytree(folder, tmp_path / "laptop")
    rate(copy, "Ann", 4)
    rate(folder, "Bo", 1)
    before = contents(folder)
    expected = [("Ann", 5), ("Ann", 4), ("Bo", 1)]
    assert given(folder, copy, folder) == given(copy, folder) == expected
    assert contents(folder) == before


def test_copies_that_went_different_ways_and_namesakes_are_reported(folder, tmp_path):
    rate(folder, "Ann", 5)
    copy = shutil.copytree(folder, tmp_path / "laptop")
    for place, point in ((folder, 4), (copy, 3)):
        rate(place, "Ann", point)
        rate(place, "Bo", 1)
    assert given(copy, folder) == [("Ann", 5), ("Ann", 4), ("Bo", 1), ("Bo", 1)]
    notices = " ".join(read_ratings([copy, folder]).notices)
    assert "“Ann” went on in two copies" in notices
    assert "2 listeners began under the name “Bo”" in notices


def test_answers_to_a_changed_sound_are_never_pooled(folder):
    rate(folder, "Ann", 5)
    spoil(folder / "median.wav")
    assert "have changed" in read_ratings([folder]).notices[0]
    with pytest.raises(WorkbenchError, match="changed since “Ann” began"):
        rate(folder, "Ann")
    rate(folder, "Bo", 2)
    assert given(folder) == [("Bo", 2)]
    assert "“Ann” is left out" in read_ratings([folder]).notices[0]


def test_different_tests_and_other_folders_are_refused(folder, tmp_path):
    with pytest.raises(WorkbenchError, match="not a listening test"):
        given(tmp_path)
    other = tone_test(tmp_path / "other", "dcr6")
    rate(folder, "Ann", 5)
    rate(other, "Bo", 6)
    with pytest.raises(WorkbenchError, match="different test"):
        given(folder, other)


@pytest.mark.parametrize(
    ("change", "words"), [("PRAGMA user_version = 99", "newer"), ("DROP TABLE trials", "damaged")]
)
def test_a_newer_or_damaged_file_is_refused_untouched(folder, change, words):
    with closing(sqlite3.connect(rate(folder, "Ann", 5).path)) as database:
        database.execute(change)
    before = contents(folder)
    with pytest.raises(WorkbenchError, match=words):
        given(folder)
    with pytest.raises(WorkbenchError, match=words):
        rate(folder, "Ann")
    assert contents(folder) == before


def test_a_write_cut_short_loses_no_earlier_answer(folder, tmp_path):
    with closing(sqlite3.connect(rate(folder, "Ann", 5).path)) as database:
        database.execute("PRAGMA cache_size = 1")  # so that half a write reaches the file
        database.execute("UPDATE answers SET response = '[1]', comment = zeroblob(500000)")
        cut = shutil.copytree(folder, tmp_path / "after the power cut")
    before = contents(cut)
    assert len(before) == 2
    assert given(cut) == [("Ann", 5)]
    assert contents(cut) == before
    rate(cut, "Ann", 4)
    assert given(cut) == [("Ann", 5), ("Ann", 4)]


def test_two_windows_cannot_answer_one_trial(folder):
    stale = rate(folder, "Ann")
    rate(folder, "Ann", 5)
    with pytest.raises(WorkbenchError, match="another window"):
        stale.record([1], 1)
    assert given(folder) == [("Ann", 5)]

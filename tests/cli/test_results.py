import csv
import html
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from tests.listening.simulated import HOSTILE, simulated
from tests.listening.tones import tone_test
from tests.support import shared_file
from workbench.listening.gathering import gather
from workbench.listening.plan import read_plan
from workbench.listening.store import design_of, open_session
from workbench.listening.tidy import write_tidy
from workbench.listening.webmushra import write_webmushra


def saved(ratings, name="ratings.csv"):
    write_tidy(Path(name), ratings, ())
    return name


def printed(result):
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout, parse_constant=pytest.fail)


def test_a_real_file_of_webmushra_is_read_rightly(run):
    path = shared_file("formats/annotations/webmushra_results.csv")
    rows = gather([path]).rows
    assert (len(rows), len({(row.listener, row.trial) for row in rows})) == (48, 6)
    found = printed(run("results", str(path), str(path), "--json"))
    assert found["ratings"] == 48
    assert [condition["n"] for condition in found["conditions"]] == [3] * 8


def test_json_has_what_the_contract_promises(run):
    name = saved(simulated(reference=[100, 100, 100, 20], a=[40, 50, 60, 0]))
    found = printed(run("results", name, "--json"))
    assert [
        [one[key] for key in ("name", "n", "mean", "sd", "ci95")] for one in found["conditions"]
    ] == [
        ["a", 3, 50, 10, pytest.approx(24.841, abs=1e-3)],
        ["reference", 3, 100, 0, 0],
    ]
    assert "below 90" in found["listeners"][3]["dropped"]
    assert printed(run("results", name, "--json", "--no-screening"))["conditions"][0]["n"] == 4


@pytest.mark.parametrize(
    ("scores", "counts", "notice"),
    [
        ({}, [], "no ratings"),
        ({"a": [50], "b": [60]}, [1, 1], "Only one listener"),
        ({"a": [50, 60], "reference": [0, 0]}, [0, 0], "every listener"),
    ],
)
def test_too_few_ratings_give_a_notice_and_still_a_report(run, scores, counts, notice):
    write_webmushra(Path("mushra.csv"), simulated(**scores))
    result = run("results", "mushra.csv", "--json", "--out", "out")
    conditions = printed(result)["conditions"]
    assert [(one["n"], one["sd"]) for one in conditions] == [(n, None) for n in counts]
    assert notice in result.stderr
    assert notice in Path("out/report.html").read_text("utf-8")


def test_users_text_stays_text_and_comes_back_unchanged(run):
    ratings = simulated(**{name: [10, 20] for name in HOSTILE})
    rows = tuple(
        replace(row, comment=row.condition, listener_name=HOSTILE[1], seconds=1.5)
        for row in ratings.rows
    )
    ratings = replace(ratings, title=HOSTILE[1], rows=rows)
    result = run("results", saved(ratings), "--out", "out")
    page = Path("out/report.html").read_text("utf-8")
    assert all(name.replace("\t", " ") in result.stdout for name in HOSTILE)
    assert all(html.escape(name) in page for name in HOSTILE)
    assert "<b>" not in page
    assert page.count("src=") == page.count('src="data:') == 2
    assert HOSTILE[3] in Path("out/conditions.svg").read_text("utf-8")
    for table in Path("out").glob("*.csv"):
        lines = table.read_text("utf-8").splitlines()
        assert not [cell for row in csv.reader(lines) for cell in row if cell.startswith("=")]
    assert gather([Path("out/ratings.csv")]) == gather([Path("out/mushra.csv")]) == ratings


def test_overlapping_files_count_each_answer_once(run):
    ratings = simulated("abx", "b", a=[[1, 1, 0], [1, 1, 1], [0, 1, 0]])
    parts = [saved(replace(ratings, rows=ratings.rows[n : n + 6]), f"{n}.csv") for n in (0, 3)]
    pooled = printed(run("results", *parts, "--json"))["abx"][0]
    assert (pooled["right"], pooled["trials"]) == (6, 9)


def test_wrong_input_is_named(run):
    other = saved(simulated("dcr5", a=[3, 6]), "other.csv")
    assert "line 3: score is 6" in run("results", other).stderr
    result = run("results", saved(simulated("dcr6", a=[6]), other), saved(simulated(a=[5])))
    assert (result.exit_code, "Different kinds" in result.stderr) == (1, True)
    assert "not plain text" in run("results", "sea.wav").stderr


def test_an_export_replaces_files_only_when_asked_and_never_its_source(run):
    write_webmushra(Path("mushra.csv"), simulated())
    assert "come from" in run("results", "mushra.csv", "--out", ".", "--overwrite").stderr
    words = ("results", "mushra.csv", "--out", "out")
    assert [run(*words, *more).exit_code for more in ((), (), ("--overwrite",))] == [0, 1, 0]


def test_copies_of_a_test_and_its_own_export_merge(run, tmp_path):
    folders = [tone_test(tmp_path / "here", "dcr5")]
    folders.append(shutil.copytree(folders[0], tmp_path / "there"))
    for folder, score in zip(folders, (2, 5), strict=True):
        plan = read_plan(folder)
        session = open_session(folder, plan, design_of(folder, plan), folder.name)
        while session.trial:
            session.record([score], 1.23456789012, "")
    first = printed(run("results", "here", "there/plan.toml", "--json", "--out", "out"))
    again = printed(run("results", "here", "out/ratings.csv", "out/ratings.csv", "--json"))
    assert {(one["n"], one["mean"]) for one in first["conditions"]} == {(2, 3.5)}
    assert (again["ratings"], again["conditions"]) == (first["ratings"], first["conditions"])


def test_a_test_that_nobody_has_taken_has_no_conditions(run, tmp_path):
    found = printed(run("results", str(tone_test(tmp_path / "new", "dcr6")), "--json"))
    assert (found["kind"], found["conditions"]) == ("dcr6", [])
    assert found["notices"] == ["There are no ratings yet."]

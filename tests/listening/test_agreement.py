"""All judges here are simulated."""

import csv
import json
import shutil

import pytest

from tests.support import ROOT
from workbench.listening.agreement import adjusted_rand_index, fleiss_kappa
from workbench.listening.gathering import gather
from workbench.listening.ratings import Rating, Ratings
from workbench.listening.report import as_json, export
from workbench.listening.results import analyse

# The common worked example of Fleiss' kappa: 14 raters put 10 subjects into 5 categories.
WORKED = [
    (0, 0, 0, 0, 14),
    (0, 2, 6, 4, 2),
    (0, 0, 3, 5, 6),
    (0, 3, 9, 2, 0),
    (2, 2, 8, 1, 1),
    (7, 7, 0, 0, 0),
    (3, 2, 6, 3, 0),
    (2, 5, 3, 2, 2),
    (6, 5, 2, 1, 0),
    (0, 2, 2, 3, 7),
]


def judged(kind, catalogue, *judges):
    rows = [
        Rating(f"judge {who}", f"w{n}", choice, 4, catalogue[n])
        for who, choices in enumerate(judges)
        for n, choice in enumerate(choices)
    ]
    return analyse(Ratings("Simulated", kind, tuple(rows)))


def test_fleiss_kappa_gives_the_worked_value():
    choices = [[str(k) for k, count in enumerate(row) for _ in range(count)] for row in WORKED]
    assert fleiss_kappa(choices) == pytest.approx(0.210, abs=5e-4)
    assert fleiss_kappa(["aa", "aa"]) is None


def test_the_adjusted_rand_index_gives_the_worked_value():
    # 2 pairs together in both, 6 and 3 in each, of 15: (2 − 1.2) / (4.5 − 1.2).
    one, other = (dict(zip("uvwxyz", labels, strict=True)) for labels in ("aaabbb", "112233"))
    assert adjusted_rand_index(one, other) == pytest.approx(0.8 / 3.3)


def test_matching_names_the_disputed_whistle_and_counts_the_confusion():
    found = judged("matching", "AABB", "AABB", "ABBB").agreement
    # They agree on 3 of 4, and chance is (3/8)² + (5/8)².
    kappa = (3 / 4 - 34 / 64) / (1 - 34 / 64)
    assert found.among_judges == pytest.approx(kappa)
    assert found.against_catalogue == pytest.approx((1 + kappa) / 2)
    assert found.confusion == {("A", "A"): 3, ("A", "B"): 1, ("B", "A"): 0, ("B", "B"): 4}
    assert found.disputes[0] == ("w1", "A", 2, 0, 0.5, "A (1), B (1)")


def test_free_sorting_ignores_what_the_groups_are_called():
    found = judged("sorting", "AAABBB", "222111", "112233").agreement
    assert found.among_judges == pytest.approx(0.8 / 3.3)
    assert found.against_catalogue == pytest.approx((1 + 0.8 / 3.3) / 2)
    assert found.confusion["A", "B"] == pytest.approx(1 / 18)
    assert {one.whistle for one in found.disputes[:2]} == {"w2", "w3"}


def test_an_export_of_a_sorting_test_reads_back_to_the_same_results(tmp_path):
    results = judged("matching", ["=A", "=A", "<b>"], ["=A", "<b>", "<b>"], ["=A", "=A"])
    report = export(results, tmp_path / "out").read_text(encoding="utf-8")
    assert "<b>" not in report
    assert (tmp_path / "out" / "confusion.png").exists()
    again = analyse(gather([tmp_path / "out" / "ratings.csv"]))
    assert json.loads(as_json(again))["agreement"] == json.loads(as_json(results))["agreement"]
    assert again.agreement == results.agreement


def test_a_stored_matching_test_opens_with_its_answers(tmp_path):
    folder = shutil.copytree(ROOT / "tests" / "stored" / "2" / "matching", tmp_path / "test")
    results = analyse(gather([folder]))
    assert (results.notices, len(results.ratings.rows)) == ([], 4)
    assert (results.agreement.among_judges, results.agreement.against_catalogue) == (1, 1)


def test_a_listener_who_always_answers_b_shows_in_the_export_and_is_flagged(tmp_path):
    def abx(listener, answers):
        orders = [("one", "two", "one"), ("two", "one", "one")] * 3
        for order, answer in zip(orders, answers, strict=True):
            right = order["AB".index(answer)] == order[2]
            yield Rating(
                listener, "item", "one", right * 1.0, "two", presented=order, answer=answer
            )

    results = analyse(Ratings("Simulated", "abx", (*abx("keen", "ABABAB"), *abx("idle", "BBBBBB"))))
    (flag,) = results.notices
    assert "“idle” is one-sided, having answered B in 6 of 6" in flag
    assert "one-sided, having" in export(results, tmp_path / "out").read_text(encoding="utf-8")
    text = (tmp_path / "out" / "ratings.csv").read_text(encoding="utf-8")
    last = list(csv.DictReader(text.splitlines()))[-1]
    assert [last[name] for name in ("a", "b", "x", "answer", "position")] == [
        "two",
        "one",
        "one",
        "B",
        "2",
    ]
    assert analyse(gather([tmp_path / "out" / "ratings.csv"])).notices == [flag]

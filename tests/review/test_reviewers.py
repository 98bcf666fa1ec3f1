from collections import Counter

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from tests.review import generated as known
from tests.review.generated import FALLING, FALSE, MISSED, NAMES, PING, RISING, line, row_of, table
from workbench.archive.totals.update import follow_verdicts
from workbench.review.agreement import Pair, agreement
from workbench.review.deployment import open_deployment
from workbench.review.steps import Step

CALLS = RISING, FALLING, FALSE, PING


def judge(deployment, reviewer, verdicts, calls=CALLS):
    step, words = Step(deployment, reviewer), {"y": "accepted", "n": "rejected", "0": ""}
    for call, key in zip(calls, verdicts, strict=True):
        step.judge([row_of(deployment, call)], words[key])
    step.do()
    return step


def verdicts(deployment, calls=CALLS):
    return [deployment.calls.verdict[row_of(deployment, call)] for call in calls]


def test_a_dispute_counts_as_detected_until_it_is_settled(results):
    deployment = open_deployment(results)
    judge(deployment, "Ana", "yyny")
    judge(deployment, "Ben", "ynnn")
    assert verdicts(deployment) == ["accepted", "disputed", "rejected", "disputed"]
    assert "counts as the detector judged it" in " ".join(follow_verdicts(results))
    whistles = table(results / "all-whistles.csv")[:2]
    assert [(row["verdict"], row["reviewer"]) for row in whistles] == [
        ("accepted", "Ana; Ben"),
        ("disputed", "Ana: whistle; Ben: not a call"),
    ]
    assert [row["counted_as"] for row in table(results / "disputes.csv")] == [
        "whistle",
        "not counted",
    ]
    before = table(results / "agreement.csv")
    assert [before[0][name] for name in ("calls", "agreed", "kappa")] == ["4", "2", "0.2"]

    settling = judge(deployment, "Ben", "ny", (FALLING, PING))
    assert verdicts(open_deployment(results)) == ["accepted", "rejected", "rejected", "accepted"]
    follow_verdicts(results)
    assert table(results / "agreement.csv") == before
    assert {row["settled_by"] for row in table(results / "disputes.csv")} == {"Ben"}
    settling.undo()
    assert agreement(deployment.index).unsettled == 2


def test_clearing_takes_back_only_ones_own_verdict(results):
    deployment = open_deployment(results)
    judge(deployment, "Ana", "yyny")
    judge(deployment, "Ben", "ynnn")
    judge(deployment, "Ben", "0000")
    assert verdicts(deployment) == ["accepted", "accepted", "rejected", "accepted"]


def test_a_blind_reviewer_sees_only_contours_and_their_own_verdicts(results):
    deployment = open_deployment(results)
    judge(deployment, "Ana", "yyny")
    Step(deployment, "Ana").draw(0, [MISSED]).do()
    blind = open_deployment(results, blind="Ben")
    assert verdicts(blind, (*CALLS, MISSED)) == ["", "", "", "", "drawn"]
    assert blind.calls.kind[row_of(blind, PING)] == "ping"
    assert sorted(blind.checked_by_others()) == sorted(row_of(blind, c) for c in (*CALLS, MISSED))
    judge(blind, "Ben", "nn", (RISING, MISSED))
    assert verdicts(blind, (RISING, MISSED)) == ["rejected"] * 2
    assert verdicts(open_deployment(results), (RISING, MISSED)) == ["disputed"] * 2


def test_verdicts_on_two_tracings_of_one_whistle_are_compared(results):
    judge(open_deployment(results), "Ana", "y", [RISING])
    again = line(0.21, 0.79, 5100, 8950)
    known.write_results(results.parent / "sound" / NAMES[0], results / NAMES[0][:-4], [again])
    judge(deployment := open_deployment(results), "Ben", "n", [again])
    assert verdicts(deployment, [again]) == ["disputed"]


def test_kappa_is_scikit_learns():
    random = np.random.default_rng(0)
    first = random.choice(list("abc"), 200, p=[0.6, 0.3, 0.1])
    second = np.where(random.random(200) < 0.7, first, random.choice(list("abc"), 200))
    kappa, low, high = Pair("Ana", "Ben", Counter(zip(first, second, strict=True))).kappa()
    assert low < kappa == pytest.approx(cohen_kappa_score(first, second))
    assert 0.1 < high - low < 0.25

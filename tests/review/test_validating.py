import json
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.stats import binomtest

import workbench
from tests.review import generated as known
from tests.review.generated import FALLING, FALSE, MISSED, NAMES, PING, RISING, line, row_of, table
from workbench.calls.matching import Box
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.whistles.contour import Overtone
from workbench.cli import workbench as command
from workbench.core.errors import WorkbenchError
from workbench.review.deployment import open_deployment
from workbench.review.steps import Step
from workbench.review.stretches import add_stretch, draw_minutes, mark_checked, stored_stretches
from workbench.validating.pairing import pair
from workbench.validating.scoring import Outcome, clustered_share
from workbench.validating.truth import kinds_of_labels


def boxes(path, file=NAMES[0]):
    """One round both crossing whistles, one on what is taken for a ping, and one on nothing."""
    rows = (0.2, 0.9, 5000, 9000), (1.4, 1.6, 11_900, 12_200), (1.65, 1.95, 6000, 8000)
    header = "Begin Time (s),End Time (s),Low Freq (Hz),High Freq (Hz)" + ",Begin File" * bool(file)
    lines = (",".join(map(str, row)) + f",{file}" * bool(file) for row in rows)
    path.write_text("\n".join([header, *lines]), encoding="utf-8")
    return path


def counts(found, row=0):
    return [found.summary[name][row] for name in ("kind", "true", "false", "missed", "found")]


def test_the_command_scores_the_detector_whatever_the_verdicts(results, tmp_path):
    deployment, out = open_deployment(results), tmp_path / "out"
    Step(deployment, "Ana").judge([row_of(deployment, FALSE)], "rejected").do()
    arguments = ["validate", results, "--truth", boxes(tmp_path / "truth.csv"), "--out", out]
    run = CliRunner().invoke(command, list(map(str, arguments)))
    assert "Left out, since the truth has no row for them: 2 recordings." in run.stderr
    (row,) = table(out / "summary.csv")  # a table of whistles makes no train false
    wanted = {"true": 2, "false": 1, "missed": 2, "precision": 0.6667, "recall": 0.3333}
    wanted |= {"false_per_hour": 1200, "true_positive_minutes": 1, "best_confidence": 0.2}
    assert {name: float(row[name]) for name in wanted} == wanted
    assert [row["start_s"] for row in table(out / "false.csv")] == ["1.1"]
    assert [row["taken_for"] for row in table(out / "missed.csv")] == ["ping", ""]
    curve = {row["least_confidence"]: row for row in table(out / "precision-recall.csv")}
    assert [curve[at]["precision"] for at in ("0.1", "0.5", "0.7")] == ["0.75", "0.6667", "1"]
    assert (out / "precision-recall.png").stat().st_size > 10_000
    assert (
        "each recording that it names"
        in json.loads((out / "validation.json").read_bytes())["truth"]
    )
    assert "--overwrite" in CliRunner().invoke(command, list(map(str, arguments))).stderr


def test_what_a_table_covers(results, tmp_path):
    named = boxes(tmp_path / "truth.csv")
    found = workbench.validate(results, named, covers="all")
    assert counts(found) == ["whistle", 2, 7, 2, 1]
    assert found.summary["false_positive_minutes"].tolist() == [2]
    assert workbench.validate(results, named, covers="spanned").stretches["end_s"] == [2.45]
    by_name = boxes(tmp_path / f"{NAMES[1][:-4]}.Table.1.selections.txt", "")
    assert workbench.validate(results, by_name).stretches["file"].tolist() == [NAMES[1]]
    with pytest.raises(WorkbenchError, match="does not say which of the 3 recordings"):
        workbench.validate(results, boxes(tmp_path / "labels.txt", ""))
    with pytest.raises(WorkbenchError, match=r"Nothing in truth\.csv is for a recording"):
        workbench.validate(results, boxes(named, "elsewhere.wav"))


def test_true_contours_give_coverage_fragmentation_and_deviation(results, tmp_path):
    pieces = line(0.2, 0.4, 5100, 6433.3), line(0.6, 0.8, 7766.7, 9100)
    known.write_results(results.parent / "sound" / NAMES[0], results / NAMES[0][:-4], pieces)
    rows = [
        f"{NAMES[0]},{number},{time},{hertz}"
        for number, one in enumerate((RISING, MISSED))
        for time, hertz in zip(one.times, one.hertz, strict=True)
    ]
    (truth := tmp_path / "traced.csv").write_text(
        "\n".join(["recording,whistle,time_s,frequency_hz", *rows]), encoding="utf-8"
    )
    found = workbench.validate(results, truth)
    assert counts(found) == ["whistle", 2, 0, 1, 1]
    figures = [found.summary[name][0] for name in ("coverage", "fragmentation", "deviation_hz")]
    assert figures == pytest.approx([2 / 3, 2, 100], rel=0.02)


def test_stretches_that_were_fully_checked_are_a_truth(results):
    deployment = open_deployment(results)
    with pytest.raises(WorkbenchError, match="marked as fully checked"):
        workbench.validate(results)
    right = [row_of(deployment, one) for one in (RISING, FALLING, known.TRAIN[0])]
    step = Step(deployment, "Ana").judge(right, "accepted").draw(0, [MISSED])
    step.judge([row_of(deployment, FALSE)], "rejected").do()
    mark_checked(deployment.index, add_stretch(deployment.index, 0, 0, 99), "Ana")
    add_stretch(deployment.index, 1, 0, 3)  # which is not checked yet
    found = workbench.validate(results)
    assert (counts(found), counts(found, 1)) == (["whistle", 2, 1, 1, 2], ["train", 1, 0, 0, 1])
    known.write_results(results.parent / "sound" / NAMES[0], results / NAMES[0][:-4], [RISING])
    assert counts(workbench.validate(results)) == ["whistle", 1, 0, 2, 1]


def test_no_minute_is_drawn_twice(results):
    index = open_deployment(results).index
    for count in (2, 5):
        draw_minutes(index, count)
    spans = sorted((one.file, one.start, one.end) for one in stored_stretches(index))
    assert spans == [(file, 0, 3) for file in range(3)]
    with pytest.raises(WorkbenchError, match="drawn already"):
        draw_minutes(index, 1)


def test_the_rule_of_matching():
    second = Overtone(RISING.times, 2 * RISING.hertz, RISING.levels, 2)
    truths = Box(0.2, 0.8, 5000, 9000), Box(0.2, 0.8, 10_000, 18_000), Box(1.4, 1.6, 0, np.inf)
    found = [replace(RISING, overtones=(second,)), PING, line(0, 5, 7000, 7001), FALSE]
    assert pair(found, truths) == [[0, 1], [2], [], []]
    assert pair([RISING, FALLING], [RISING]) == [[0], []]  # a crossing is no match
    pulsed = Pulsed(PING.times, PING.hertz / 20, PING.levels, top=9000)
    assert pair([pulsed], [Box(1.4, 1.6, 2000, 9000)]) == [[0]]
    assert pair([pulsed], [pulsed.as_train()]) == [[0]]


def test_labels_are_read_by_their_words():
    kinds = kinds_of_labels(["Tt", "", "Humpback song", "click train", "Burst-pulse"], {})
    assert list(kinds.values()) == ["whistle", "whistle", "Humpback song", "train", "burst pulse"]
    for label in ("False killer whale", "whistles and clicks in boat noise"):
        assert kinds_of_labels([label, "no whistle"], {}) == {
            label: "whistle",
            "no whistle": "no whistle",
        }
    kinds = kinds_of_labels(["Whistles", "HB", "sw"], {"SW": "whistle"})
    assert list(kinds.values()) == ["whistle", "HB", "whistle"]


def test_intervals_hold_the_share_when_calls_come_in_bouts():
    alone = clustered_share([Outcome((0, 0), n < 8, 1) for n in range(10)])
    assert alone[1:] == pytest.approx(tuple(binomtest(8, 10).proportion_ci(method="wilson")))
    random, held = np.random.default_rng(0), 0
    for _ in range(200):
        chances = enumerate(random.beta(1.4, 0.6, 20))
        calls = [
            Outcome((n, 0), r, 1) for n, p in chances for r in (random.random(15) < p).tolist()
        ]
        share = clustered_share(calls)
        held += share.low < 0.7 < share.high
    assert held >= 182

"""Judging all the lines of a deployment again, from the features in its store."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from workbench.calls.call import DISPUTED, UNCHECKED, WHISTLE
from workbench.core.arrays import Flags, Floats, Integers
from workbench.review.table import CallTable
from workbench.store.features import Lines

if TYPE_CHECKING:
    from workbench.calls.taught import TaughtDetector


class Judgement(NamedTuple):
    """What a detector makes of these `rows`: with none, how they were measured."""

    detector: "TaughtDetector | None"
    rows: Integers
    confidence: Floats
    called: Flags
    number: Integers
    label: Integers


def judgement(table: CallTable, lines: Lines, detector: "TaughtDetector | None") -> Judgement:
    """It changes nothing, so it may be worked out on any thread."""
    records = lines.records
    rows = table.rows_at(lines.files, records["place"])
    confidence, called, label = records["confidence"], table.detected[rows], np.zeros_like(rows)
    if detector:
        confidence, label = detector.judge(lines.features)
        called = confidence >= records["least_confidence"]
    number = np.where(called, records["whistle_number"], records["number"])
    return Judgement(detector, rows, confidence, called, number, label)


def apply_judgement(table: CallTable, judged: Judgement) -> None:
    """As `TaughtDetector.applied` does to calls: those with a verdict keep their kind."""
    from workbench.calls.taught import REASON, UNLABELLED  # which imports the tracer

    table.confidence[judged.rows], table.called[judged.rows] = judged.confidence, judged.called
    free = table.verdict.among((UNCHECKED, DISPUTED))[judged.rows]
    rows, called, label = judged.rows[free], judged.called[free], judged.label[free]
    detected, table.number[rows] = table.detected[rows], judged.number[free]
    found = table.found_kind.codes[rows]
    for code in np.flatnonzero(np.bincount(found)).tolist():
        table.kind[rows[found == code]] = table.found_kind.names[code]
    table.reason[rows[detected]] = ""
    if len(set_aside := rows[detected & ~called]):
        table.kind[set_aside], table.reason[set_aside] = UNLABELLED, REASON
    for number, name in enumerate(judged.detector.labels if judged.detector else (), 1):
        table.kind[rows[label == number]] = name
    table.kind[rows[called]] = WHISTLE

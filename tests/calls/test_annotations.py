"""Annotations on top of tracings that differ from the one that they were given on."""

import json

import numpy as np
import pytest

from workbench.calls.annotations import Annotation, annotated, apply_log
from workbench.calls.call import ACCEPTED, REJECTED, UNCHECKED, WHISTLE, Call, Calls
from workbench.calls.clicks.calls import impulsive_calls
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.table import Clicks
from workbench.calls.edits import deleting, joining, judging, redrawing, splitting
from workbench.calls.packing import annotation_from_json, annotation_to_json
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.core.errors import WorkbenchError


def line(start, end, offset=0, slope=4000):
    times = np.arange(round(start / STEP), round(end / STEP) + 1) * STEP
    return Whistle(times, 8000 + offset + slope * times, np.full(len(times), -40.0), (), 0.7)


def traced(*contours, kind=WHISTLE):
    return Calls().holding(Call(kind, one, stem="Ann") for one in contours)


def clicking(times, sequences=None):
    measures = np.tile([-20.0, 9000, 9000, 2000, 4000], (len(times), 1))
    clicks = Clicks.of(np.array(times), measures, ClickSettings(), sequences=sequences)
    return Calls((), clicks).holding(impulsive_calls(clicks))


def stored(log):
    text = json.dumps(list(map(annotation_to_json, log)), allow_nan=False)
    return tuple(map(annotation_from_json, json.loads(text)))


def whistles(log, *contours):
    return [call.contour for call in apply_log(traced(*contours), log).whistles]


def spans(calls):
    return [(round(one.start, 2), round(one.end, 2)) for one in calls]


def test_a_join_holds_however_the_whistle_is_broken_next_time():
    log = stored(joining(line(0, 0.4), line(0.5, 1)))
    for found in ([line(0, 1, 60)], [line(0, 0.2, -50), line(0.25, 0.7), line(0.8, 1.03)], []):
        assert spans(whistles(log, *found)) == [(0, 1)]


def test_what_is_traced_beyond_an_edit_stays():
    assert spans(whistles(deleting([line(0, 0.5)]), line(0, 1))) == [(0.5, 1)]


def test_whistles_that_cross_or_run_close_beside_an_edited_one_are_untouched():
    edited, crossing, twin = line(0, 1), line(0, 1, 4000, -4000), line(0.1, 0.9, 120)
    log = splitting(edited, 0.5)
    found = whistles(log, edited, crossing, twin)
    assert len(found) == 4 and crossing in found and twin in found
    assert crossing in whistles(log, line(0, 0.95), crossing)


def test_an_edit_can_be_edited():
    whole = line(0, 1)
    log = splitting(whole, 0.5)
    halves = apply_log(traced(whole), log).whistles
    assert [(one.number, one.stem, one.confidence) for one in halves] == [
        (1, "Ann", 1),
        (2, "Ann", 1),
    ]
    log += joining(*whistles(log, whole))
    assert spans(whistles(log, whole)) == [(0, 1)]
    assert not whistles(log + deleting(whistles(log, whole)), whole)


def test_a_rejection_passes_to_the_same_whistle_traced_anew_and_to_no_other():
    log = stored(judging(Call(WHISTLE, line(0, 1)), is_call=False))
    again = traced(line(0.002, 0.45, 30), line(0.5, 1, -30), line(0.1, 1, 4000, -4000))
    calls = apply_log(again, log)
    assert (spans(calls.others), spans(calls.whistles)) == ([(0, 0.45), (0.5, 1)], [(0.1, 1)])
    assert annotated(traced(line(2, 3)).every, log).unmatched == [0]


def test_the_last_verdict_holds_and_leaves_the_confidence_alone():
    found = traced(contour := line(0, 1))
    for last, kind in ((REJECTED, REJECTED), (ACCEPTED, WHISTLE), (UNCHECKED, WHISTLE)):
        log = [Annotation(contour, verdict) for verdict in (ACCEPTED, REJECTED, last)]
        (call,) = apply_log(found, log).every
        assert (call.kind, call.verdict, call.confidence) == (kind, last, 0.7)


def test_an_accepted_contour_outlives_a_tracing_that_lacks_it():
    pings = traced(line(0, 1), kind="ping")
    log = judging(pings.every[0], is_call=True)
    for found in (pings, traced(), traced(line(0, 0.9, 50), kind="ping")):
        assert [call.name for call in apply_log(found, log).every] == ["whistle 1"]


def test_an_accepted_contour_does_not_give_way_to_a_drawn_one():
    pings = traced(line(0, 1), kind="ping")
    log = judging(pings.every[0], is_call=True) + redrawing(None, line(0.7, 1.3, 50))
    assert spans(apply_log(pings, log).whistles) == [(0, 1), (0.7, 1.3)]


def test_a_drawn_whistle_counts_once_and_only_within_what_was_searched():
    log = redrawing(None, line(0, 1))
    assert not apply_log(traced(), log, span=(2, 3)).every
    assert not apply_log(traced(), log, band=(0, 7000)).every
    for is_call in (False, True):
        (part,) = apply_log(traced(), log, span=(0.5, 3)).every
        log += judging(part, is_call)
        calls = apply_log(traced(), log, span=(0.5, 3))
        assert (spans(calls.every), len(calls.whistles)) == ([(0.5, 1)], is_call)


def test_a_verdict_on_a_train_reaches_its_clicks():
    times = 0.1 + 0.05 * np.arange(10)
    log = stored(judging(clicking(times).trains[0], is_call=False))
    calls = apply_log(clicking(times[1:] + 1e-4), log)
    assert ([call.kind for call in calls.every], calls.clicks.train.any()) == ([REJECTED], False)

    snaps = clicking(times, sequences=())
    log = stored(judging(snaps.others[0], is_call=True))
    assert apply_log(snaps, log).clicks.train.tolist() == [1] * 10
    among_more = apply_log(clicking([0.02, *times, 0.9], sequences=()), log)
    assert among_more.clicks.train.tolist() == [0] + [1] * 10 + [0]
    single = clicking(times[:1], sequences=())
    assert not apply_log(single, log).trains
    with pytest.raises(WorkbenchError, match="single impulse"):
        judging(single.others[0], is_call=True)


@pytest.mark.parametrize(
    "damage",
    [
        lambda one: one["geometry"]["arrays"]["times"].pop(),
        lambda one: one["geometry"]["arrays"]["times"].reverse(),
        lambda one: one["geometry"]["arrays"].pop("hertz"),
        lambda one: one["geometry"].update(doubts=["soon"]),
        lambda one: one.update(verdict="perhaps"),
    ],
)
def test_a_damaged_annotation_is_refused(damage):
    damage(one := annotation_to_json(Annotation(line(0, 1), REJECTED)))
    with pytest.raises(ValueError, match=r"contour|annotation"):
        annotation_from_json(one)

"""Edits on top of tracings that differ from the one that was edited."""

import numpy as np
import pytest
from pydantic import ValidationError

from workbench.calls.edits import Edits
from workbench.calls.finding import Calls
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import STEP, Whistle


def line(start, end, offset=0, slope=4000):
    times = np.arange(round(start / STEP), round(end / STEP) + 1) * STEP
    return Whistle(times, 8000 + offset + slope * times, np.full(len(times), -40.0))


def applied(edits, traced):
    calls = Calls(tuple(traced), clicks=None, trains=())
    return edits.applied(calls, DetectorSettings()).whistles


def spans(whistles):
    return [(round(one.start, 2), round(one.end, 2)) for one in whistles]


def test_a_join_holds_however_the_whistle_is_broken_next_time():
    edits = Edits().joining(line(0, 0.4), line(0.5, 1))
    edits = Edits.model_validate_json(edits.model_dump_json())
    for traced in ([line(0, 1, 60)], [line(0, 0.2, -50), line(0.25, 0.7), line(0.8, 1.03)], []):
        assert spans(applied(edits, traced)) == [(0, 1)]


def test_what_is_traced_beyond_an_edit_stays():
    edits = Edits().deleting([line(0, 0.5)])
    assert spans(applied(edits, [line(0, 1)])) == [(0.5, 1)]


def test_whistles_that_cross_or_run_close_beside_an_edited_one_are_untouched():
    edited, crossing, twin = line(0, 1), line(0, 1, 4000, -4000), line(0.1, 0.9, 120)
    edits = Edits().splitting(edited, 0.5)
    found = applied(edits, [edited, crossing, twin])
    assert len(found) == 4 and crossing in found and twin in found
    assert crossing in applied(edits, [line(0, 0.95), crossing])


def test_editing_an_edit_replaces_it():
    whole = line(0, 1)
    edits = Edits().splitting(whole, 0.5)
    edits = edits.joining(*applied(edits, [whole]))
    assert (len(edits.added), len(edits.removed)) == (1, 1)
    assert not applied(edits.deleting(applied(edits, [whole])), [whole])


@pytest.mark.parametrize(("times", "hertz"), [([1], [9]), ([2, 1], [9, 9]), ([1, 2], [9, 0])])
def test_a_damaged_contour_is_refused(times, hertz):
    with pytest.raises(ValidationError):
        Edits.model_validate({"added": [{"times": times, "hertz": hertz}]})

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.calls.whistles.contour import STEP, Overtone, Whistle, joined, redrawn, split
from workbench.core.errors import WorkbenchError


def flat(start, end, hertz):
    times = np.linspace(start, end, round((end - start) / STEP) + 1)
    levels = np.full(len(times), -20.0)
    second = Overtone(times, np.full(len(times), 2.0 * hertz), levels - 10, 2)
    return Whistle(times, np.full(len(times), float(hertz)), levels, (second,))


def test_a_join_bridges_the_gap_with_a_straight_line_in_either_order():
    whistle = joined(flat(1.2, 1.4, 9000), flat(0.8, 1.0, 7000))
    assert whistle.at([0.8, 1.0, 1.1, 1.4]) == pytest.approx([7000, 7000, 8000, 9000])
    assert np.diff(whistle.times) == pytest.approx(STEP)
    assert np.isnan(whistle.levels).sum() == 79
    assert [overtone.start for overtone in whistle.overtones] == [0.8, 1.2]


def test_where_joined_whistles_overlap_the_first_holds():
    whistle = joined(flat(0, 0.5, 7000), flat(0.4, 0.8, 9000))
    assert whistle.at([0.45, 0.55]) == pytest.approx([7000, 9000])


def test_a_whistle_within_another_cannot_be_joined_to_it():
    with pytest.raises(WorkbenchError, match="same time"):
        joined(flat(0, 1, 7000), flat(0.4, 0.8, 9000))


@given(st.floats(1.01, 1.49))
def test_joining_undoes_splitting(seconds):
    whole = redrawn(None, [1, 1.2, 1.5], [5000, 9000, 6000])
    before, after = split(whole, seconds)
    assert before.end < seconds <= after.start
    assert joined(before, after).hertz == pytest.approx(whole.hertz)


def test_a_split_divides_the_overtones():
    for part in split(flat(0, 1, 7000), 0.3):
        assert np.array_equal(part.overtones[0].times, part.times)


@pytest.mark.parametrize("seconds", [-1, 0.001, 1, np.nan])
def test_a_split_must_leave_two_whistles(seconds):
    with pytest.raises(WorkbenchError, match="not within"):
        split(flat(0, 1, 7000), seconds)


def test_a_stroke_replaces_only_its_span():
    whistle = redrawn(flat(0, 1, 7000), [0.6, 0.4], [8000, 9000])
    assert whistle.at([0.39, 0.4, 0.5, 0.61]) == pytest.approx([7000, 9000, 8500, 7000])
    spans = [(overtone.start, overtone.end) for overtone in whistle.overtones]
    assert np.ravel(spans) == pytest.approx([0, 0.4 - STEP, 0.6 + STEP, 1])


def test_a_stroke_beyond_the_end_extends_the_whistle():
    whistle = redrawn(flat(0, 1, 7000), [1.2, 1.5], [8000, 8000])
    assert (whistle.end, whistle.at(1.1)) == pytest.approx((1.5, 7500))


def test_where_the_hand_doubles_back_its_first_pass_counts():
    whistle = redrawn(None, [0, 0.2, 0.1, 0.4], [5000, 6000, 20_000, 7000])
    assert whistle.at([0.1, 0.3]) == pytest.approx([5500, 6500])


@pytest.mark.parametrize("times", [[], [1], [1, 1], [-2, -1], [0, np.inf], [0, 1e9]])
def test_a_stroke_that_makes_no_contour_is_refused(times):
    with pytest.raises(WorkbenchError):
        redrawn(None, times, [5000] * len(times))

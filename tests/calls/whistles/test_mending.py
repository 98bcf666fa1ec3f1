import numpy as np
import pytest

from workbench.calls.edits import stroking
from workbench.calls.whistles.contour import redrawn
from workbench.calls.whistles.mending import mended


def through(*corners):
    """A contour through points in seconds and kHz."""
    times, pitches = np.array(corners, float).T
    return redrawn(None, times, 1000 * pitches)


def ends(contours):
    return sorted(
        (
            round(one.start, 1),
            round(one.hertz[0] / 1000),
            round(one.end, 1),
            round(one.hertz[-1] / 1000),
        )
        for one in contours
    )


RISE, FALL = through((0, 6), (1, 14)), through((0, 14), (1, 6))


@pytest.mark.parametrize(
    "traced",
    [
        [through((0, 6), (0.5, 10), (1, 6)), through((0, 14), (0.5, 10), (1, 14))],
        [through((0, 6), (0.5, 10), (1, 6)), through((0, 14), (0.48, 10.2))],
        [through((0, 14), (0.5, 10), (1, 14)), through((0.52, 9.8), (1, 6))],
    ],
)
def test_a_stroke_through_a_wrong_crossing_also_mends_the_other_whistle(traced):
    old, new = mended(RISE, traced)
    assert old == traced
    assert ends(new) == ends([RISE, FALL])


def test_pieces_are_joined_and_a_whistle_that_only_crosses_is_left_alone():
    pieces = [through((0, 6), (0.3, 8.4)), through((0.6, 10.8), (1, 14))]
    old, new = mended(RISE, [*pieces, FALL])
    assert (old, ends(new)) == (pieces, ends([RISE]))


def test_a_contour_that_runs_on_into_another_whistle_is_split():
    _, new = mended(RISE, [through((0, 6), (1, 14), (1.5, 9))])
    assert ends(new) == ends([RISE, through((1, 14), (1.5, 9))])


def test_a_stroke_that_stops_just_short_keeps_the_ends():
    _, (line,) = mended(through((0.04, 6.32), (0.95, 13.6)), [RISE])
    assert (line.start, line.end) == pytest.approx((0, 1), abs=0.003)


def test_a_later_stroke_spares_an_earlier_one_unless_it_draws_it_again():
    (first,) = log = stroking(RISE, [])
    merging = through((0, 14), (0.7, 11.6), (1, 14))
    assert mended(merging, [RISE])[0] == [RISE]
    assert [one.verdict for one in stroking(merging, [first.geometry], log)] == ["drawn"]
    again = stroking(through((0, 6), (0.7, 11.6), (1, 9)), [first.geometry], log)
    assert (again[0].verdict, again[0].call) == ("replaced", first.call)


def test_a_rest_is_not_linked_across_empty_space():
    far = through((0.75, 8), (1.2, 6))
    old, _ = mended(RISE, [through((0, 12), (0.5, 10), (1, 14)), far])
    assert far not in old

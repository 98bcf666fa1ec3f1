import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import level, tone
from workbench.audio.sound import Clip
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.grouping import Group, Grouping
from workbench.separation.model.painting import painted
from workbench.separation.model.strokes import Stroke

RATE = 16_000
LOW, HIGH = (tone(hertz, 1, RATE) * np.hanning(RATE).astype("f4") for hertz in (1000, 5000))
WHOLE = Clip(LOW + HIGH, RATE)
STEMS = {0: Clip(0 * LOW, RATE), 1: WHOLE, 2: Clip(0 * LOW, RATE)}


def paint(*strokes):
    stems = painted(STEMS, strokes, Excerpt(None, WHOLE, 0, RATE, (0, RATE / 2)))
    return [stems[id].read(0, RATE) for id in STEMS]


def box(start, stop, low, high, sources=(1,), target=2):
    return Stroke(shape="box", points=((start, low), (stop, high)), sources=sources, target=target)


@pytest.mark.parametrize(("up", "logarithmic"), [(400, False), (0.1, True)])
def test_a_brush_along_a_tone_moves_that_tone_alone(up, logarithmic):
    line = {"points": ((0, 5000), (RATE, 5000)), "across": 200, "sources": (1,), "target": 2}
    _, one, two = paint(Stroke(shape="brush", up=up, logarithmic=logarithmic, **line))
    assert level(two - HIGH, HIGH) < -40
    assert level(one - LOW, LOW) < -40


def test_a_box_moves_what_is_in_it_and_nothing_else():
    two = paint(box(4000, 12_000, 0, 3000))[2]
    assert level((two - LOW)[4500:11_500], LOW[4500:11_500]) < -50
    assert not two[:3400].any()


def test_a_later_stroke_acts_on_what_an_earlier_one_left():
    background, _, two = paint(box(0, RATE, 0, 8000), box(0, RATE, 0, 3000, (2,), 0))
    assert level(background - LOW, LOW) < -50
    assert level(two - HIGH, HIGH) < -50


POINTS = st.lists(st.tuples(st.floats(-999, 17_000), st.floats(0, 9000)), min_size=1, max_size=4)
STROKES = st.builds(
    Stroke,
    shape=st.sampled_from(["brush", "box"]),
    points=POINTS,
    across=st.floats(0.01, 3000),
    up=st.floats(0.01, 3000),
    logarithmic=st.booleans(),
    sources=st.sets(st.integers(0, 2), min_size=1).map(tuple),
    target=st.integers(0, 2),
)


@given(st.lists(STROKES, max_size=4))
def test_stems_add_up_whatever_is_painted(strokes):
    assert level(sum(paint(*strokes)) - WHOLE.samples, WHOLE.samples) < -100


def test_paint_follows_a_merged_stem_and_goes_if_it_has_nothing_to_move():
    groups = tuple(Group(id=id, name=str(id), colour="#ffffff") for id in (1, 2, 3))
    grouping = Grouping(groups=groups, labels=(1, 2, 3)).painted(box(0, 9, 0, 9))
    assert grouping.merged(2, 3).strokes[0].target == 3
    assert grouping.merged(2, 1).strokes == ()


def test_the_end_of_a_long_chain_of_overlapping_strokes_can_be_read_first():
    strokes = [box(30 * n, 30 * n + 60, 0, 3000) for n in range(300)]
    stems = painted(STEMS, strokes, Excerpt(None, WHOLE, 0, RATE, (0, RATE / 2)))
    assert level(stems[2].read(8700, 8900) - LOW[8700:8900], LOW[8700:8900]) < -20

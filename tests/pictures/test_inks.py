import itertools

import numpy as np

from workbench.pictures.figure_options import Line
from workbench.pictures.inks import INKS, ink_numbers


def level(start, hertz):
    return Line(np.linspace(start, start + 1, 50), np.full(50, hertz))


def test_whistles_that_sound_together_differ_and_an_edit_elsewhere_changes_nothing():
    lines = [level(start, 9000) for start in np.arange(0, 20, 0.21)]
    numbers = ink_numbers(lines)
    for (one, a), (other, b) in itertools.combinations(zip(lines, numbers, strict=True), 2):
        assert a != b or other.times[0] > one.times[-1]
    assert ink_numbers([level(-5, 9000), *lines])[1:] == numbers


def test_of_more_whistles_than_colours_only_distant_ones_share_one():
    numbers = ink_numbers([level(0, 1000 * n) for n in range(2 * len(INKS))])
    assert all(len(set(numbers[n : n + len(INKS)])) == len(INKS) for n in range(len(INKS)))

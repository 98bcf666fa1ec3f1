"""Distances between contours of known kinship."""

import numpy as np

from workbench.calls.whistles import shapes
from workbench.calls.whistles.contour import Whistle


def contour(shape, first=0.0, last=1.0, speed=1.0):
    places = np.linspace(first, last, 200)
    return Whistle(places / speed, speed * shape(places), places * np.nan)


def loops(places):
    return 11_000 - 4000 * np.cos(6 * np.pi * places)


def rise(places):
    return 6000 + 10_000 * places**2


def valley(places):
    return 8000 + 30_000 * (places - 0.4) ** 2


def test_fragments_fewer_loops_and_other_speeds_keep_their_type():
    variants = [(0, 1, 1), (0, 2 / 3, 1), (0.1, 1, 1.05), (0, 0.9, 0.95)]
    contours = [contour(shape, *one) for one in variants for shape in (loops, rise, valley)]
    assert shapes.types(contours, 3).tolist() == [0, 1, 2] * 4
    alike = shapes.similar(contours[1], contours)
    assert alike[0] == 1 and {7, 10} <= set(alike) <= {1, 4, 7, 10}
    assert np.linalg.norm(np.diff(shapes.embedding(contours)[[1, 7]], axis=0)) < 0.05


def test_no_contours_give_no_distances():
    assert shapes.dissimilarities([]).shape == (0, 0)
    assert shapes.similar(contour(rise), []) == []

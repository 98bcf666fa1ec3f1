import numpy as np

from workbench.transforms.ridges import RidgeFilter


def test_a_line_is_summed_whole_at_its_own_slope():
    lines, picture = RidgeFilter(3, (1, 2)), np.zeros((9, 30))
    picture[np.arange(9), 25 - 2 * np.arange(9)] = 1
    padded = np.pad(picture, [(4, 4), (lines.margin, lines.margin)])
    sums = [lines.cropped(flat, padded.shape[1])[4, 17] for flat in lines.sums(padded)]
    assert dict(zip(lines.slopes, sums, strict=True)) == {0: 1, 1: 1, 2: 1, -1: 1, -2: 7}

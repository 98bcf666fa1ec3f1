import numpy as np

from workbench.transforms.ridges import RidgeFilter


def test_a_line_is_summed_whole_at_its_own_slope():
    lines, picture = RidgeFilter(3, (1, 2)), np.zeros((9, 30))
    picture[np.arange(9), 25 - 2 * np.arange(9)] = 1
    padded = np.pad(picture, [(4, 4), (lines.margin, lines.margin)])
    sums = [lines.cropped(flat, padded.shape[1])[4, 17] for flat in lines.sums(padded)]
    assert dict(zip(lines.slopes, sums, strict=True)) == {0: 1, 1: 1, 2: 1, -1: 1, -2: 7}


def test_shared_additions_give_the_plain_sums():
    lines = RidgeFilter(5, (0.4, 1.3, 5.5))
    padded = np.random.default_rng(0).integers(0, 20, (30, 90), np.uint8)
    steps = np.arange(-5, 6)
    for slope, flat in zip(lines.slopes, lines.sums(padded), strict=True):
        shifts = zip(-steps, -np.rint(slope * steps).astype(int), strict=True)
        plain = sum(np.roll(padded, shift, (0, 1)) for shift in shifts)
        expected = plain[6:-6, lines.margin : -lines.margin]
        np.testing.assert_array_equal(lines.cropped(flat, 90), expected)

import numpy as np
import pytest

from tests.support import level, tone
from workbench.transforms.filters import band_pass, ramp

RATE = 48_000


@pytest.mark.parametrize("length", [1, 2, 240])
def test_a_ramp_rises_and_crossfades_to_one(length):
    assert (np.diff(ramp(length)) > 0).all()
    np.testing.assert_allclose(ramp(length) + ramp(length)[::-1], 1, atol=1e-6)


@pytest.mark.parametrize(
    ("band", "kept"),
    [((2000, 8000), [5000]), ((0, 8000), [1950, 5000]), ((2000, RATE / 2), [5000, 8050])],
)
def test_the_band_passes_in_phase_and_nothing_else_does(band, kept):
    fade = np.hanning(RATE).astype(np.float32)
    tones = {hertz: tone(hertz, 1, RATE) * fade for hertz in (1950, 5000, 8050)}
    wanted = sum(tones[hertz] for hertz in kept)
    filtered = band_pass(sum(tones.values()), RATE, *band)
    assert filtered.dtype == np.float32
    assert level(filtered - wanted, wanted) < -80


def test_a_click_at_the_end_does_not_wrap_to_the_start():
    click = np.zeros(2**15)
    click[-1] = 1
    filtered = band_pass(click, RATE, 2000, 8000)
    assert level(filtered[:1000], filtered) < -60

import numpy as np
import pytest

from tests.support import level, tone
from workbench.audio.sound import Clip
from workbench.playback.band import band_of


@pytest.mark.parametrize(
    ("rate", "band", "inside", "outside"),
    [
        (96_000, (8000, 13_000), (8200, 12_800), (2000, 7800, 13_200, 19_000)),
        (576_000, (100_000, 288_000), (110_000, 280_000), (20, 90_000)),
        (8000, (0, 300), (50, 280), (330, 3000)),
        (48_000, (200, 20_000), (400, 15_000), (50, 21_000)),
    ],
)
def test_tones_inside_pass_unshifted_and_those_outside_do_not(rate, band, inside, outside):
    kept, unwanted = (sum(tone(f, 1, rate, 0.1) for f in some) for some in (inside, outside))
    filtered = band_of(Clip(kept + unwanted, rate), *band)
    start, stop = 2 * rate // 5, 3 * rate // 5
    heard = np.concatenate([filtered.read(at, at + 1000) for at in range(start, stop, 1000)])
    assert level(heard[: stop - start] - kept[start:stop], kept[start:stop]) < -70


def test_the_whole_band_is_the_sound_itself():
    sound = Clip(tone(100, 0.1, 8000), 8000)
    assert band_of(sound, 0, 4000) is sound

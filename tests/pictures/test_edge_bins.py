import numpy as np
import pytest

from tests.support import tone
from workbench.audio.sound import Clip
from workbench.pictures.analyses import Spectrogram

RATE = 48_000


@pytest.mark.parametrize(("row", "hertz"), [(0, 0), (-1, RATE / 2)])
def test_the_first_and_last_bins_show_their_power_against_a_tone(row, hertz):
    edge = 0.05 * np.cos(2 * np.pi * hertz * np.arange(RATE) / RATE)
    samples = tone(3000, 1, RATE)
    sound = Clip((samples + edge).astype(np.float32), RATE)
    column = Spectrogram(RATE, 256).columns(sound, 4096, 64, 4)[0]
    expected = np.mean(edge**2) / np.mean(samples**2)
    assert (column[row] / column[16]) ** 2 == pytest.approx(expected, rel=0.01)

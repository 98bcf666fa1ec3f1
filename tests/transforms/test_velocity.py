import numpy as np
import pytest

from workbench.transforms.velocity import velocity_field
from workbench.transforms.wavelet import Wavelets

RATE, HOP = 16_000, 32
TIMES = np.arange(RATE) / RATE - 0.5
BANKS = [Wavelets(RATE, 200, 7000), Wavelets(RATE, 200, 7000, 64, 12, density=2)]


def sound(hertz, glide, swell):
    """Of that frequency and of amplitude 1, halfway through."""
    phase = 2 * np.pi * np.cumsum(hertz * np.exp(glide * TIMES)) / RATE
    return np.exp(swell * TIMES) * np.sin(phase)


def velocities(samples, wavelets, hertz):
    field = velocity_field(
        np.abs(wavelets.forward(samples, 8))[:, ::4], wavelets, HOP / RATE, 0.008
    )
    cell = np.abs(wavelets.centres - hertz).argmin(), RATE // HOP // 2
    return field.glide[cell], field.swell[cell]


@pytest.mark.parametrize("wavelets", BANKS)
@pytest.mark.parametrize(("glide", "swell"), [(0.35, 0), (-1, 0), (0, 4), (0.7, -3)])
def test_glides_and_swells_are_measured(wavelets, glide, swell):
    found = velocities(sound(2000, glide, swell), wavelets, 2000)
    assert found[0] == pytest.approx(glide, rel=0.05, abs=0.01)
    assert found[1] == pytest.approx(swell, abs=0.5)


def test_two_sounds_keep_their_own_velocities_however_faint():
    mixture = 1e-25 * (sound(1000, 0.5, 0) + sound(3000, -0.5, 0))
    assert velocities(mixture, BANKS[0], 1000)[0] == pytest.approx(0.5, rel=0.05)
    assert velocities(mixture, BANKS[0], 3000)[0] == pytest.approx(-0.5, rel=0.05)


def test_silence_is_at_rest():
    assert velocities(np.zeros(RATE), BANKS[0], 1000) == (0, 0)

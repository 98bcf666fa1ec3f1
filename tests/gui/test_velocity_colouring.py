import re

import numpy as np
import pytest

from tests.gui.driving import pixels
from tests.pictures.test_velocities import RATE, call
from tests.support import wav

RISING, STEADY, FALLING = 12_000, 6000, 3000


@pytest.fixture
def scalogram(user, tmp_path):
    samples = call(RISING, 2, swell=4) + call(STEADY, 0) + call(FALLING, -2)
    user.open(wav(tmp_path / "glides.wav", samples, RATE))
    return user.window.views.scalogram


def switch(user):
    user.press("V")
    user.wait()


def readout(user, view, hertz):
    user.hover(view, user.at(view, 0.2, hertz))
    text = user.window.status.readout.text().replace("−", "-")
    return [float(number) for number in re.findall(r"V[ξa] (\S+)/s", text)]


@pytest.mark.parametrize("separated", [False, True])
def test_rising_is_orange_falling_is_blue_and_steady_is_grey(user, scalogram, separated):
    if separated:
        user.separate()
    switch(user)
    screen = pixels(scalogram)
    points = (user.at(scalogram, 0.2, hertz) for hertz in (RISING, STEADY, FALLING))
    rising, steady, falling = (screen[point.y(), point.x()] for point in points)
    assert rising[0] > rising[1] > rising[2] and np.ptp(rising) > 100
    assert falling[2] > falling[1] > falling[0] and np.ptp(falling) > 100
    assert np.ptp(steady) < 10 and steady.min() > 120


def test_the_readout_gives_both_velocities(user, scalogram):
    switch(user)
    for hertz, glide, swell in ((RISING, 2, 4), (STEADY, 0, 0), (FALLING, -2, 0)):
        found = readout(user, scalogram, hertz)
        assert found[0] == pytest.approx(glide, abs=0.2)
        assert found[1] == pytest.approx(swell, abs=2)
    assert readout(user, user.window.views.spectrogram, RISING) == []


def test_the_legend_comes_and_goes_with_the_colouring(user, scalogram):
    before = pixels(scalogram)
    switch(user)
    corner = scalogram.area.bottomRight().toPoint()
    legend = pixels(scalogram)[corner.y() - 40 : corner.y(), corner.x() - 186 : corner.x()]
    warmth = legend[..., 0] - legend[..., 2]
    assert warmth[:, :40].min() < -200 and warmth[:, -40:].max() > 200
    switch(user)
    np.testing.assert_array_equal(pixels(scalogram), before)
    assert readout(user, scalogram, RISING) == []

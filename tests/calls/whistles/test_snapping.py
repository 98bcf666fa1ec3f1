import numpy as np
import pytest

from workbench.audio.sound import Clip
from workbench.calls.whistles.snapping import snap_to_ridge

TIMES = np.linspace(0.1, 0.9, 30)


def arch(times):
    return 2000 + 1200 * np.sin(np.pi * times)


def sound(rate, *contours, gain=1.0, heard=lambda clock: 1):
    clock = np.arange(rate) / rate
    waves = sum(0.1 * np.sin(2 * np.pi * np.cumsum(one(clock)) / rate) for one in contours)
    noise = np.random.default_rng(0).normal(0, 0.01, rate)
    return Clip((gain * (waves * heard(clock) + noise)).astype(np.float32), rate)


@pytest.mark.parametrize(("rate", "gain"), [(8000, 1), (96_000, 1e-6), (576_000, 100)])
def test_a_shaky_stroke_lands_on_the_whistle(rate, gain):
    stroke = arch(TIMES) + 200 + 300 * np.sin(25 * TIMES)
    found = snap_to_ridge(sound(rate, arch, gain=gain), TIMES, stroke, 800)
    assert abs(found.hertz - arch(found.times)).max() < 25
    assert found.levels == pytest.approx(-23 + 20 * np.log10(gain), abs=1)


def test_the_stroke_chooses_the_way_through_a_crossing():
    both = sound(48_000, lambda t: 8000 + 4000 * t, lambda t: 12_000 - 4000 * t)
    found = snap_to_ridge(both, [0.1, 0.5, 0.9], [8700, 10_000, 8100], 800)
    assert found.at([0.2, 0.8]) == pytest.approx([8800, 8800], abs=25)


def test_a_fade_is_bridged_and_has_no_level():
    faded = sound(48_000, arch, heard=lambda clock: abs(clock - 0.5) > 0.1)
    found = snap_to_ridge(faded, TIMES, arch(TIMES) + 300, 800)
    assert abs(found.hertz - arch(found.times)).max() < 100
    assert np.isnan(found.levels[abs(found.times - 0.5) < 0.08]).all()


@pytest.mark.parametrize("gain", [0, 1])
def test_with_no_ridge_the_stroke_is_kept_below_half_the_rate(gain):
    found = snap_to_ridge(sound(48_000, gain=gain), [0.1, 0.9], [16_000, 32_000], 800)
    assert found.at([0.1, 0.3, 0.9]) == pytest.approx([16_000, 20_000, 24_000])
    assert np.isnan(found.levels).all()

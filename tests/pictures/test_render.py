import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import tone
from workbench.audio.sound import Clip, Sum
from workbench.pictures.analyses import Scalogram, Spectrogram
from workbench.pictures.display import WINDOW_SIZES, DisplaySettings
from workbench.pictures.region import Region
from workbench.pictures.render import Layer, Scene, envelope, fitted_display, render
from workbench.pictures.tiles import Budget

RATE = 96_000
both_pictures = pytest.mark.parametrize("kind", ["spectrogram", "scalogram"])


def draw(kind, scene, region, size=(400, 200), display=None, budget=None):
    display = display or DisplaySettings()
    analysis = Spectrogram(RATE, display.window)
    if kind == "scalogram":
        analysis = Scalogram.covering(region, RATE, display.q)
    return render(scene, analysis, region, size, display, budget)


def click_at(sample, length):
    samples = np.zeros(length, np.float32)
    samples[sample] = 1
    return Clip(samples, RATE)


@both_pictures
@pytest.mark.parametrize("span", [700, 5000, 60_000, 900_000])
def test_a_click_is_drawn_where_it_is(kind, span):
    region = Region(500_123 - span // 3, 500_123 - span // 3 + span, 10_000, 40_000)
    levels = draw(kind, Scene(click_at(500_123, 1_200_000)), region).levels
    power = (10 ** (levels / 10)).sum(axis=0)
    centre = np.average(np.arange(400) + 0.5, weights=power)
    assert centre == pytest.approx((500_123 - region.start) / span * 400, abs=1.2)


@both_pictures
@pytest.mark.parametrize("band", [(0, 48_000), (11_000, 14_000)])
def test_a_tone_is_drawn_at_its_frequency_and_level(kind, band):
    region = Region(20_000, 70_000, *band)
    column = draw(kind, Scene(Clip(tone(12_340, 1, RATE, 0.1), RATE)), region).levels[:, 200]
    row = np.average(np.arange(200) + 0.5, weights=10 ** (column / 10)) / 200
    hertz = band[0] + row * (band[1] - band[0])
    if kind == "scalogram":
        hertz = region.log_low * (region.high / region.log_low) ** row
    assert hertz == pytest.approx(12_340, abs=(band[1] - band[0]) / 150)
    assert column.max() == pytest.approx(20 * np.log10(0.1 / np.sqrt(2)), abs=1.5)


def test_the_scalogram_has_constant_q():
    """A click lasts half as long an octave higher, which no spectrogram shows."""
    region = Region(47_000, 49_000, 6000, 24_000)
    levels = draw("scalogram", Scene(click_at(48_000, RATE)), region).levels
    low, high = ((row > row.max() - 6).sum() for row in levels[[50, 150]])
    assert low / high == pytest.approx(2, rel=0.1)


def test_one_click_shows_in_ten_minutes():
    sound, region = (
        Sum([Clip(np.ones(5, np.float32), RATE, 30_000_017)], RATE),
        Region(0, 600 * RATE, 0, 48_000),
    )
    close = draw("spectrogram", Scene(sound), Region(29_990_000, 30_010_000, 0, 48_000))
    assert draw("spectrogram", Scene(sound), region).levels.max() == pytest.approx(
        close.levels.max(), abs=1.5
    )
    assert envelope(sound, region, 400)[1].argmax() + 0.5 == pytest.approx(
        30_000_017 / region.length * 400, abs=1
    )


def test_short_passes_end_in_the_same_picture():
    samples = np.random.default_rng(0).standard_normal(1_500_000, np.float32)
    region, scene = Region(0, len(samples), 0, 48_000), Scene(Clip(samples, RATE))
    passes = 0
    while True:
        budget, passes = Budget(0), passes + 1
        picture = draw("spectrogram", scene, region, budget=budget)
        if not budget.skipped:
            break
    assert passes > 1
    assert np.array_equal(
        picture.levels, draw("spectrogram", Scene(Clip(samples, RATE)), region).levels
    )


@both_pictures
def test_hue_says_whose_energy_it_is(kind):
    low, high = (Clip(tone(hertz, 0.5, RATE, 0.02), RATE) for hertz in (4000, 30_000))
    layers = Layer(low, "#ff0000"), Layer(high, "#0000ff")
    scene = Scene(Sum([low, high], RATE), layers, (0, 48_000))
    column = draw(kind, scene, Region(0, 48_000, 0, 48_000)).pixels[:, 200]
    assert column[:100, 0].max() > 200 > 20 > column[:100, 2].max()
    assert column[100:, 2].max() > 200 > 20 > column[100:, 0].max()


def test_colours_follow_the_gain_and_ignore_rumble():
    noise = np.random.default_rng(1).standard_normal(RATE, np.float32) * 1e-3
    region = Region(0, RATE, 0, 48_000)
    plain, faint, rumbling = (
        fitted_display(Clip(samples, RATE), region)
        for samples in (
            noise,
            noise / 1000,
            noise + tone(30, 1, RATE) * np.hanning(RATE).astype("f4"),
        )
    )
    assert (faint.floor, faint.ceiling) == (plain.floor - 60, plain.ceiling - 60)
    assert rumbling.ceiling == pytest.approx(plain.ceiling, abs=1)


@both_pictures
@given(
    length=st.integers(1, 3000),
    shown=st.integers(1, 3000),
    window=st.sampled_from(WINDOW_SIZES[:8]),
    q=st.sampled_from([4, 32, 128]),
    low=st.sampled_from([0, 3000, 47_900]),
)
def test_any_setting_draws_the_last_sample(kind, length, shown, window, q, low):
    region = Region(max(length - shown, 0), length, low, 48_000)
    picture = draw(
        kind, Scene(click_at(length - 1, length)), region, (60, 20), DisplaySettings(window, q)
    )
    assert np.isfinite(picture.levels).all()
    assert picture.levels[:, -1].max() > -100


@both_pictures
def test_flattening_shows_a_faint_call_above_rumble_and_keeps_the_levels(kind):
    white = 1e-4 * np.random.default_rng(0).standard_normal(RATE)
    rumble = np.fft.irfft(np.fft.rfft(white) * (1 + 100 / (1 + (np.arange(48_001) / 4000) ** 4)))
    call = np.pad(tone(30_000, 0.2, RATE), (RATE // 2, RATE - RATE // 2 - RATE // 5))
    sound = Clip((rumble + 3e-4 * call / call.max()).astype(np.float32), RATE)
    region = Region(0, RATE, 0.0, RATE / 2)
    plain, flat = (
        draw(kind, Scene(sound), region, display=fitted_display(sound, region, display))
        for display in (DisplaySettings(colours="white on black", flat=on) for on in (False, True))
    )
    np.testing.assert_array_equal(flat.levels, plain.levels)
    before, after = (np.median(one.pixels[2:-8, :180, 0], axis=1) for one in (plain, flat))
    assert np.ptp(after) < 50 < 120 < np.ptp(before)
    assert np.median(flat.pixels[:, 210:270, 0], axis=1).max() > after.max() + 80

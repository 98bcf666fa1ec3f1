import numpy as np
import pytest
import scipy

from tests.support import excerpt_of, shared_file, tone
from workbench.audio.sound import Clip
from workbench.calls.clicks import Clicks, ClickSettings, close_up, detect, detector, trains_of
from workbench.core.errors import Cancelled, SettingError

RATE = 96_000
DEFAULTS = ClickSettings()


def pulses(times, seconds, rate=RATE, *, heights=0.5, hertz=None, width=None):
    """Tones under Gaussian envelopes whose standard deviation is `width`."""
    samples = np.zeros(round(seconds * rate), np.float32)
    for time, height in np.broadcast(times, heights):
        places = np.arange(-200, 200) + round(time * rate)
        offsets = places / rate - time
        envelope = height * np.exp(-0.5 * (offsets / (width or 2.5 / rate)) ** 2)
        samples[places] += envelope * np.cos(2 * np.pi * (hertz or rate / 3) * offsets)
    return samples


def noise(seconds, rate=RATE, spread=0.002):
    return np.random.default_rng(0).normal(0, spread, round(seconds * rate)).astype(np.float32)


def found(samples, rate=RATE, mixture=None, **settings):
    mixture = None if mixture is None else Clip(mixture, rate)
    return detect(Clip(samples, rate), 0, len(samples), ClickSettings(**settings), mixture)


@pytest.mark.parametrize("rate", [8000, 22_050, 44_100, 192_000, 576_000])
@pytest.mark.parametrize("gain", [1e-5, 1])
@pytest.mark.parametrize("spread", [0, 0.002])
def test_clicks_are_found_at_any_rate_and_gain(rate, gain, spread):
    times = 0.05 + np.cumsum(np.random.default_rng(1).uniform(0.006, 0.06, 12))
    clicks = found(gain * (pulses(times, 0.8, rate) + noise(0.8, rate, spread)), rate)
    assert clicks.time == pytest.approx(times, abs=1 / rate)


def test_the_measures_of_a_gaussian_pulse_are_those_of_theory():
    width, rate = 30e-6, 500_000
    clicks = found(pulses(0.1, 0.2, rate, hertz=125_000, width=width), rate)
    trough = np.exp(-0.5 * (4e-6 / width) ** 2)
    assert clicks.level == pytest.approx([20 * np.log10(0.5 * (1 + trough))], abs=0.02)
    assert clicks.peak_frequency == pytest.approx([125_000], abs=100)
    assert clicks.centroid_frequency == pytest.approx([125_000], abs=10)
    for drop, measured in ((3, clicks.bandwidth_3db), (10, clicks.bandwidth_10db)):
        theory = np.sqrt(drop / 10 * np.log(10)) / (np.pi * width)
        assert measured == pytest.approx([theory], rel=0.005)


def test_the_centroid_weighs_by_power_and_the_peak_does_not():
    low, high = (pulses(0.1, 0.2, hertz=hertz, width=1e-4) for hertz in (25_000, 40_000))
    clicks = found(low + high / 2)
    assert clicks.peak_frequency == pytest.approx([25_000], abs=100)
    assert clicks.centroid_frequency == pytest.approx([28_000], abs=20)


def test_the_close_up_is_the_click_through_a_butterworth_filter():
    samples = np.zeros(RATE, np.float32)
    samples[RATE // 2] = 1
    view = close_up(Clip(samples, RATE), 0.5, DEFAULTS)
    assert view.times[view.waveform.argmax()] == 0
    assert np.ptp(view.times) == pytest.approx(0.0025)
    band = view.frequencies > 8000
    butterworth = scipy.signal.butter(4, 10_000, "high", fs=RATE)
    gain = scipy.signal.freqz(*butterworth, view.frequencies[band], fs=RATE)[1]
    assert view.spectrum[band] == pytest.approx(40 * np.log10(abs(gain)), abs=0.3)


@pytest.mark.parametrize("rate", [48_000, 96_000, 500_000])
@pytest.mark.parametrize("hertz", [9000, 14_000, 20_000])
def test_the_level_is_that_after_filtering_forwards_and_backwards_as_in_pampal(rate, hertz):
    samples = pulses(0.1, 0.2, rate, hertz=hertz, width=4e-5)
    butterworth = scipy.signal.butter(4, 10_000, "high", fs=rate)
    expected = 20 * np.log10(np.ptp(scipy.signal.filtfilt(*butterworth, samples)))
    assert found(samples, rate).level == pytest.approx([expected], abs=0.01)


@pytest.mark.parametrize("hertz", [12_000, 20_000, 33_333])
def test_clicks_under_a_louder_whistle_are_found_and_measured_as_without_it(hertz):
    times = np.arange(1, 24) / 100
    alone = noise(0.25) + pulses(times, 0.25, heights=0.1, hertz=25_000, width=1.5e-5)
    clear, covered = found(alone), found(alone + tone(hertz, 0.25, RATE, 0.2))
    assert covered.time == pytest.approx(times, abs=2 / RATE)
    assert covered.level == pytest.approx(clear.level, abs=1)
    assert covered.centroid_frequency == pytest.approx(clear.centroid_frequency, abs=1500)


def test_the_steps_that_a_tape_puts_in_a_whistle_are_no_clicks():
    times = np.arange(RATE) / RATE
    jolts = 0.4 * (times * 60 // 1 % 2)  # radians
    whistle = 0.1 * np.sin(2 * np.pi * 14_000 * times + jolts)
    assert len(found(whistle.astype(np.float32) + noise(1))) == 0


def test_the_faint_high_edge_of_a_click_is_found_above_louder_low_noise():
    times, low_pass = np.arange(1, 9) / 10, scipy.signal.butter(4, 13_000, fs=48_000)
    sea = scipy.signal.lfilter(*low_pass, noise(1, 48_000, 0.01)) + noise(1, 48_000, 0.0005)[::-1]
    samples = sea + pulses(times, 1, 48_000, heights=0.015, hertz=20_000, width=8e-5)
    assert found(samples.astype(np.float32), 48_000).time == pytest.approx(times, abs=1e-4)


@pytest.mark.parametrize(
    "samples",
    [
        np.zeros(0),
        np.array([0, 1, 0]),
        np.zeros(RATE),
        np.full(RATE, 0.5),
        noise(3),
        tone(15_000, 1, RATE),
        np.concatenate([np.zeros(20_000), noise(0.5)]),
        noise(1) + np.pad(tone(15_000, 0.5, RATE), RATE // 4),
    ],
    ids=["empty", "three", "silence", "offset", "noise", "tone", "noise begins", "tone begins"],
)
def test_other_sounds_hold_no_clicks(samples):
    clicks = found(samples.astype(np.float32))
    assert len(clicks) == 0
    assert trains_of(clicks, DEFAULTS) == []


@pytest.mark.parametrize(("delay", "height"), [(0.0006, 0.45), (0.003, 0.5), (0.009, 0.1)])
def test_an_echo_is_not_a_click(delay, height):
    times = np.arange(1, 9) * 0.05
    samples = pulses(times, 0.5) + pulses(times + delay, 0.5, heights=height) + noise(0.5)
    assert found(samples).time == pytest.approx(times, abs=2e-5)


def test_ringing_is_not_a_click():
    tail = noise(0.03, spread=0.1) * np.exp(-np.arange(2880) / RATE / 0.004)
    tail[0] = 1
    times = np.arange(1, 9) * 0.05
    samples = np.convolve(pulses(times, 0.5), tail)[: RATE // 2].astype(np.float32) + noise(0.5)
    assert found(samples).time == pytest.approx(times, abs=2e-4)


def test_a_buzz_is_not_taken_for_echoes():
    times = 0.05 + np.cumsum(np.linspace(0.008, 0.0015, 100))
    heights = np.random.default_rng(2).uniform(0.3, 0.5, 100)
    clicks = found(pulses(times, 0.6, heights=heights) + noise(0.6))
    assert clicks.time == pytest.approx(times, abs=2e-5)
    assert clicks.buzz.all()


def test_the_mixture_sets_the_threshold_for_a_clean_stem():
    stem = pulses([0.1, 0.2], 0.3, heights=[0.5, 0.002])
    assert len(found(stem)) == 2
    assert found(stem, mixture=stem + noise(0.3)).time == pytest.approx([0.1])


@pytest.mark.parametrize("shift", [-1, -0.5, 0, 1])
def test_no_click_is_lost_or_doubled_where_blocks_join(monkeypatch, shift):
    monkeypatch.setattr(detector, "CELLS", 1)
    times = (np.arange(1, 40) * 2500 + shift) / RATE  # a block is now four times as long
    assert found(pulses(times, 1.1)).time == pytest.approx(times, abs=1 / RATE)


def test_a_span_of_a_late_stem_is_timed_from_the_start_of_the_recording():
    stem = Clip(pulses([0.1, 0.2, 0.3], 0.4), RATE, start=3600 * RATE)
    clicks = detect(stem, stem.start + 19_200, stem.start + 28_800, DEFAULTS)
    assert clicks.time == pytest.approx([3600.2], abs=1e-6)


def test_detection_can_be_cancelled():
    def cancel(done):
        raise Cancelled

    with pytest.raises(Cancelled):
        detect(Clip(noise(1), RATE), 0, RATE, DEFAULTS, progress=cancel)


def test_trains_and_buzzes_follow_their_rules():
    gaps = [1, 0.1, 0.1, 0.1, 0.6, 0.1, 0.1, *[0.005] * 4, 0.05, *[0.005] * 3, 0.7, *[0.4] * 4]
    clicks = Clicks.of(np.cumsum(gaps), np.arange(100.0).reshape(20, 5), DEFAULTS)
    assert clicks.train.tolist() == [0] * 4 + [1] * 11 + [2] * 5
    assert np.flatnonzero(clicks.buzz).tolist() == [6, 7, 8, 9, 10]
    assert clicks.interval[3:6] == pytest.approx([0.1, np.nan, 0.1], nan_ok=True)
    train, buzz, last = trains_of(clicks, DEFAULTS)
    assert (train.kind, clicks.rows_of(train)[0], train.count) == ("train", 4, 11)
    assert (train.level, train.peak_frequency) == (70, 46)
    assert (train.intervals.min(), train.intervals.max()) == pytest.approx((0.005, 0.1))
    assert (buzz.kind, buzz.number, buzz.count) == ("buzz", 1, 5)
    assert (buzz.begin, buzz.end) == pytest.approx((2.1, 2.12))
    assert (last.number, np.median(last.intervals)) == pytest.approx((2, 0.4))


@pytest.mark.parametrize("value", [0, 1000, np.nan])
def test_a_setting_out_of_range_is_refused(value):
    with pytest.raises(SettingError, match="threshold"):
        ClickSettings().changed({"threshold": value})


def test_a_snippet_of_a_porpoise_click_peaks_where_porpoises_do():
    sound = excerpt_of(shared_file("dolphin/porpoise_click_500k.wav")).sound
    (peak,) = detect(sound, 0, sound.stop, DEFAULTS).peak_frequency
    assert 120_000 < peak < 145_000

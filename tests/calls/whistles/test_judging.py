"""What is taken for a whistle, and what is listed among the other sounds."""

import numpy as np
import pytest

from workbench.audio.sound import Clip
from workbench.calls.clicks import Clicks
from workbench.calls.finding import find_calls
from workbench.calls.pulsed.claiming import claimed
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles.contour import STEP, Whistle
from workbench.calls.whistles.judging.clipping import clipped_times
from workbench.calls.whistles.judging.features import FEATURES
from workbench.calls.whistles.judging.verdicts import Verdict, judge
from workbench.calls.whistles.tracing import Line

RATE = 48_000


def sounded(hertz, seconds, amplitude=0.05, rate=RATE):
    """`hertz` is a function of the time."""
    times = np.arange(round(seconds * rate)) / rate
    return amplitude * np.sin(2 * np.pi * np.cumsum(hertz(times) + 0 * times) / rate)


def sea(seconds, *placed, rate=RATE):
    samples = np.random.default_rng(1).normal(0, 0.002, round(seconds * rate))
    for start, sound in placed:
        samples[round(start * rate) :][: len(sound)] += sound
    return samples


def found_in(samples, least=0.5, rate=RATE):
    """The whistles, the tonal other sounds, and the notices."""
    sound = Clip(samples.astype(np.float32), rate)
    settings = DetectorSettings(calls={"least_confidence": least})
    calls = find_calls(sound, {}, sound, 0, sound.stop, settings)
    others = [other for other in calls.others if other.contour]
    return tuple(call.contour for call in calls.whistles), others, calls.notices


def arch(times):
    return 8000 + 4000 * np.sin(5 * times)


def test_calibration_tones_are_listed_with_a_reason_and_the_whistle_after_them_counts():
    tones = [(0.1 + 0.3 * n, sounded(lambda _, n=n: 4000 * 2**n, 0.27)) for n in range(3)]
    samples = sea(2, *tones, (1.2, sounded(arch, 0.6)))
    (whistle,), others, notices = found_in(samples)
    assert (whistle.start, whistle.confidence) == pytest.approx((1.2, 1), abs=0.1)
    assert [other.low for other in others] == pytest.approx([4000, 8000, 16_000], rel=0.03)
    assert "8,000 Hz" in others[1].reason
    assert all(other.confidence < 0.5 for other in others)
    assert not notices
    whistles, others, _ = found_in(samples, least=0)
    assert (len(whistles), others) == (4, [])


def test_a_slow_low_sweep_is_sonar():
    whistles, others, _ = found_in(sea(2.5, (0.2, sounded(lambda t: 2800 + 200 * t, 2))))
    assert (whistles, [other.kind for other in others]) == ((), ["sonar sweep"])


def test_quick_regular_chirps_are_a_machine_but_a_repeated_whistle_is_not():
    chirp = sounded(lambda t: 9000 + 40_000 * t, 0.12)
    whistles, others, _ = found_in(sea(2, *((0.1 + 0.2 * n, chirp) for n in range(9))))
    assert (len(whistles), len(others)) == (0, 9)
    whistles, others, _ = found_in(
        sea(2.5, *((0.1 + 0.8 * n, sounded(arch, 0.5)) for n in range(3)))
    )
    assert (len(whistles), others) == (3, [])


@pytest.mark.parametrize(("rate", "gain"), [(48_000, 1), (96_000, 1e-4)])
def test_a_nearly_flat_whistle_counts_at_any_rate_and_gain(rate, gain):
    flat = sounded(lambda t: 7000 + 500 * t + 60 * np.sin(14 * t), 0.6, rate=rate)
    whistles, others, _ = found_in(gain * sea(1.2, (0.3, flat), rate=rate), rate=rate)
    assert (len(whistles), others) == (1, [])


def test_a_whistle_that_counts_and_a_tone_that_does_not_both_keep_their_features():
    samples = sea(2, (0.1, sounded(lambda _: 12_000, 0.3)), (1, sounded(arch, 0.6)))
    (whistle,), (tone,), _ = found_in(samples)
    (louder,), _, _ = found_in(1000 * samples)
    assert len(whistle.features) == len(tone.contour.features) == len(FEATURES)
    assert louder.features == pytest.approx(whistle.features, abs=0.02)


def test_the_lines_of_a_burst_pulse_are_no_whistles():
    lines = (
        sounded(lambda t, k=k: k * (600 + 60 * np.sin(4 * t)), 0.6, 0.01) for k in range(8, 24)
    )
    whistles, others, _ = found_in(sea(1.2, (0.3, sum(lines))))
    assert not whistles
    assert not others  # they are the lines of one pulsed call


def test_a_clipped_whistle_counts_once_and_gets_a_notice():
    loud = sounded(lambda t: 9000 + 2500 * np.sin(3 * t), 0.7, amplitude=2.5)
    (whistle,), others, (notice,) = found_in(np.clip(sea(1.2, (0.3, loud)), -1, 1))
    assert whistle.hertz.max() == pytest.approx(11_500, abs=100)
    assert [other.kind for other in others].count("alias") > len(others) / 2
    assert "clipped" in notice


def test_clipping_is_found_at_any_level_and_not_in_plain_tones_or_coarse_steps():
    def times(samples):
        return clipped_times(Clip(samples.astype(np.float32), RATE), 0, len(samples)).tolist()

    assert times(0.1 * np.clip(sea(1, (0.55, sounded(arch, 0.1, 2))), -1, 1)) == [0.5]
    for hertz in (1000, 12_000, 9001):
        assert times(sounded(lambda _, hertz=hertz: hertz, 1, 1)) == []
    assert times(np.round(sea(1) * 500) / 32768) == times(np.zeros(100)) == []


def test_a_whistle_that_was_joined_in_doubt_to_an_overtone_is_not_lost():
    def line(times, hertz, doubts=()):
        even = np.arange(times[0], times[-1], STEP)
        contour = Whistle(even, np.interp(even, times, hertz), 0 * even - 30, doubts=doubts)
        return Line(contour, contour.duration, 20, np.array([0.6, 0.4, 0, 0, 0, 0]), np.zeros(32))

    fundamental = line([0.1, 0.7], [5000, 4500])
    chained = line([0.11, 0.7, 0.71, 1.2], [9983, 9000, 6500, 8500], doubts=(0.705,))
    first, second = (one.whistle for one in judge([fundamental, chained], np.zeros(0), RATE))
    assert [overtone.end for overtone in first.overtones] == pytest.approx([0.7], abs=0.01)
    assert (second.start, second.end) == pytest.approx((0.71, 1.2), abs=0.01)
    assert second.confidence > 0.5


@pytest.mark.parametrize(("others", "pulsed", "whistles"), [(1, 1, 0), (4, 0, 5)])
def test_a_low_whistle_is_a_comb_with_a_high_tone_only_outside_a_chorus(others, pulsed, whistles):
    times = np.arange(0.3, 1, STEP)
    low, levels = 4000 + 300 * np.sin(4 * times), np.full(len(times), -30.0)
    comb = Pulsed(times, low, levels, top=17_000, peak_frequency=4200)
    courses = [low, *(at + 400 * times for at in (5200, 6400, 9400, 10_600)[:others])]
    lines = [Verdict(Whistle(times, hertz, levels), "", "") for hertz in courses]
    combs, left, _ = claimed([Verdict(comb, "", "")], lines, Clicks.none(), 0.5)
    assert (len(combs), len(left)) == (pulsed, whistles)

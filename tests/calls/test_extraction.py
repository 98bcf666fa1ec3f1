"""The sound of one call, against sounds whose parts are known."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support import level
from workbench.audio.sound import Clip
from workbench.calls.clicks import Clicks, ClickSettings
from workbench.calls.clicks.table import MEASURES
from workbench.calls.extraction.leftover import Leftover
from workbench.calls.extraction.trains import train_sounds
from workbench.calls.extraction.whistles import whistle_sounds
from workbench.calls.whistles.contour import Whistle

RATE = 32_000


def test_a_long_whistle_comes_out_with_its_overtone_and_without_seams():
    times = np.arange(7 * RATE) / RATE
    hertz = 5000 + 1500 * np.sin(5 * times)
    phase = 2 * np.pi * np.cumsum(hertz) / RATE
    truth = np.sin(phase) + 0.5 * np.sin(2 * phase)
    mixture = Clip(
        (truth + np.random.default_rng(0).normal(0, 0.25, len(times))).astype("f4"), RATE
    )
    (sound,) = whistle_sounds(mixture, [Whistle(times[::80], hertz[::80], times[::80] * np.nan)])
    errors = (sound.read(0, len(times)) - truth).reshape(70, -1)
    assert max(level(part, truth[: len(part)]) for part in errors[1:-1]) < -14


def test_crossing_whistles_come_apart_whichever_is_read_first():
    times = np.arange(RATE) / RATE
    courses = 5000 + 6000 * times, 12_000 - 7000 * times, 3000 + 0 * times
    truths = [np.sin(2 * np.pi * np.cumsum(hertz) / RATE) for hertz in courses]
    noise = np.random.default_rng(0).normal(0, 0.1, RATE)
    mixture = Clip((sum(truths) + noise).astype("f4"), RATE)
    contours = [Whistle(times[::80], hertz[::80], times[::80] * np.nan) for hertz in courses]
    forwards = [one.read(0, RATE) for one in whistle_sounds(mixture, contours)]
    backwards = [one.read(0, RATE) for one in whistle_sounds(mixture, contours)[::-1]]
    np.testing.assert_array_equal(forwards, backwards[::-1])
    assert max(level(one - truth, truth) for one, truth in zip(forwards, truths, strict=True)) < -14


def test_interleaved_trains_come_apart_and_echoes_stay_with_their_clicks():
    first, second = 0.1 + 0.05 * np.arange(8), 0.105 + 0.05 * np.arange(8)
    one, other = np.zeros((2, RATE), np.float32)
    one[np.rint(np.append(first, first + 0.012) * RATE).astype(int)] = 1
    other[np.rint(second * RATE).astype(int)] = 0.5
    times = np.sort(np.append(first, second))
    clicks = Clicks.of(times, np.ones((16, MEASURES)), ClickSettings())
    clicks = replace(clicks, echo=np.tile([0.012, 0], 8))
    trains = [clicks.train_of(np.arange(start, 16, 2)) for start in (0, 1)]
    sounds = train_sounds(Clip(one + other, RATE), clicks, trains)
    np.testing.assert_allclose([sound.read(0, RATE) for sound in sounds], [one, other], atol=1e-6)


def test_the_leftover_holds_no_negative_of_what_was_taken_and_reads_alike_anywhere():
    low, high = np.sin(np.outer([0.5, 2], np.arange(RATE))).astype("f4") * np.hanning(RATE)
    leftover = Leftover(Clip((low + high).astype("f4"), RATE), Clip(2 * high.astype("f4"), RATE))
    whole = leftover.read(0, RATE)
    assert level(whole - low, low) < -40
    np.testing.assert_allclose(leftover.read(12_345, 13_000), whole[12_345:13_000], atol=1e-5)


def test_a_leftover_is_the_same_however_it_is_read():
    whole, taken = np.random.default_rng(0).normal(0, 0.1, (2, 150_000)).astype(np.float32)
    leftover = Leftover(Clip(whole, 48_000, 70_001), Clip(taken / 2, 48_000, 70_001))
    part = leftover.read(130_000, 131_500)
    energy, samples = leftover.energy(), leftover.read(0, 300_000)
    np.testing.assert_array_equal(samples[130_000:131_500], part)
    assert energy == pytest.approx(np.square(samples, dtype=float).sum())
    assert 0 < energy < whole @ whole

"""Spectra and band levels, against SciPy's Welch and by calculation."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy.signal import welch

from workbench.audio.clock.timeline import Segment, Timeline
from workbench.audio.response import Response
from workbench.audio.sound import Clip
from workbench.measuring.noise import NOISE, levels_table, millidecades_table
from workbench.measuring.spectra_file import as_stored
from workbench.soundscape.averages import minutes_of
from workbench.soundscape.bands import decibels, decidecade_names, millidecade_edges
from workbench.soundscape.clock import clock_seconds, runs_of
from workbench.soundscape.packing import packed, unpacked
from workbench.soundscape.spectra import measure_spectra

NOON = datetime(2024, 5, 1, 12, tzinfo=UTC)


def noise(seconds, rate, rms):
    return np.random.default_rng(1).standard_normal(round(seconds * rate), np.float32) * rms


def tone(hertz, seconds, rate, rms):
    return rms * 2**0.5 * np.sin(2 * np.pi * hertz / rate * np.arange(round(seconds * rate)))


def starting(seconds, duration):
    return Timeline.continuous(NOON + timedelta(seconds=seconds), duration)


def minutes(samples, rate, timeline=None, read_by=None, **calibration):
    """Measured by one clock, and perhaps read by another."""
    clip = Clip(samples.astype(np.float32), rate)
    spectra = as_stored(measure_spectra(clip, 0, len(samples), timeline))
    return minutes_of(spectra, runs_of(read_by or timeline, 0, len(samples) / rate), **calibration)


def test_the_bands_are_the_standard_ones():
    assert [len(millidecade_edges(rate)) - 1 for rate in (48_000, 96_000)] == [2178, 2479]
    assert millidecade_edges(48_000)[[434, 435, 797]] == pytest.approx([433.5, 434.5102, 1000])
    names = decidecade_names(48_000)
    assert (*names[:2], names[5], names[8], names[-1]) == ("10", "12.5", "31.5", "63", "20000")
    assert decidecade_names(44_100)[-1] == "16000"


@pytest.mark.parametrize("rate", [44_100, 48_000, 96_000, 576_000])
def test_tones_and_noise_have_their_levels(rate):
    samples = noise(4, rate, 0.001) + tone(63.3, 4, rate, 0.1) + tone(1000, 4, rate, 0.01) + 0.2
    found = minutes(samples, rate, calibration=170)
    table = levels_table(found, rate)
    assert table["TOL_63"] == pytest.approx(150, abs=0.04)
    assert table["TOL_1000"] == pytest.approx(130, abs=0.04)
    assert table["broadband_db"] == pytest.approx(170 + 10 * np.log10(0.010101), abs=0.04)
    density = 110 - 10 * np.log10(rate / 2)
    width = 10**4.25 - 10**4.15
    assert table["TOL_16000"] == pytest.approx(density + 10 * np.log10(width), abs=0.1)
    assert table[NOISE] == pytest.approx(density + 10 * np.log10(17_957), abs=0.1)

    hertz, power = welch(samples, rate, nperseg=rate)
    edges, levels = millidecade_edges(rate), np.ravel([*millidecades_table(found, rate).values()])
    assert len(levels) == len(edges) - 1
    assert levels[1:434] == pytest.approx(170 + decibels(power[1:434]), abs=0.04)
    for band in range(434, len(levels) - 1, 97):
        low, high = edges[band : band + 2]
        shares = np.clip(hertz + 0.5, low, high) - np.clip(hertz - 0.5, low, high)
        assert levels[band] == pytest.approx(
            170 + decibels(power @ shares / (high - low)), abs=0.04
        )


def test_the_response_curve_corrects_each_band():
    response = Response((100.0, 2000.0, 3000.0, 4000.0), (0.0, 0.0, -6.0, -6.0))
    samples = tone(1000, 2, 8000, 0.01) + tone(3150, 2, 8000, 0.01)
    table = levels_table(minutes(samples, 8000, calibration=170, response=response), 8000)
    assert (table["TOL_1000"][0], table["TOL_3150"][0]) == pytest.approx((130, 136), abs=0.04)


@pytest.mark.parametrize("measured_by", [40, 17, None])
def test_minutes_follow_the_clock_by_which_they_are_read(measured_by):
    """Each of the true minutes has its own level, 40 dB from the last."""
    lengths, levels = (20, 60, 30), (-60, -20, -60)
    parts = zip(lengths, levels, strict=True)
    samples = np.concatenate([tone(500, length, 2000, 10 ** (db / 20)) for length, db in parts])
    found = minutes(samples, 2000, measured_by and starting(measured_by, 110), starting(40, 110))
    assert (found.times - clock_seconds(NOON)).tolist() == [0, 60, 120]
    assert found.seconds == pytest.approx(lengths)
    assert levels_table(found, 2000)["TOL_500"] == pytest.approx(levels, abs=0.1)


def test_pauses_are_no_quiet_sea():
    samples, later = tone(500, 20, 2000, 0.1), NOON + timedelta(minutes=5, seconds=55)
    cycled = minutes(samples, 2000, Timeline((Segment(0, 10, NOON), Segment(10, 20, later)), 20))
    assert (cycled.times - clock_seconds(NOON)).tolist() == [0, 300, 360]
    assert cycled.seconds == pytest.approx([10, 5, 5])

    samples[:4000] = samples[8000:] = 0
    segments = Segment(0, 0, NOON), Segment(2, 4, NOON + timedelta(seconds=2))
    triggered = minutes(samples, 2000, Timeline(segments, 20))
    assert triggered.seconds == pytest.approx([2])
    assert levels_table(triggered, 2000)["broadband_db"] == pytest.approx(-20, abs=0.15)


def test_calls_hardly_raise_the_noise():
    samples = noise(10, 48_000, 0.001)
    quiet = levels_table(minutes(samples, 48_000), 48_000)
    samples[: 2 * 48_000] += tone(9000, 2, 48_000, 0.1)
    calling = levels_table(minutes(samples, 48_000), 48_000)
    assert calling["broadband_db"] > quiet["broadband_db"] + 30
    assert calling[NOISE] == pytest.approx(quiet[NOISE], abs=0.1)


@pytest.mark.parametrize("seconds", [1 / 8000, 0.25, 1.4])
def test_any_length_has_a_row_and_silence_is_blank(seconds):
    table = levels_table(minutes(np.zeros(round(seconds * 8000)), 8000), 8000)
    assert table.row_count == 1
    assert np.isnan([*table.values()]).all()


def test_a_clip_shorter_than_a_frame_has_its_level():
    table = levels_table(minutes(tone(1000, 0.25, 8000, 0.1), 8000), 8000)
    assert table["TOL_1000"] == pytest.approx(-20, abs=0.04)


def test_packing_keeps_every_level_to_half_a_step():
    power = (10 ** np.random.default_rng(0).uniform(-30, 25, (5, 400))).astype(np.float32)
    power[2, 7] = 0
    again = unpacked(packed(power, 0.02), 0.02)
    assert again[2, 7] == 0
    assert np.nanmax(abs(decibels(again) - decibels(power))) < 0.0101

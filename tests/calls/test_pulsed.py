"""Pulsed calls with known rates: finding, hearing, mending, storing and sorting them."""

import json
from functools import cache

import numpy as np
import pytest
import scipy

from tests.calls.combs import RATE, falling, placed, rising, sea, stepped
from tests.support import excerpt_of, shared_file, si_sdr, tone
from workbench.audio.sound import Clip
from workbench.calls import edits, packing
from workbench.calls.annotations import apply_log
from workbench.calls.extraction.sounds import call_sounds
from workbench.calls.finding import find_calls
from workbench.calls.matching import same_call
from workbench.calls.pulsed.geometry import Pulsed
from workbench.calls.pulsed.inputs import PER_OCTAVE, RATES
from workbench.calls.pulsed.salience import Salience
from workbench.calls.pulsed.tracking import voices
from workbench.calls.whistles import shapes
from workbench.calls.whistles.contour import redrawn
from workbench.cataloguing.clustering import NONE, cluster
from workbench.cataloguing.contours import Contours
from workbench.measuring.tables import CallTables


def found(samples):
    sound = Clip((samples + sea(len(samples) / RATE)).astype(np.float32), RATE)
    return sound, find_calls(sound, sound, sound, 0, sound.stop)


def counted(calls):
    return [call for call in calls.every if call.counts]


def rate_errors(call, course, begin, end):
    times = np.linspace(begin + 0.03, end - 0.03, 100)
    return abs(call.contour.at(times) / course(times - begin) - 1)


@cache
def two_parts_and_a_tone():
    samples = placed(stepped, 0.5, 1.3, 2)
    times = np.arange(round(0.8 * RATE)) / RATE
    samples[RATE // 2 :][: len(times)] += 0.03 * np.sin(2 * np.pi * times * (6500 - 150 * times))
    return found(samples)


@pytest.mark.parametrize("usual", [80, 250, 700, 1600, 2200, 3500])
def test_a_comb_is_one_call_with_its_pulse_rate_and_level(usual):
    def course(seconds):
        return usual * (0.85 + 0.25 * np.sin(4 * seconds))

    samples = placed(course, 0.4, 1.0, 1.5)
    (call,) = counted(found(samples)[1])
    assert call.kind == "burst pulse"
    assert (call.start, call.end) == pytest.approx((0.4, 1.0), abs=0.06)
    assert np.nanmedian(rate_errors(call, course, 0.4, 1.0)) < 0.02
    level = 20 * np.log10(samples[round(0.4 * RATE) : RATE].std())
    assert call.measures["level_db"] == pytest.approx(level, abs=1.5)


def test_the_parts_and_the_high_tone_are_one_call_in_every_table():
    _, calls = two_parts_and_a_tone()
    (call,) = counted(calls)
    assert (rate_errors(call, stepped, 0.5, 1.3) < 0.03).mean() > 0.9
    tables = CallTables(calls).all()
    assert (tables["trains"]["kind"].tolist(), tables["whistles"].row_count) == (["burst pulse"], 0)
    assert tables["trains"]["clicks"] == pytest.approx(0.5 * 1100 + 0.3 * 480, rel=0.1)
    assert tables["pulsed"]["high_tone_hz"] == pytest.approx(6380, rel=0.03)
    assert tables["repetition"]["rate_hz"] == pytest.approx(call.contour.hertz, abs=0.01)


def test_two_calls_at_once_are_two_and_each_is_heard_alone():
    sources = placed(rising, 0.4, 1.2, 2), placed(falling, 0.7, 1.5, 2)
    sound, calls = found(sum(sources))
    sounds = call_sounds(sound, None, sound, calls)
    for call, source in zip(counted(calls), sources, strict=True):
        assert si_sdr(sounds[call.id].read(0, sound.stop), source) > 10


def test_a_call_that_opens_with_clicks_stays_whole_beneath_another():
    def opening(seconds):
        return np.where(seconds < 0.4, 70 + 50 * seconds, 1700 - 500 * seconds)

    _, calls = found(placed(falling, 0.3, 1.0, 2) + placed(opening, 0.55, 1.5, 2))
    first, second = counted(calls)
    assert (rate_errors(first, falling, 0.3, 1.0) < 0.03).mean() > 0.9
    assert (rate_errors(second, opening, 0.55, 1.5) < 0.05).mean() > 0.8


def test_an_echo_is_no_second_caller():
    assert (
        len(counted(found(placed(rising, 0.4, 1.2, 2) + placed(rising, 0.5, 1.3, 2) / 2)[1])) == 1
    )


def test_pulses_within_a_sharp_band_are_machinery():
    band = scipy.signal.butter(12, (9000, 15_000), "bandpass", fs=RATE, output="sos")
    _, calls = found(10 * scipy.signal.sosfilt(band, placed(falling, 0.4, 1.0, 1.5)))
    assert not counted(calls)
    assert any("modem" in call.reason for call in calls.others)


def test_a_steady_pulsing_the_beat_of_two_tones_and_a_whistle_with_overtones_are_none():
    assert not found(placed(lambda seconds: 0 * seconds + 1400, 0.7, 4.3, 5))[1].pulsed
    assert not found(0.05 * (tone(6000, 1, RATE) + tone(6600, 1, RATE)))[1].pulsed
    _, calls = found(placed(lambda seconds: 5500 + 3000 * seconds, 0.3, 0.9, 1.2))
    assert [call.kind for call in counted(calls)] == ["whistle"]


def test_it_is_split_joined_and_redrawn_along_a_sideband_as_a_pulsed_call():
    _, calls = two_parts_and_a_tone()
    whole = calls.pulsed[0].contour
    log = edits.splitting(whole, 1.0)
    parts = apply_log(calls, log).pulsed
    assert [part.name for part in parts] == ["burst pulse 1", "burst pulse 2"]
    log += edits.joining(*(part.contour for part in parts))
    (again,) = apply_log(calls, log).pulsed
    assert again.contour.hertz == pytest.approx(whole.hertz)

    stroke = redrawn(None, [0.6, 0.7, 0.8, 0.9], 3 * np.array([1040, 1080, 1300, 1160]))
    (mended,) = counted(apply_log(calls, edits.redrawing(whole, stroke)))
    assert (mended.kind, mended.contour.at(0.8)) == ("burst pulse", pytest.approx(1300, rel=0.01))
    (whistle,) = counted(apply_log(calls, edits.converting([whole])))
    assert whistle.kind == "whistle"


def test_it_is_stored_whole_and_matches_a_burst_pulse_of_an_earlier_release():
    call = two_parts_and_a_tone()[1].pulsed[0].contour
    back = packing.geometry_from_json(json.loads(json.dumps(packing.geometry_to_json(call))))
    assert (type(back), back.high, back.high_tone_hertz) == (
        *(Pulsed, call.high),
        pytest.approx(call.high_tone_hertz),
    )
    assert same_call(back, [call.as_train()]) == same_call(call.as_train(), [back]) == [0]


def test_renditions_of_a_type_are_nearer_than_other_types_and_than_any_whistle():
    def rendition(course, stretch, kind=Pulsed):
        times = np.linspace(0, 0.8, 200)
        return kind(stretch * times**stretch, course(times) * (1 + 0.1 * (stretch - 1)), times)

    calls = [rendition(one, by) for one in (stepped, rising, falling) for by in (0.8, 1, 1.25)]
    calls.append(redrawn(None, calls[0].times, calls[0].hertz))
    assert shapes.types(calls, 4).tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2, 3]
    assert set(shapes.similar(calls[1], calls)[:3]) == {0, 1, 2}


def test_stray_whistles_do_not_take_the_types_of_a_catalogue_of_pulsed_calls():
    times = np.linspace(0, 0.8, 200)
    calls = [Pulsed(times, by * one(times), times) for one in (rising, falling) for by in (1, 1.05)]
    strays = [redrawn(None, [0, 0.1], [hertz, 5000]) for hertz in (3000, 6000, 15_000)]
    labels = cluster(Contours.of(enumerate(calls + strays)), 2).tolist()
    assert labels[0] == labels[1] != labels[2] == labels[3]
    assert labels[4:] == [NONE] * 3


def test_a_faint_beginning_does_not_change_a_type_and_a_drawn_one_does():
    times = np.linspace(0, 1, 400)
    hertz, first = np.where(times < 0.4, 100 + times, 1000), times < 0.4
    faint, drawn = (Pulsed(times, hertz, np.where(first, level, 0)) for level in (-20, np.nan))
    apart = shapes.distances([faint.only(~first)], [faint, drawn])[0]
    assert apart[0] < 0.001 < shapes.ALIKE < apart[1]


@pytest.mark.parametrize(
    ("name", "kinds"),
    [
        ("whistles/pilot-flat.wav", {"whistle"}),
        ("sea/SanctSound_MB02_04_echosounder_20200227T160011Z.wav", set()),
    ],
)
def test_a_rough_whistle_and_a_modem_are_no_pulsed_calls(name, kinds):
    sound = excerpt_of(shared_file(name)).sound
    calls = find_calls(sound, sound, sound, 0, sound.stop)
    assert {call.kind for call in counted(calls) if call.contour} == kinds


@pytest.mark.parametrize(("ratio", "callers"), [(2, 1), (1 / 2, 1), (1 / 3, 1), (0.62, 2)])
def test_a_fainter_rate_is_a_second_caller_unless_it_is_harmonically_related(ratio, callers):
    places = np.arange(len(RATES)) - 140 - PER_OCTAVE * np.log2([[1], [ratio]])
    chances = ([0.9, 0.7] @ np.exp(-(places**2) / 2)).clip(1e-4)
    log_odds = np.tile(np.log(chances / (1 - chances)), (60, 1))
    assert len(voices(Salience(None, log_odds, 0 * log_odds, None, None))) == callers


def test_a_real_squawk_is_whole():
    sound = excerpt_of(shared_file("wild/SanctSound_HI03_02_dolphin_20191223T175613Z.wav")).sound
    call = find_calls(sound, sound, sound, 5 * sound.rate, sound.stop).pulsed[0]
    assert (call.start, call.end) == pytest.approx((5.3, 6.33), abs=0.12)
    assert call.measures["median_hz"] == pytest.approx(580, rel=0.05)

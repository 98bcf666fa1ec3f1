from functools import cache

import numpy as np
import pytest
import soundfile

from tests.separation.methods.velocity.scenes import decomposed, gains, harmonic, stems_of
from tests.support import level, shared_file, si_sdr
from workbench.core.errors import SettingError, WorkbenchError
from workbench.separation.methods.velocity import METHOD, PRESETS, components

RATE = 96_000
TIMES = np.arange(RATE // 2) / RATE
DOLPHIN, VOICE = PRESETS["dolphin"], PRESETS["voice"]
RISING = harmonic(7000 * np.exp(1.2 * TIMES), RATE)
FALLING = harmonic(13_000 * np.exp(-1.2 * TIMES), RATE)
HISS = 0.02 * np.random.default_rng(0).standard_normal(len(TIMES))
CLICKS = 40.0 * (np.arange(len(TIMES)) % 1500 == 700)


@cache
def crossing():
    return decomposed(RISING + FALLING + HISS, RATE, DOLPHIN)


def recording(name):
    return soundfile.read(shared_file(f"dolphin/{name}.wav"))


def two_voices():
    times = np.arange(16_000) / 16_000
    low, high = 120 + 15 * np.sin(9 * times), 215 + 25 * np.cos(7 * times)
    return harmonic(low, 16_000, 12), harmonic(high, 16_000, 12)


@pytest.mark.parametrize("demixing", ["ridges", "smoothest"])
def test_whistles_keep_their_identity_through_a_crossing(demixing):
    stems = stems_of(RISING + FALLING + HISS, RATE, DOLPHIN.changed({"demixing": demixing}))
    assert gains(stems, [RISING, FALLING]).min() > 11


def test_loud_clicks_do_not_derail_the_tracks():
    stems = stems_of(RISING + FALLING + HISS + CLICKS, RATE, DOLPHIN)
    assert gains(stems, [RISING, FALLING]).min() > 9


@pytest.mark.parametrize(
    "settings",
    [
        VOICE,
        PRESETS["paper"],
    ],
)
def test_a_low_voice_is_parted_from_a_high_one(settings):
    sources = two_voices()
    assert gains(stems_of(sum(sources), 16_000, settings), sources).min() > 8


def test_stretches_end_at_the_crossing_and_carry_their_pitch_and_velocity():
    assert [part.name for part in crossing().components] == [f"stretch {n}" for n in range(1, 5)]
    for part in crossing().components:
        track = part.track
        glide = np.median(track.series["Velocity (1/s)"])
        assert abs(glide) == pytest.approx(1.2, rel=0.1)
        seconds = (part.start + track.times) / RATE
        true = 7000 * np.exp(1.2 * seconds) if glide > 0 else 13_000 * np.exp(-1.2 * seconds)
        assert np.median(np.abs(track.hertz / true - 1)) < 0.003
        assert np.median(track.series["Prediction error"]) < 0.1
        assert 0 <= track.times[0] < track.times[-1] < len(part.samples) < 0.6 * len(TIMES)


def test_a_change_in_the_number_of_sources_needs_only_a_new_suggestion():
    one, two, three = (METHOD.suggest(crossing(), DOLPHIN, count) for count in (1, None, 3))
    assert (one.names, set(one.labels)) == (("animal 1",), {0, 1})
    assert two.names == three.names == ("animal 1", "animal 2")
    assert "two strongest" in three.notices[0]
    same_source = np.equal.outer(two.labels, two.labels)
    assert two.distances[same_source].max() < two.distances[~same_source].min()


def test_one_voice_is_taken_out_of_noise():
    voice = two_voices()[1]
    noise = voice.std() * np.random.default_rng(1).standard_normal(len(voice))
    assert si_sdr(stems_of(voice + noise, 16_000, VOICE, sources=1)[0], voice) > 8


def test_a_third_whistle_is_reported_and_left_in_the_background():
    third = 0.5 * harmonic(5000 * np.exp(0.3 * TIMES), RATE)
    mixture = RISING + FALLING + third + HISS
    found = decomposed(mixture, RATE, DOLPHIN)
    assert "More than two animals" in found.notices[0] and found.better_method == "calls"
    assert gains(stems_of(mixture, RATE, DOLPHIN), [RISING, FALLING]).min() > 8
    assert not crossing().notices


def test_only_the_strongest_of_too_many_stretches_are_kept(monkeypatch):
    monkeypatch.setattr(components, "MOST_STRETCHES", 2)
    found = decomposed(RISING + 0.3 * FALLING + HISS, RATE, DOLPHIN)
    assert [part.track.hertz[-1] > part.track.hertz[0] for part in found.components] == [True] * 2
    assert "strongest 2 of 4" in found.notices[-1]


@pytest.mark.parametrize("sound", [HISS, CLICKS, np.ones(9600), np.array([1, -1, 0.5])])
def test_sound_without_a_pitch_gives_no_stretches_and_says_so(sound):
    found = decomposed(sound, RATE, DOLPHIN)
    assert not found.components
    assert "No harmonic sound" in found.notices[0]
    assert METHOD.suggest(found, DOLPHIN, 2).labels == ()


@pytest.mark.parametrize("rate", [22_050, 44_100, 576_000])
def test_a_lone_whistle_comes_back_whole_across_blocks_at_any_rate(rate):
    times = np.arange(int(1.3 * rate)) / rate
    whistle = harmonic(7000 + 1500 * np.sin(8 * times), rate)
    first, second = stems_of(whistle, rate, DOLPHIN)
    assert level(first - whistle, whistle) < -18
    assert level(second, whistle) < -30


def test_settings_that_cannot_work_are_refused():
    with pytest.raises(WorkbenchError, match="too much memory"):
        decomposed(HISS, RATE, DOLPHIN.changed({"lowest_pitch": 30, "least_width": 0}))
    with pytest.raises(WorkbenchError, match="too few bands"):
        decomposed(HISS, RATE, VOICE.changed({"least_width": 2000, "highest_frequency": 1000}))
    with pytest.raises(SettingError, match="must be below"):
        DOLPHIN.changed({"highest_pitch": 3000})


def test_two_common_dolphins_keep_their_identity_through_their_crossing():
    samples, rate = recording("common_crossing_whistles_clicks_82k")

    def kilohertz(stem, seconds):
        piece = stem[int((seconds - 0.01) * rate) :][:2048] * np.hanning(2048)
        return np.abs(np.fft.rfft(piece)).argmax() * rate / 2048 / 1000

    contours = [
        [kilohertz(stem, seconds) for seconds in (0.45, 0.6, 0.72, 0.85)]
        for stem in stems_of(samples, rate, DOLPHIN)
    ]
    np.testing.assert_allclose(
        sorted(contours), [[6.2, 11.3, 14.3, 17.2], [15.9, 13.4, 12, 10.6]], atol=0.6
    )


def test_two_signature_whistles_9_db_apart_are_separated():
    sources = [recording(f"bottlenose_signature_{name}_96k")[0] for name in "AB"]
    mixture, rate = recording("bottlenose_signature_AplusB_96k")
    assert gains(stems_of(mixture, rate, DOLPHIN), sources).mean() > 8

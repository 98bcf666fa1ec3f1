import inspect
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.benchmarks import whistles as benchmark
from tests.benchmarks.whistles import WITHOUT_WHISTLES, rocca_points_found, whistles_in
from tests.support import shared_file
from training.ridges import sources
from workbench.audio.sound import Clip
from workbench.calls.finding import find_calls
from workbench.calls.ridges import maps
from workbench.calls.ridges.stretches import stretches
from workbench.calls.settings import DetectorSettings
from workbench.calls.whistles import tracing
from workbench.calls.whistles.measures import contour_measures
from workbench.calls.whistles.tracer.joins import possible_joins
from workbench.calls.whistles.tracer.tracks import fragments
from workbench.calls.whistles.tracing import WhistleSettings, trace
from workbench.core import parallel
from workbench.core.errors import SettingError, WorkbenchError
from workbench.core.parallel import parallel_map

RATE = 48_000


def whistle(times, hertz, seconds=1.0, rate=RATE, amplitude=0.1):
    """A sine whose frequency runs straight between the given points."""
    clock = np.arange(round(seconds * rate)) / rate
    phase = 2 * np.pi * np.cumsum(np.interp(clock, times, hertz)) / rate
    fades = np.clip(np.minimum(clock - times[0], times[-1] - clock) / 0.003, 0, 1)
    return amplitude * fades * np.sin(phase)


def sea(count, noise=0.01):
    return np.random.default_rng(1).normal(0, noise, count)


def traced(samples, rate=RATE, noise=0.01, **changes):
    samples = samples + sea(len(samples), noise)
    return benchmark.traced(samples, rate, DetectorSettings(whistles=changes))


def error(found, times, hertz):
    return np.percentile(abs(found.hertz - np.interp(found.times, times, hertz)), 90)


@pytest.mark.parametrize("rate", [8000, 44_100, 96_000, 166_600, 576_000])
@pytest.mark.parametrize("noise", [0, 0.01])
def test_a_known_sweep_at_any_rate(rate, noise):
    line = [0.2, 0.7], [2400, 3600]
    samples = whistle(*line, rate=rate) + np.random.default_rng(1).normal(0, noise, rate)
    (found,) = (one.contour for one in trace(Clip(samples.astype(np.float32), rate), 0, rate))
    assert (found.start, found.end) == pytest.approx(line[0], abs=0.01)
    assert error(found, *line) < 15
    assert contour_measures(found)["level_db"] == pytest.approx(-23, abs=0.3)


@pytest.mark.parametrize("gain", [1e-6, 1e4])
def test_gain_changes_only_the_level(gain):
    samples = whistle([0.2, 0.7], [6000, 12_000])
    (plain,), (scaled,) = traced(samples), traced(samples * gain, noise=0.01 * gain)
    assert scaled.hertz == pytest.approx(plain.hertz, abs=0.1)
    assert scaled.levels == pytest.approx(plain.levels + 20 * np.log10(gain), abs=0.01)


@pytest.mark.parametrize("screening", [True, False])
def test_an_ultrasonic_whistle_and_a_high_overtone_are_found(screening):
    high = [0.1, 0.3, 0.6], [27_000, 36_000, 30_000]
    low = np.array([0.9, 1.1, 1.4]), np.array([14_000, 19_000, 15_000])
    parts = (high, low, (low[0], 2 * low[1]))
    samples = sum(whistle(*part, seconds=1.5, rate=96_000, amplitude=0.03) for part in parts)
    first, second = traced(samples, 96_000, screening=screening)
    assert error(first, *high) < 100
    assert {overtone.number for overtone in second.overtones} == {2}


def test_a_whistle_just_under_24_khz_is_found_at_a_higher_rate():
    line = [0.2, 0.45, 0.7], [23_300, 23_950, 23_400]
    samples = whistle(*line, rate=96_000, amplitude=0.01) + sea(96_000)
    (found,) = trace(Clip(samples.astype(np.float32), 96_000), 0, 96_000)
    assert found.contour.duration == pytest.approx(0.5, abs=0.02)


def test_a_line_of_any_length_is_traced_in_parts_of_bounded_length():
    times = np.linspace(0.5, 49.5, 2000)
    samples = whistle(times, 3000 + 500 * np.sin(4 * times), seconds=50, rate=8000)
    lines = trace(Clip((samples + sea(len(samples))).astype(np.float32), 8000), 0, len(samples))
    assert sum(one.contour.duration for one in lines) == pytest.approx(49, abs=0.1)
    assert 30 < max(one.contour.duration for one in lines) < 36


def test_the_map_is_nearly_the_same_a_frame_later():
    samples, chances = chorus(0)[0].astype(np.float32), []
    for sound in (Clip(samples, RATE), Clip(samples[240:], RATE)):
        ridge = maps.ridge_map(sound, next(stretches(sound, 0, sound.stop)), 0, 24_000).ridge
        chances.append(0.5 + 0.5 * np.tanh(ridge / 2))
    first, later = chances[0][1:], chances[1][:-1]
    assert abs(first - later)[first > 0.3].mean() < 0.04


def test_a_join_is_judged_by_the_same_features_at_twice_the_rate():
    halves = whistle([0.2, 0.45], [13_000, 14_000]) + whistle([0.5, 0.75], [14_200, 15_200])
    samples, features = (halves + sea(RATE)).astype(np.float32), []
    for sound in (Clip(samples, RATE), Clip(soxr.resample(samples, 1, 2), 2 * RATE)):
        stretch = next(stretches(sound, 0, sound.stop))
        points, evidence, _ = tracing.block_points(sound, stretch, 0, WhistleSettings())
        pieces = fragments(points)
        pieces = pieces.only(pieces.sizes > 20)
        (join,) = possible_joins(pieces, pieces.labels, evidence).features
        features.append(join)
    assert features[0] == pytest.approx(features[1], abs=0.1)


def test_fast_loops_are_one_whistle():
    times = np.linspace(0.1, 0.9, 400)
    hertz = 12_000 + 5000 * np.sin(2 * np.pi * 5 * (times - 0.1))
    (found,) = traced(whistle(times, hertz))
    assert error(found, times, hertz) < 200
    assert (contour_measures(found)["inflections"], contour_measures(found)["steps"]) == (8, 0)


@pytest.mark.parametrize("sweep", [1500, 3000, 6000])
@pytest.mark.parametrize("amplitude", [0.1, 0.03])
def test_whistles_keep_their_course_through_a_crossing(sweep, amplitude):
    up = [0.1, 0.8], [12_000 - sweep, 12_000 + sweep]
    down = [0.2, 0.9], [12_000 + sweep, 12_000 - sweep]
    first, second = traced(whistle(*up) + whistle(*down, amplitude=amplitude))
    assert max(error(first, *up), error(second, *down)) < 100
    assert min(first.duration, second.duration) > 0.68


@pytest.mark.parametrize(("longest_gap", "count"), [(0.08, 1), (0.02, 2)])
def test_a_short_gap_is_bridged(longest_gap, count):
    samples = whistle([0.1, 0.4], [6000, 9000]) + whistle([0.46, 0.8], [9600, 13_000])
    assert len(traced(samples, longest_gap=longest_gap)) == count


def test_sweeps_that_repeat_quickly_are_not_joined():
    starts = 0.1 + 0.2 * np.arange(4)
    samples = sum(whistle([start, start + 0.12], [9000, 14_000]) for start in starts)
    assert len(trace(Clip(samples.astype(np.float32), RATE), 0, RATE)) == 4


def test_a_step_stays_sharp():
    (found,) = traced(whistle([0.1, 0.4, 0.4001, 0.8], [8000, 9000, 10_500, 11_000]))
    assert contour_measures(found)["steps"] == 1


def test_overtones_are_tied_to_their_fundamental_even_if_louder():
    hertz = np.array([4000, 7000, 5000])
    parts = [
        whistle([0.1, 0.5, 0.8], hertz * number, amplitude=amplitude)
        for number, amplitude in [(1, 0.05), (2, 0.1), (3, 0.02)]
    ]
    (found,) = traced(sum(parts))
    assert found.at(0.3) == pytest.approx(5500, abs=20)
    assert sorted(overtone.number for overtone in found.overtones) == [2, 3]


def test_an_overtone_that_outlasts_its_fundamental_is_not_lost():
    samples = whistle([0.1, 0.4], [5000, 6500]) + whistle([0.1, 0.7], [10_000, 16_000])
    (found,) = traced(samples)
    assert found.overtones[0].end == pytest.approx(0.7, abs=0.01)


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.floats(4.77, 5.17))
def test_a_whistle_on_the_join_of_two_blocks_is_found_once(start):
    line = [start, start + 0.3], [3000, 7000]
    (found,) = traced(whistle(*line, seconds=5.6, rate=16_000), 16_000)
    assert (found.start, found.end) == pytest.approx(line[0], abs=0.012)


def test_times_count_from_the_start_of_the_recording():
    hour = 3600 * RATE
    sound = Clip(whistle([0.1, 0.9], [6000, 14_000]).astype(np.float32), RATE, hour)
    (found,) = trace(sound, hour + RATE // 2, sound.stop)
    assert (found.contour.start, found.contour.end) == pytest.approx((3600.5, 3600.9), abs=0.01)


def test_each_whistle_goes_to_the_stem_that_holds_it_and_one_that_none_holds_is_left_out():
    parts = [whistle([0.1, 0.9], [low, low + 3000]) for low in (5000, 12_000, 19_000)]
    noise = np.random.default_rng(0).normal(0, 0.01, RATE)
    low, middle, mixture = (Clip(x.astype("f4"), RATE) for x in (*parts[:2], sum(parts) + noise))
    found = find_calls({"b": middle, "a": low}, {}, mixture, 0, RATE).whistles
    assert {call.stem: round(call.low, -3) for call in found} == {"a": 5000, "b": 12_000}


def test_digital_silence_around_a_sound_changes_nothing():
    samples = whistle([0.1, 0.9], [6000, 14_000], amplitude=0.005)
    samples += np.random.default_rng(0).normal(0, 0.01, RATE)
    (alone,), (padded,) = (traced(np.pad(samples, n * RATE), noise=0) for n in (0, 3))
    assert padded.times - 3 == pytest.approx(alone.times)
    assert padded.hertz == pytest.approx(alone.hertz)


@pytest.mark.parametrize("content", [b"", b"not a network", None])
def test_broken_weights_get_an_error_that_names_the_file(tmp_path, monkeypatch, content):
    if content is not None:
        (tmp_path / "ridges.onnx").write_bytes(content)
    monkeypatch.setattr(maps, "WEIGHTS", tmp_path / "ridges.onnx")
    words = r"ridges\.onnx is missing or damaged"
    # Under Wine, OpenCV's exception leaves its thread flushing subnormal numbers to zero.
    with (
        ThreadPoolExecutor(1) as pool,
        pytest.raises(WorkbenchError, match=words),
    ):
        pool.submit(traced, whistle([0.1, 0.9], [6000, 14_000])).result()


def test_a_loud_ping_does_not_hide_a_faint_whistle():
    line = [0.1, 0.6], [6000, 14_000]
    ping = whistle([0.8, 0.82], [12_000, 12_000], amplitude=1)
    (found,) = traced(whistle(*line, amplitude=1e-4) + ping, noise=1e-5)
    assert error(found, *line) < 50


@pytest.mark.parametrize(("delay", "gain"), [(0.08, 0.3), (0.4, 0.1), (0.9, 0.2)])
def test_an_echo_is_not_counted(delay, gain):
    direct = whistle([0.1, 0.4, 0.7], [6000, 14_000, 9000], seconds=2)
    assert len(traced(direct + gain * np.roll(direct, round(delay * RATE)))) == 1


def test_a_weaker_repeat_that_is_not_exact_is_counted():
    first = whistle([0.1, 0.4, 0.7], [6000, 14_000, 9000], seconds=2)
    again = whistle([1, 1.32, 1.6], [6100, 14_300, 9300], seconds=2, amplitude=0.02)
    assert len(traced(first + again)) == 2


def test_the_start_of_the_span_does_not_change_a_whistle():
    samples = whistle([3.7, 4.4], [3000, 7000], seconds=6, rate=16_000, amplitude=0.02)
    samples += np.random.default_rng(0).normal(0, 0.01, len(samples))
    sound = Clip(samples.astype(np.float32), 16_000)
    one, other = (trace(sound, start, sound.stop)[-1].contour for start in (0, 51_234))
    assert np.array_equal(one.times, other.times)
    assert one.hertz == pytest.approx(other.hertz)


def chorus(seed):
    """Four fading, wavering whistles with overtones, among clicks and noise."""
    rng, true = np.random.default_rng(seed), np.full((4, 400), np.nan)
    samples = 0.5 * rng.normal(size=2 * RATE) + 0.7 * sources.clicks(rng, 2 * RATE)
    for row in true:
        frames, first = rng.integers(80, 200), rng.integers(10, 190)
        hertz = rng.uniform(8000, 16_000) + 2000 * sources.drift(rng, 5 * frames, 150)
        voice = sources.whistle(rng, hertz).samples
        samples[240 * first :][: len(voice)] += voice / voice.std()
        row[first : first + frames] = hertz[::5]
    return samples, true


def test_synthesised_choruses_keep_their_scores():
    figures = benchmark.shares(map(chorus, range(12)))
    assert figures["whole"] >= 60
    assert figures["recall"] >= 86
    assert figures["precision"] >= 93


def test_noise_clicks_and_a_steady_tone_are_no_whistles():
    samples = whistle([0, 5], [9000, 9000], seconds=5)
    samples[::1500] += 1
    assert traced(samples) == []


@pytest.mark.parametrize("samples", [[], [0.5, -0.5, 0.1], np.zeros(RATE), np.ones(RATE)])
@pytest.mark.parametrize("rate", [4000, 8000, 576_000])
def test_next_to_nothing_gives_no_whistle(samples, rate):
    assert traced(np.array(samples), rate, noise=0) == []


def test_progress_rises_in_small_steps_to_the_end():
    shares = []
    trace(Clip(np.ones(8000 * 30, np.float32), 8000), 0, 8000 * 30, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    assert len(shares) >= 6


@pytest.mark.parametrize("changes", [{"threshold": np.nan}, {"shortest": 0}, {"lowest": 60_000}])
def test_impossible_settings_are_refused(changes):
    with pytest.raises(SettingError):
        WhistleSettings().changed(changes)


def test_a_faint_whistle_under_clicks_follows_its_published_contour():
    name = "hiceas_clicktrain_faint_whistle_150k"
    assert rocca_points_found(name, whistles_in(name)) >= 70


@pytest.mark.parametrize(("name", "start"), WITHOUT_WHISTLES.items())
def test_recordings_without_whistles_give_none(name, start):
    assert [whistle.start for whistle in whistles_in(name) if whistle.end > start] == []


def test_two_real_whistles_keep_their_course_through_their_crossing():
    """The rising one begins with a flat part and a step, which may be traced apart."""
    found = whistles_in("common_crossing_whistles_clicks_82k")
    falling, rising = (one for one in found if one.end > 0.7)
    assert falling.at([0.4, 1.0]) == pytest.approx([16_100, 9400], abs=400)
    assert rising.at([0.6, 1.0]) == pytest.approx([10_700, 21_000], abs=400)


@pytest.mark.parametrize("failing", ["ridge_points", "linked"])
def test_a_failure_leaves_no_block_being_worked_on(monkeypatch, failing):
    maps = []

    def recorded(work, items):
        maps.append(parallel_map(work, items))
        return maps[-1]

    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(tracing, "parallel_map", recorded)
    monkeypatch.setattr(tracing, failing, fail)
    monkeypatch.setattr(parallel._pool, "threads", 2)
    with pytest.raises(MemoryError) as failure:
        traced(whistle([0.1, 0.9], [2000, 3000], seconds=40, rate=8000), 8000)
    assert failure.traceback  # which keeps the frames, and so their generators, alive
    assert inspect.getgeneratorstate(maps[0]) == inspect.GEN_CLOSED


def test_the_loudest_whistles_of_a_field_chorus_are_traced():
    path = shared_file("wild/SanctSound_CI01_03_dolphins_20190904T064203Z.wav")
    found = benchmark.traced(*soundfile.read(path))
    for times, hertz in (
        ([0.6, 0.8, 1.2], [13_300, 12_500, 12_000]),
        ([0.8, 1.0, 1.3], [6800, 8200, 12_500]),
        ([3.6], [18_100]),
    ):
        assert any((abs(one.at(times) - hertz) < 400).all() for one in found)

"""Consistent separation as a user meets it: known mixtures, real recordings and awkward input."""

from threading import get_ident

import numpy as np
import pytest

from tests.support import excerpt_of, level, shared_file, si_sdr, tone, wav
from workbench.core import parallel
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.separation.methods.consistent import METHOD
from workbench.separation.methods.consistent.settings import ConsistentSettings
from workbench.separation.model.method import Task
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.run import separate
from workbench.transforms.filters import band_pass

RATE = 48_000
MODELS = ["two-window", "paper", "nmf"]


def whistle(seconds, rate=RATE, cycles=2):
    time = np.arange(round(seconds * rate)) / rate
    frequency = min(rate, RATE) * (0.2 + 0.08 * np.sin(2 * np.pi * cycles * time))
    return 0.05 * np.sin(2 * np.pi * np.cumsum(frequency) / rate)


def clicks(seconds, rate=RATE, interval=0.037):
    impulses = np.zeros(round(seconds * rate))
    impulses[50 :: round(interval * rate)] = 1
    offsets = np.arange(-8, 9)
    return np.convolve(impulses, np.exp(-((offsets / 2) ** 2)) * np.cos(1.6 * offsets), "same")


def noise(seconds, rate=RATE, deviation=0.003):
    return np.random.default_rng(0).normal(0, deviation, round(seconds * rate))


def decompose(samples, rate=RATE, band=None, preset="dolphin", progress=lambda _: None, **changes):
    task = Task(samples.astype(np.float32), rate, band or (0, rate / 2), progress)
    return METHOD.decompose(task, METHOD.preset(preset).changed(changes))


def split(*arguments, **options):
    return [part.samples for part in decompose(*arguments, **options).components]


def stems_of(name):
    found = separate(excerpt_of(shared_file(f"dolphin/{name}.wav")), Recipe.named())
    return {stem.name: stem.samples for stem in found.stems}


@pytest.mark.parametrize("rate", [8000, 44_100, 192_000, 576_000])
def test_a_whistle_and_clicks_come_apart_at_any_rate(rate):
    sources = whistle(0.5, rate), clicks(0.5, rate)
    for estimate, source in zip(split(sum(sources) + noise(0.5, rate), rate), sources, strict=True):
        assert si_sdr(estimate, source) > 14


@pytest.mark.parametrize(
    "changes",
    [
        {"preset": "paper"},
        {"model": "paper"},
        {"model": "paper", "solver": "fista"},
        {"model": "paper", "consistency": True},
    ],
    ids=str,
)
def test_the_papers_model_improves_on_the_mixture(changes):
    sources = whistle(0.4, 16_000), clicks(0.4, 16_000)
    mixture = sum(sources)
    for estimate, source in zip(split(mixture, 16_000, **changes), sources, strict=True):
        assert si_sdr(estimate, source) > si_sdr(mixture, source) + 4


def test_a_fast_sweep_stays_a_whistle():
    sweep = whistle(0.5, cycles=6)  # up to 145 kHz a second
    assert si_sdr(split(sweep + clicks(0.5) + noise(0.5))[0], sweep) > 15


@pytest.mark.parametrize("interval", [0.02, 0.005, 0.002, 0.001])
def test_a_buzz_is_clicks_however_regular(interval):
    buzz = clicks(1, interval=interval)
    whistles, found = split(buzz + noise(1))
    assert si_sdr(found, buzz) > 15
    assert level(whistles, buzz) < -20


def test_a_knock_is_background_unless_low_sound_is_asked_for():
    time = np.arange(RATE // 100) / RATE
    knock = np.pad(np.sin(2 * np.pi * 2000 * time) * np.exp(-time / 0.001), (20_000, 27_520))
    assert level(split(knock + noise(1))[1], knock) < -15
    assert si_sdr(split(knock + noise(1), lowest_frequency=200)[1], knock) > 8


def test_little_of_a_passing_band_of_noise_passes_as_a_whistle():
    band = band_pass(noise(2, deviation=0.2), RATE, 5000, 6200)
    band[: RATE // 2] = band[RATE:] = 0
    assert level(split(band + noise(2)[::-1])[0], band) < -9


def test_noise_is_background():
    whistles, found = split(noise(2))
    assert level(whistles, noise(2)) < -30
    assert level(found, noise(2)) < -18


def test_an_instrument_tone_is_background_unless_asked_for():
    hum = tone(17_030, 3, RATE, 0.05)
    mixture = whistle(3) + hum + noise(3)
    assert si_sdr(split(mixture)[0], whistle(3)) > 20
    assert si_sdr(split(mixture, drop_tones=False)[0], whistle(3) + hum) > 20


@pytest.mark.parametrize("seconds", [0.2, 1.99, 2.01])
def test_a_tone_is_judged_by_the_recording_around_a_short_excerpt(tmp_path, seconds):
    hum = tone(9000, 5, RATE, 0.2)
    path = wav(tmp_path / "hum.wav", hum + noise(5), RATE)
    excerpt = excerpt_of(path, start=0.5, end=0.5 + seconds)

    def kept(recipe):
        return level(separate(excerpt, recipe).stems[0].samples, hum[: excerpt.frames])

    assert kept(Recipe.named()) < -20


def test_a_clean_tone_in_a_short_recording_is_a_whistle():
    flat = tone(9000, 1, RATE, 0.2)
    assert si_sdr(split(flat + clicks(1) + noise(1, deviation=0.001))[0], flat) > 20


def test_pieces_join_without_a_seam_on_any_number_of_cores(monkeypatch):
    source = whistle(9, 16_000)
    monkeypatch.setattr(parallel._pool, "threads", 4)
    results, threads = [split(source + noise(9, 16_000), 16_000)], set()
    parallel.limit_threads(1)
    results.append(
        split(source + noise(9, 16_000), 16_000, progress=lambda _: threads.add(get_ident()))
    )
    assert len(threads) == 1
    np.testing.assert_array_equal(*results)
    assert np.abs(results[0][0] - source)[500:-500].max() < 0.01


@pytest.mark.parametrize("model", MODELS)
def test_progress_rises_and_can_cancel(model):
    mixture, seen = whistle(5, 8000) + clicks(5, 8000), []
    decompose(mixture, 8000, model=model, progress=seen.append)
    assert seen == sorted(seen)
    assert seen[-1] == 1

    def cancel(done):
        if done > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        decompose(mixture, 8000, model=model, progress=cancel)


def assert_finite(found, length):
    assert [(len(part.samples), part.samples.dtype) for part in found.components] == [
        (length, np.float32)
    ] * 2
    assert all(np.abs(part.samples).max() < 10 for part in found.components)
    assert np.isfinite([found.values["residual"], *found.plots[0].y]).all()
    assert found.values["iterations"] == len(found.plots[0].y)


AWKWARD = {
    "one sample": np.ones(1),
    "three samples": np.array([1, -1, 0.5]),
    "constant": np.ones(5000),
    "clipped": np.clip(100 * whistle(0.1), -1, 1),
    "mostly silence": np.pad([1.0], 2500),
}


@pytest.mark.parametrize("rate", [8000, 576_000])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_sound_gives_finite_stems_in_the_model_that_no_preset_uses(name, rate):
    assert_finite(decompose(AWKWARD[name], rate, model="nmf"), len(AWKWARD[name]))


@pytest.mark.parametrize("seed", range(40))
def test_settings_at_their_limits_give_finite_stems(seed):
    random = np.random.default_rng(seed)
    changes = {
        name: random.choice(ConsistentSettings.limits(name)).item()
        for name, field in ConsistentSettings.model_fields.items()
        if field.annotation in (int, float)
    }
    changes |= {
        "model": MODELS[seed % 3],
        "scale": str(random.choice(["power", "modulus", "log"])),
        "consistency": seed % 2,
        "lowest_frequency": random.choice([0, 3999]).item(),
        "most_iterations": min(changes["most_iterations"], 8),
    }
    assert_finite(decompose(whistle(0.5, 8000) + clicks(0.5, 8000), 8000, **changes), 4000)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("band", [(9000, 9010), (8000, 12_000), (23_990, 24_000)])
def test_stems_keep_to_the_band(band, model):
    mixture = band_pass(whistle(0.5) + clicks(0.5), RATE, *band)
    mixture /= np.abs(mixture).max()
    for stem in split(mixture, band=band, model=model):
        assert level(band_pass(stem, RATE, 0, 7000), mixture) < -35


def test_a_band_below_the_lowest_frequency_is_refused():
    with pytest.raises(WorkbenchError, match="lowest frequency"):
        decompose(noise(0.1), band=(100, 500))


def test_a_burst_pulses_resonance_is_among_the_clicks():
    stems, span = stems_of("spotted_whistles_clicks_61025001_44k"), slice(92_000, 114_000)
    parts = {name: band_pass(stem[span], 43_900, 3000, 4500) for name, stem in stems.items()}
    assert level(parts["whistles"], parts["clicks"]) < -18


def test_a_very_faint_whistle_is_kept():
    stems, span = stems_of("hawaii_faint_whistle_500k"), slice(265_000, 350_000)
    found, mixture = (
        band_pass(x[span], 500_000, 7000, 8500) for x in (stems["whistles"], sum(stems.values()))
    )
    assert level(found, mixture) > -7.5


def test_rumble_and_the_recorders_tone_are_background():
    stems = stems_of("spotted_whistles_clicks_61025001_44k")
    mixture = sum(stems.values())
    for band, most in (((0, 100), -35), ((16_700, 17_000), -20)):
        for name in ("whistles", "clicks"):
            assert level(*(band_pass(x, 44_100, *band) for x in (stems[name], mixture))) < most
    assert level(*(band_pass(x, 44_100, 3000, 12_000) for x in (stems["whistles"], mixture))) > -6


@pytest.mark.parametrize("name", ["porpoise_click_500k", "falsekiller_clicks_only_82k"])
def test_recorded_clicks_are_clicks(name):
    stems = stems_of(name)
    assert level(stems["clicks"], sum(stems.values())) > -2
    assert level(stems["whistles"], stems["clicks"]) < -20

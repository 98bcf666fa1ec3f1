"""What every method in the registry promises, with each of its presets."""

from dataclasses import replace
from typing import get_args

import numpy as np
import pytest

from tests.support import excerpt_of, level, shared_file, tone, wav
from workbench.audio.sound import Clip
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.core.progress import no_progress
from workbench.separation.methods.registry import METHODS
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.run import separate, suggested_again

RATE = 16_000
RECIPES = [Recipe.named(name, preset) for name in METHODS for preset in METHODS[name].presets]


def scene(rate=RATE, seconds=0.4):
    """Something for every preset: two whistles that cross, a voice, clicks and noise."""
    time = np.arange(round(seconds * rate)) / rate
    samples = np.random.default_rng(0).normal(0, 0.002, len(time))
    first = min(5000, rate / 3)
    for pitch, glide, harmonics in ((first, 0.9, 1), (7000, -0.7, 1), (220, 0.3, 8)):
        phase = 2 * np.pi * pitch * np.expm1(glide * time) / glide
        if pitch < rate / 2:
            samples += sum(0.1 / k * np.sin(k * phase) for k in range(1, harmonics + 1))
    samples[50 :: rate // 27] += 0.5
    return samples.astype(np.float32)


AWKWARD = {
    "one sample": np.ones(1),
    "three samples": np.array([1, -1, 0.5]),
    "a constant": np.ones(RATE // 5),
    "a pure tone": tone(2000, 0.2, RATE),
    "a lone impulse": np.pad([1.0], RATE // 10),
    "nothing but NaN": np.full(RATE // 5, np.nan),
}


@pytest.fixture(params=RECIPES, ids=lambda recipe: f"{recipe.method.name}-{recipe.preset}")
def recipe(request):
    return request.param


@pytest.fixture
def run(recipe, tmp_path_factory):
    """Separates samples, and checks what holds for every result."""

    def separated(samples, rate=RATE, recipe=recipe, progress=no_progress):
        path = wav(tmp_path_factory.mktemp("contract") / "sound.wav", samples, rate)
        return checked(separate(excerpt_of(path), recipe, progress))

    return separated


def checked(separation):
    excerpt, stems = separation.excerpt, stems_of(separation)
    sound = excerpt.sound.read(excerpt.start, excerpt.stop)
    assert stems.dtype == np.float32
    assert np.abs(stems).max() <= 10 * np.abs(sound).max()  # which NaN fails, too
    assert np.abs(stems.sum(axis=0) - sound).max() <= 1e-5 * np.abs(sound).max()
    assert np.isfinite(list(separation.decomposition.values.values())).all()
    return separation


def stems_of(separation):
    return np.array([stem.samples for stem in separation.stems])


def assert_same_components(one, other):
    pairs = zip(one.decomposition.components, other.decomposition.components, strict=True)
    for first, second in pairs:
        assert first.start == second.start
        np.testing.assert_array_equal(first.samples, second.samples)


def stems_or_a_clear_message(work):
    try:
        assert work().stems[-1].name == "background"
    except WorkbenchError as error:
        assert str(error)[0].isupper() and str(error).endswith(".") and "\n" not in str(error)


def test_silence_gives_silent_stems_and_says_so(run):
    separation = run(np.zeros(RATE // 5))
    assert not stems_of(separation).any()
    assert "silent" in separation.notices[0]


@pytest.mark.parametrize("rate", [RATE, 576_000])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_sound_gives_stems_or_a_clear_message(run, name, rate):
    stems_or_a_clear_message(lambda: run(AWKWARD[name], rate))


def test_a_recorded_porpoise_click_gives_stems_or_a_clear_message(recipe):
    excerpt = excerpt_of(shared_file("dolphin/porpoise_click_500k.wav"))
    stems_or_a_clear_message(lambda: checked(separate(excerpt, recipe)))


def test_nan_and_infinity_are_counted_and_taken_as_silence(run):
    damaged, mended = scene(), scene()
    damaged[[5, 600, 3500]], mended[[5, 600, 3500]] = (np.nan, np.inf, -np.inf), 0
    separation = run(damaged)
    assert separation.notices[0].startswith("3 samples")
    np.testing.assert_array_equal(stems_of(separation), stems_of(run(mended)))


def test_clipped_sound_gives_stems(run):
    assert stems_of(run(np.clip(30 * scene(), -1, 1)))[:-1].any()


@pytest.mark.parametrize("rate", [8000, 44_100, 96_000, 576_000])
def test_higher_rates_give_stems(run, rate):
    found = run(scene(rate, 0.15), rate)
    # So low and slow a sweep as fits at 8 kHz may be taken for sonar, and kept in the background.
    assert stems_of(found)[:-1].any() or any(piece.call for piece in found.pieces)


def test_scaling_the_sound_scales_the_stems_however_faint(run):
    """Powers of two leave the rounding alone. The first is 181 dB down."""
    usual = stems_of(run(scene()))
    assert usual[:-1].any()
    for gain in (2.0**-30, 2.0**15):
        assert level(stems_of(run(gain * scene())) / gain - usual, usual) < -100


def test_the_same_seed_gives_the_same_stems_and_the_input_is_untouched(recipe, tmp_path):
    path, samples = wav(tmp_path / "sound.wav", scene(), RATE), scene()
    stored, excerpt = path.read_bytes(), excerpt_of(path)
    from_file = separate(excerpt, recipe)
    from_memory = separate(replace(excerpt, sound=Clip(samples, RATE)), recipe)
    np.testing.assert_array_equal(stems_of(from_file), stems_of(from_memory))
    np.testing.assert_array_equal(samples, scene())
    assert path.read_bytes() == stored


def regroupings(recipe):
    """Other numbers of sources, and another value of each setting that only regroups."""
    yield from (replace(recipe, sources=sources) for sources in (1, 2, 9))
    model = type(recipe.settings)
    for name, field in model.fields().items():
        if model.about(name).regroups:
            value = recipe.settings.value(name)
            if isinstance(value, tuple):
                choices = [(3.0, 9.0)]
            elif isinstance(value, bool):
                choices = [not value]
            else:
                choices = get_args(field.annotation) or model.limits(name)
            other = next(choice for choice in choices if choice != value)
            yield replace(recipe, settings=recipe.settings.changed({name: other}))


@pytest.mark.parametrize("sound", [scene(), tone(2000, 0.2, RATE)], ids=["scene", "tone"])
def test_regrouping_gives_what_a_new_run_would(run, recipe, sound):
    """The window regroups without running the method, and a saved record runs it afresh."""
    first = run(sound)
    for other in regroupings(recipe):
        afresh = run(sound, recipe=other)
        assert_same_components(first, afresh)
        np.testing.assert_array_equal(stems_of(suggested_again(first, other)), stems_of(afresh))
        assert other.sources in (None, len(afresh.stems) - 1)


def test_progress_rises_to_one(run):
    seen = []
    run(scene(), progress=seen.append)
    assert np.diff(seen).min() > -1e-9
    assert (seen[0], seen[-1]) == (0, 1)


def test_cancel_stops_the_work(run):
    seen = []

    def cancel(done):
        seen.append(done)
        if done > 0:
            raise Cancelled

    with pytest.raises(Cancelled):
        run(scene(seconds=0.6), progress=cancel)
    assert max(seen) < 0.95  # within the method, and not after it

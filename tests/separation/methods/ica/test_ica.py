from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as trials
from hypothesis import strategies as st

from tests.separation.methods.ica.mixtures import gain, stems_of, summed, task_of
from tests.support import excerpt_of, level, si_sdr, tone, wav
from workbench.calls.network import trained
from workbench.core.errors import WorkbenchError
from workbench.separation.methods.ica import METHOD, PRESETS, cues, machines
from workbench.separation.methods.ica.distances import Parts
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.run import separate

RATE = 8000
GENERAL = PRESETS["general"]
MEASURES = ["common-fate", "shape", "euclidean", "spectral", "time", "beta", "negentropy"]


def beeps(hertz, per_second, seconds=2):
    time = np.arange(seconds * RATE) / RATE
    return tone(hertz, seconds, RATE) * np.sin(np.pi * per_second * time) ** 4


def noise(length):
    return np.random.default_rng(0).standard_normal(length)


LOW, HIGH = beeps(500, 2), beeps(2500, 3)


def separated(folder, samples, preset="general", sources=None, rate=RATE, **changes):
    excerpt = excerpt_of(wav(folder / "sound.wav", samples, rate))
    return separate(excerpt, Recipe.named("ica", preset, changes, sources))


@pytest.mark.parametrize("preset", ["general", "paper"])
def test_two_beepers_come_apart(preset):
    assert gain([LOW, HIGH], RATE, PRESETS[preset]) > 20


def test_groups_are_matched_from_block_to_block_though_the_louder_source_changes():
    fade = np.linspace(0.2, 1, len(LOW))
    assert gain([LOW * fade, HIGH * fade[::-1]], RATE, GENERAL.changed({"block": 0.5})) > 20


def test_the_dolphin_preset_puts_a_sweep_first_and_clicks_second():
    time = np.arange(96_000) / 96_000
    sweep = 0.05 * np.sin(2 * np.pi * (8000 * time + 2000 * time**2))
    clicks = np.zeros(len(time))
    clicks[1000::4100] = 2
    stems = stems_of(sweep + clicks + 0.001 * noise(len(time)), 96_000, PRESETS["dolphin"], 2)
    assert si_sdr(stems[0], sweep) > 10
    assert si_sdr(stems[1], clicks) > 6


def at_sea(pings):
    """Two looped whistles, clicks and a pinger of the given amplitude, in 2 s at 48 kHz."""
    time = np.arange(96_000) / 48_000
    hertz = 9000 + 3000 * np.sin(2 * np.pi * 1.3 * time)
    animals = 0.1 * np.sin(2 * np.pi * np.cumsum(hertz) / 48_000) * np.sin(np.pi * time) ** 2
    animals[1000::4100] += 1
    pinger = pings * np.sin(2 * np.pi * 10_000 * time) * np.exp(-(time % 0.7) / 0.1)
    return animals, pinger, task_of(animals + pinger + 0.003 * noise(len(time)), 48_000)


def test_a_pinger_is_taken_away_from_dolphins():
    animals, pinger, task = at_sea(pings=0.3)
    dolphin = PRESETS["dolphin"]
    found = METHOD.decompose(task, dolphin)

    def stems(settings, count):
        suggestion = METHOD.suggest(found, settings, count)
        return summed(found, suggestion.labels, count, task.samples), suggestion.notices[0]

    (first, last), notice = stems(dolphin, 2)
    assert min(si_sdr(first, animals), si_sdr(last, pinger)) > 8
    assert "went to source 2" in notice
    assert np.allclose(stems(dolphin, 3)[0][2], last)
    for settings, count in ((dolphin, 1), (dolphin.changed({"machines": "background"}), 2)):
        rest, notice = stems(settings, count)
        assert np.allclose(rest.sum(axis=0), first)
        assert "went to the background" in notice


def test_dolphins_alone_hold_no_machine():
    found = METHOD.decompose(at_sea(pings=0)[2], PRESETS["dolphin"])
    suggestion = METHOD.suggest(found, PRESETS["dolphin"], 2)
    assert (set(suggestion.labels), suggestion.notices) == ({1, 2}, ())


def test_what_is_left_of_steady_noise_is_not_offered():
    sound = 0.1 * noise(72_000)
    sound[30_000:40_000] += tone(8000, 1, 48_000)[:10_000]
    task, dolphin = task_of(sound, 48_000), PRESETS["dolphin"]
    every = METHOD.decompose(task, dolphin.changed({"drop_inaudible": False}))
    found = METHOD.decompose(task, dolphin)
    assert (set(every.arrays["blocks"]), set(found.arrays["blocks"])) == ({0, 1, 2}, {1})
    assert found.components[0].name == "component 1"
    by_negentropy = METHOD.suggest(found, dolphin.changed({"measure": "negentropy"}), 1)
    assert set(by_negentropy.labels) == {1}


def test_the_networks_were_fitted_to_the_features_that_they_are_given():
    task = task_of(LOW + HIGH, RATE)
    found = METHOD.decompose(task, GENERAL)
    parts = Parts.of(found)
    names, _ = cues.pair_features(parts.times[0], parts.spectra)
    assert names == trained(cues.NETWORK).features
    names, _ = machines.machine_features(task, found.components, found.arrays["blocks"])
    assert names == trained(machines.NETWORK).features


@trials(max_examples=25, deadline=None, derandomize=True)
@given(
    st.integers(600, 4000),
    st.integers(2, 5),
    st.sampled_from([0.05, 0.13, 10]),
    st.sampled_from(["general", "paper"]),
)
def test_components_add_up_to_the_sound(length, overlap, block, preset):
    changes = {"overlap": overlap, "block": block, "most_components": 4, "most_iterations": 5}
    sound = noise(length)
    stems = stems_of(sound, RATE, PRESETS[preset].changed(changes), 2)
    assert level(stems.sum(axis=0) - sound, sound) < -90


def test_boundaries_are_on_the_recordings_clock():
    task = task_of(LOW + HIGH, RATE, start=100 * RATE)
    found = METHOD.decompose(task, GENERAL.changed({"boundaries": "3, 100.8, 100.801, 1e300"}))
    spans = sorted({(part.start, part.start + len(part.samples)) for part in found.components})
    assert spans == [(0, 6400), (6400 - 128, 2 * RATE)]


@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("clustering", ["k-means", "hierarchical"])
def test_every_measure_and_clustering_gives_the_groups_asked_for(measure, clustering):
    task = task_of(LOW + HIGH + 0.05 * noise(len(LOW)), RATE)
    first = GENERAL.changed({"block": 1, "most_components": 6, "share": 100})
    other = first.changed({"measure": measure, "clustering": clustering, "betas": (3, 9)})
    suggestion = METHOD.suggest(METHOD.decompose(task, first), other, 3)
    assert set(suggestion.labels) == {1, 2, 3}
    assert np.allclose(suggestion.distances, suggestion.distances.T)
    assert np.allclose(np.diag(suggestion.distances), 0)


def test_examples_decide_which_source_is_which():
    hiss = 0.1 * np.diff(noise(len(LOW) + 3), 3) * np.abs(HIGH)
    for sources in ([LOW, hiss], [hiss, LOW]):
        settings = GENERAL
        for source in sources:
            settings = METHOD.learn(source.astype(np.float32), RATE, settings)
        assert settings.measure == "beta"
        assert min(map(si_sdr, stems_of(LOW + hiss, RATE, settings, 2), sources)) > 5


def test_a_silent_example_is_refused():
    with pytest.raises(WorkbenchError, match="example is silent"):
        METHOD.learn(np.zeros(RATE, np.float32), RATE, GENERAL)


@pytest.mark.parametrize(
    ("sound", "options", "words"),
    [
        (LOW + HIGH, {"measure": "beta"}, "needs a source's β"),
        (noise(RATE), {"most_iterations": 1}, "did not converge"),
        (noise(512), {"sources": 9}, "of the 9 sources"),
        (np.tile(LOW + HIGH, 2), {"block": 0.05, "window": 0.004}, "lengthened to 0.1 s"),
    ],
)
def test_trouble_gives_a_result_and_a_notice(tmp_path, sound, options, words):
    assert words in " ".join(separated(tmp_path, sound, **options).notices)


@pytest.mark.parametrize(
    ("sound", "options", "words"),
    [
        (noise(3), {}, "at least 64 ms"),
        (LOW, {"lowest_frequency": 5000}, "Lower that setting"),
        (LOW, {"window": 0.004, "boundaries": tuple(np.arange(50) / 25)}, "at most 39"),
    ],
)
def test_a_refusal_says_what_to_change(tmp_path, sound, options, words):
    with pytest.raises(WorkbenchError, match=words):
        separated(tmp_path, sound, **options)


def test_fast_ica_itself_can_be_cancelled():
    task = task_of(noise(RATE), RATE)
    counts = []
    for most in (1, 6):
        calls = []
        METHOD.decompose(
            replace(task, progress=calls.append), GENERAL.changed({"most_iterations": most})
        )
        assert calls == sorted(calls)
        counts.append(len(calls))
    assert counts[1] - counts[0] == 5

import shutil
from dataclasses import replace

import numpy as np
import pytest

from tests.comparing.clips import clips_in, mixture_in
from tests.support import excerpt_of, level, tone, wav
from workbench.audio.recording import open_recording
from workbench.audio.sound import Clip
from workbench.comparing.mixing import Ingredient, MixtureExists, save_mixture
from workbench.comparing.mixture import known_sources, matched
from workbench.comparing.scoring import score
from workbench.core.errors import WorkbenchError
from workbench.separation.model.grouping import Grouping
from workbench.separation.model.method import Component, Decomposition, Suggestion
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.result import Separation

LOW, HIGH, HUM = (tone(hertz, 1, 8000, amplitude=0.2) for hertz in (500, 2000, 100))
SOURCES = {"low": Clip(LOW, 8000), "high": Clip(HIGH, 8000)}


def test_sources_have_their_levels_and_offsets_and_add_up(tmp_path):
    whistle, clicks = clips_in(tmp_path)
    path = save_mixture([Ingredient(whistle, -6, 0.25), Ingredient(clicks)], tmp_path / "out")
    recording = open_recording(path)
    assert (recording.rate, recording.frames) == (16_000, 12_000)
    whistle, clicks = (sound.read(0, 12_000) for sound in known_sources(recording).values())
    assert not whistle[:4000].any()
    assert level(whistle, clicks) == pytest.approx(-6, abs=0.01)
    assert np.abs(np.fft.rfft(whistle[4000:])).argmax() == 1500  # 3 kHz, in bins of 2 Hz
    np.testing.assert_array_equal(whistle + clicks, recording.channel(1).read(0, 12_000))


def test_only_the_mixture_has_sources_and_it_can_be_moved(tmp_path):
    moved = shutil.move(mixture_in(tmp_path).parent, tmp_path / "moved")
    assert list(known_sources(open_recording(moved / "mixture.wav"))) == ["whistle", "clicks"]
    assert known_sources(open_recording(moved / "clicks.wav")) == {}
    assert known_sources(open_recording(tmp_path / "clicks.wav")) == {}


@pytest.mark.parametrize("name", ["mixture.wav", "clicks.wav", "mixture.json"])
def test_a_changed_file_is_named(tmp_path, name):
    path = mixture_in(tmp_path)
    shutil.copy(tmp_path / "whistle.wav", path.with_name(name))
    with pytest.raises(WorkbenchError, match=f"{name} (has changed|.*is damaged)"):
        known_sources(open_recording(path))


def test_overwriting_needs_asking_and_spares_the_clips(tmp_path):
    folder = mixture_in(tmp_path).parent
    twice = [Ingredient(tmp_path / "whistle.wav")] * 2
    with pytest.raises(MixtureExists):
        save_mixture(twice, folder)
    with pytest.raises(WorkbenchError, match="one of the clips"):
        save_mixture([*twice, Ingredient(folder / "clicks.wav")], folder, overwrite=True)
    with pytest.raises(WorkbenchError, match="in the way"):
        save_mixture(twice, tmp_path, overwrite=True)
    save_mixture(twice, folder, overwrite=True)
    assert {file.stem for file in folder.iterdir()} == {"mixture", "whistle", "whistle (2)"}


def separation_into(folder, mixture, *stems):
    excerpt = excerpt_of(wav(folder / "sum.wav", mixture, 8000))
    decomposition = Decomposition(tuple(Component("part", stem) for stem in stems))
    labels = tuple(range(1, len(stems) + 1))
    suggestion = Suggestion(names=tuple(map(str, labels)), labels=labels)
    sounds, grouping = tuple(Clip(stem, 8000) for stem in stems), Grouping.suggested(suggestion)
    return Separation(excerpt, Recipe.named(), decomposition, sounds, suggestion, grouping)


@pytest.mark.parametrize(
    ("mixture", "stems"),
    [
        pytest.param(LOW + HIGH + HUM, (HIGH, LOW), id="the background is left out"),
        pytest.param(LOW + HIGH, (HIGH,), id="the background is a source"),
        pytest.param(LOW + HIGH, (HIGH, 0 * LOW), id="a silent stem is passed over"),
        pytest.param(LOW + HIGH, (LOW * (np.arange(8000) < 5000), HIGH), id="it joins a stem"),
    ],
)
def test_each_source_gets_its_stem(tmp_path, mixture, stems):
    found = matched(separation_into(tmp_path, mixture, *stems), SOURCES)
    for name, source in SOURCES.items():
        np.testing.assert_allclose(found[name].read(0, 8000), source.samples, atol=1e-6)


def test_scores_have_known_answers(tmp_path):
    leaky = separation_into(
        tmp_path, LOW + HIGH, (HIGH + 0.1 * LOW) / 1.1, (LOW + 0.1 * HIGH) / 1.1
    )
    assert score(leaky, SOURCES).overall[:3] == pytest.approx([20, 20, 20], abs=0.3)
    untouched = separation_into(tmp_path, LOW + HIGH)
    assert score(untouched, SOURCES).overall[0] == pytest.approx(0)


def test_a_span_with_one_source_has_no_scores(tmp_path):
    separation = separation_into(tmp_path, LOW + HIGH, LOW)
    early = replace(separation, excerpt=replace(separation.excerpt, stop=4000))
    assert score(early, SOURCES | {"high": Clip(HIGH[4000:], 8000, 4000)}) is None

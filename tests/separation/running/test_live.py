import numpy as np
import pytest

from tests.support import wav
from workbench.audio.recording import open_recording
from workbench.core.settings import Settings
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.method import Component, Decomposition, Method, Suggestion
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.live import Live

HALF = Method(
    name="half",
    title="Half",
    summary="",
    presets={},
    decompose=lambda task, _: Decomposition((Component("half", task.samples / 2),)),
    suggest=lambda found, *_: Suggestion(("half",), (1,) * len(found.components)),
    fixed_stems=True,
)


def stem(path, **bounds):
    excerpt = Excerpt.of(open_recording(path).channel(1), **bounds)
    return Live(excerpt, Recipe(HALF, "", Settings())).separation().stems[0].sound


@pytest.mark.parametrize("frames", [1, 3, 32_768, 68_811, 68_812, 110_000])
def test_blocks_join_up_to_both_ends_of_a_file_of_any_length(tmp_path, frames):
    samples = np.random.default_rng(0).uniform(-1, 1, frames).astype("f4")
    sound = stem(wav(tmp_path / "sea.wav", samples, 8000))
    read = np.concatenate([sound.read(at, at + 999) for at in range(-5, frames + 5, 999)])
    assert np.allclose(read[: frames + 10], np.pad(samples / 2, 5), atol=1e-4)


def test_stems_of_another_span_or_band_have_other_keys(tmp_path):
    path = wav(tmp_path / "sea.wav", np.ones(8000), 8000)
    sounds = stem(path), stem(path, start=0.5), stem(path, band=(0, 900))
    assert len({sound.key for sound in sounds}) == 3

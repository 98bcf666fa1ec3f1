import csv
import gc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import workbench
from tests.separation.stand_in import RATE, Shares, described, noise
from tests.support import excerpt_of, level, tone, wav
from workbench.audio.sound import Sum
from workbench.core.errors import Cancelled, WorkbenchError
from workbench.core.folders import cache_folder
from workbench.separation.methods.registry import METHODS
from workbench.separation.model.excerpt import Excerpt
from workbench.separation.model.method import Component, Decomposition, Method, Suggestion, Track
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.similarity import Similarity, subsample
from workbench.separation.model.tracks import stem_tracks, swapped_from
from workbench.separation.running import run
from workbench.separation.running.blocks import blocks_of, longest_whole
from workbench.separation.storage.record import read_record
from workbench.separation.storage.replay import replay
from workbench.transforms.filters import band_pass

SECONDS = 41  # four blocks, which overlap from 10 to 11 s, from 20 to 21 s and from 30 to 31 s
LOW, HIGH = tone(300, SECONDS, RATE, 0.3), tone(2500, SECONDS, RATE, 0.2)


def fickle(counts=(2,) * 4, sources=None):
    """Splits low from high, and gives them in another order in each block."""

    def decompose(task, settings):
        turn, low = task.start // (10 * RATE), band_pass(task.samples, RATE, 0, 1000)
        times = np.arange(0.0, len(low), RATE // 10)
        parts = [
            Component("", wave, track=Track(times, 0 * times + hertz, 1, 10, 0, {"Time": times}))
            for wave, hertz in ((low, 300), (task.samples - low, 2500))
        ]
        notices = ("Always.", f"Block {turn} is odd.")[: 1 + turn % 2]
        return Decomposition(tuple(parts[:: (-1) ** turn]), {"turn": turn}, notices=notices)

    def suggest(found, settings, sources):
        number = sources or counts[found.values.get("turn", 0)]
        return Suggestion(tuple("abcd"[:number]), (1, min(2, number))[: len(found.components)])

    method = Method("fickle", "Fickle", "", {"dolphin": Shares()}, decompose, suggest)
    return Recipe(method, "dolphin", Shares(), sources)


@pytest.fixture
def separated(tmp_path):
    def make(samples=LOW + HIGH, recipe=None, progress=lambda done: None, **bounds):
        excerpt = excerpt_of(wav(tmp_path / "long.wav", samples, RATE), **bounds)
        return run.separate(excerpt, recipe or fickle(), progress)

    return make


def during(*spans):
    """1 within those spans of seconds, with soft edges."""
    corners = [time for start, end in spans for time in (start, start + 0.1, end - 0.1, end)]
    return np.interp(np.arange(SECONDS * RATE) / RATE, corners, [0, 1, 1, 0] * len(spans))


def scratch_files():
    return list(cache_folder().rglob("*.f32"))


@given(st.sampled_from([500, 8000, 11025]), st.integers(1, 500_000), st.integers(0, 99))
def test_the_fades_add_up_to_one_and_each_sample_has_one_owner(rate, more, start):
    frames = longest_whole(rate) + more
    blocks = blocks_of(Excerpt(None, Sum([], rate), start, start + frames, (0, 1)))
    total, owners = np.zeros((2, start + frames))
    for block in blocks:
        block.fade(ones := np.ones(block.stop - block.start), guard=True)
        total[block.start : block.stop] += ones
        owners[slice(*block.own)] += 1
    assert np.abs(total[start:] - 1).max() < 1e-6
    assert (owners[start:] == 1).all()
    assert np.ptp([block.stop - block.start for block in blocks]) <= 1


def test_only_what_is_past_the_stated_length_runs_in_blocks(separated):
    assert not separated(end=20).in_blocks
    long = separated(end=20.001)
    assert long.in_blocks
    with pytest.raises(WorkbenchError, match="up to 20 s"):
        run.suggested_again(long, long.recipe)


def test_sources_of_the_same_spectrum_are_followed_through_the_overlap(separated):
    even = np.arange(SECONDS * RATE) % 2 == 0

    def decompose(task, settings):
        mask = even[: len(task.samples)] ^ bool(task.start // (10 * RATE) % 2)
        return Decomposition(tuple(Component("", task.samples * m) for m in (mask, ~mask)))

    recipe = fickle()
    recipe = replace(recipe, method=replace(recipe.method, decompose=decompose))
    first = separated(noise(SECONDS), recipe).stems[0]
    np.testing.assert_allclose(first.samples, noise(SECONDS) * even, atol=1e-6)


@pytest.mark.parametrize(
    ("low", "high"),
    [
        (during((2, 8), (12, 18), (33, 39)), during((3, 9), (13, 19), (32, 38))),
        (during((2, 8), (22, 28)), during((12, 18), (32, 38))),
    ],
    ids=["across a silent block", "taking turns"],
)
def test_sources_are_known_again_after_silence(separated, low, high):
    found = separated(low * LOW + high * HIGH)
    for stem, source in zip(found.stems, (low * LOW, high * HIGH), strict=False):
        assert level(stem.samples - source, source) < -60
    assert not any("silent" in notice for notice in found.notices)


def test_a_band_leaves_no_seams(separated):
    found = separated(noise(SECONDS), band=(500, 3000), start=0.5)
    taken = found.sum_of([0, 1]).read(RATE // 2, SECONDS * RATE)
    expected = band_pass(noise(SECONDS)[RATE // 2 :], RATE, 500, 3000)
    assert np.abs(taken - expected).max() < 1e-5


@pytest.mark.parametrize(("counts", "stems"), [((2, 4, 2, 1), 2), ((1, 3, 3, 3), 3)])
def test_the_number_of_sources_follows_most_blocks(separated, counts, stems):
    found = separated(recipe=fickle(counts))
    assert len(found.grouping.groups) == stems
    assert level(found.stems[-1].samples, LOW) < -100


@pytest.mark.parametrize("method", METHODS)
def test_long_silence_gives_silent_stems(separated, method):
    found = separated(0 * LOW, Recipe.named(method, sources=3))
    assert [stem.sound.energy() for stem in found.stems] == [0] * 4
    assert found.notices[0] == "The excerpt is silent, and so are its stems."


def test_notices_and_diagnostics_are_given_once(separated):
    samples = LOW + HIGH
    samples[[5, round(10.2 * RATE)]] = np.nan
    found = separated(samples)
    assert found.notices == (
        "2 samples were NaN or impossibly large, and taken as silence, at 0.000 s, 10.200 s.",
        "Always.",
        "From 10 to 20 s, and in 1 more of the 4 blocks: Block 1 is odd.",
    )
    assert found.decomposition.values == {"blocks": 4, "mean_turn": 1.5}
    assert found.decomposition.plots[0].y.tolist() == [0, 1, 2, 3]


def test_tracks_follow_their_stems_with_each_point_once(separated, tmp_path):
    found = separated()
    with (workbench.save(found, tmp_path / "out") / "tracks.csv").open(
        encoding="utf-8-sig"
    ) as file:
        rows = [row for row in csv.DictReader(file) if row["stem"] == "b"]
    assert [float(row["time_s"]) for row in rows] == pytest.approx(np.arange(410) / 10)
    assert {float(row["frequency_hz"]) for row in rows} == {2500}
    swapped = found.regrouped(swapped_from(found, 15 * RATE, 1, 2))
    assert [len(stretch.runs) for stretch in stem_tracks(swapped)] == [2, 2, 3, 3]
    assert level(swapped.stems[0].samples[16 * RATE : -RATE] - HIGH[16 * RATE : -RATE], HIGH) < -60


def test_an_edited_and_nested_result_can_be_repeated(separated, tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, "fickle", fickle().method)
    found = separated()
    found = found.regrouped(found.grouping.merged(2, 1).renamed(1, "both"))
    found = run.separate_stem(found, (1,), fickle())
    record = read_record(workbench.save(found, tmp_path / "out") / "separation.json")
    assert record.components.shares == pytest.approx([9 / 13, 4 / 13], abs=1e-3)
    assert described(replay(record, found.excerpt)) == described(found)


def test_shares_of_a_long_result_come_from_a_digest(separated, monkeypatch):
    monkeypatch.setattr("workbench.separation.model.similarity._STRETCH_COUNT", 4)
    found = separated()
    assert subsample(found.sounds[0], found).stop < found.excerpt.frames / 4
    assert Similarity.of(found).shares == pytest.approx([9 / 13, 4 / 13], abs=1e-3)


def test_files_last_as_long_as_any_sound_needs_them(separated):
    sound = separated().stems[0].sound
    gc.collect()
    assert len(scratch_files()) == 1
    assert level(sound.read(0, len(LOW)) - LOW, LOW) < -50
    del sound
    assert not scratch_files()


def test_cancel_removes_the_files_at_once(separated):
    def progress(done):
        if done > 0.5:
            assert scratch_files()
            raise Cancelled

    with pytest.raises(Cancelled) as held:
        separated(progress=progress)
    assert held.traceback
    assert not scratch_files()

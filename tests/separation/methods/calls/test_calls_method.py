"""The calls method on a scene whose calls are known, from separating to repeating."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import workbench
from tests.support import excerpt_of, level, wav
from workbench.archive.settings_file import SavedSettings, read_settings, write_settings
from workbench.archive.tasks import plan_of
from workbench.calls.edits import deleting, judging, redrawing, splitting, swapping
from workbench.calls.whistles.contour import Whistle
from workbench.core import exemplars
from workbench.document.measurements import Measurements
from workbench.measuring.run import measure
from workbench.project import separations
from workbench.project.data import DataFolder
from workbench.separation.methods.consistent import two_window
from workbench.separation.model.grouping import BACKGROUND
from workbench.separation.model.recipe import Recipe
from workbench.separation.model.similarity import Similarity, cut_tree
from workbench.separation.running.editing import editable_contours, with_edits
from workbench.separation.running.run import separate, suggested_again

RATE, SECONDS = 48_000, 2.4
CALLS = Recipe.named("calls")
# Start, first and last hertz: a rise and a fall that cross, and then each of them again.
SWEEPS = [(0.1, 6000, 11_000), (0.15, 12_000, 7000), (1.0, 6100, 11_200), (1.7, 11_800, 6900)]


def sweep(start, first, last):
    time = np.arange(RATE // 2) / RATE
    hertz = first + (last - first) * (2 * time) ** 1.3
    samples = 0.05 * np.sin(2 * np.pi * np.cumsum(hertz) / RATE) * np.hanning(len(time)) ** 0.2
    before = round(start * RATE)
    return np.pad(samples, (before, round(SECONDS * RATE) - before - len(time)))


WHISTLES = [sweep(*one) for one in SWEEPS]
CLICKS = np.zeros(len(WHISTLES[0]))
for n in range(38):  # An animal's clicks drift in interval and in level.
    at = 4000 + 3500 * n - 20 * n**2 + 37 * n % 61
    CLICKS[at : at + 9] = (
        (0.3 + 0.1 * np.sin(n / 4)) * np.hanning(9) * np.cos(2.1 * np.arange(-4, 5))
    )
NOISE = np.random.default_rng(0).normal(0, 0.002, len(CLICKS))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return wav(tmp_path_factory.mktemp("calls") / "pod.wav", sum(WHISTLES) + CLICKS + NOISE, RATE)


@pytest.fixture(scope="module")
def separation(path):
    return separate(excerpt_of(path), CALLS)


@pytest.fixture(scope="module", params=["calls", "velocity"])
def tracked(request, path, separation):
    if request.param == "calls":
        return separation
    return separate(excerpt_of(path, end=1.6), Recipe.named("velocity"))


def error(sound, truth):
    return level(sound.read(0, len(truth)) - truth, truth)


def best_error(separation, truth):
    return min(error(piece.sound, truth) for piece in separation.pieces)


def whistle_at(separation, seconds, hertz):
    contours = editable_contours(separation)
    return min(contours, key=lambda one: np.nan_to_num(abs(one[1].at(seconds) - hertz), nan=1e9))


def assert_same_stems(one, other):
    for first, second in zip(one.stems, other.stems, strict=True):
        assert first.name == second.name
        np.testing.assert_allclose(first.samples, second.samples, atol=1e-6)


def test_each_whistle_and_the_train_is_a_component_of_its_own_length(separation):
    assert [stem.name for stem in separation.stems] == ["whistles", "clicks", "background"]
    for component, truth in zip(separation.decomposition.components, WHISTLES, strict=False):
        assert component.call.kind == "whistle"
        assert 0.45 < len(component.samples) / RATE < 0.6
        own = truth[component.start :][: len(component.samples)]
        assert level(component.samples - own, truth[truth != 0]) < -14
    (train,) = (piece for piece in separation.pieces if piece.name == "train 1")
    assert error(train.sound, CLICKS) < -12


def test_noise_gives_a_notice_and_a_full_background(tmp_path):
    quiet = separate(excerpt_of(wav(tmp_path / "sea.wav", NOISE[:RATE], RATE)), CALLS)
    assert any(notice.startswith("No calls") for notice in quiet.notices)
    np.testing.assert_array_equal(quiet["background"].samples, NOISE[:RATE].astype("f4"))


def test_whistles_are_sought_only_in_blocks_that_hold_a_line(tmp_path, monkeypatch):
    searched, strength = [], two_window.ridge_strength
    monkeypatch.setattr(two_window, "ridge_strength", lambda x: searched.append(1) or strength(x))
    sound = np.random.default_rng(1).normal(0, 0.002, 14 * RATE)  # four blocks
    sound[: len(NOISE)] += WHISTLES[0]
    sound[-len(NOISE) :] += CLICKS
    found = separate(excerpt_of(wav(tmp_path / "sparse.wav", sound, RATE)), CALLS)
    assert len(searched) == 1
    assert error(found["whistles"].sound, WHISTLES[0]) < -14
    assert level(found["clicks"].samples[-len(CLICKS) :] - CLICKS, CLICKS) < -12


def test_sources_and_a_cut_of_the_tree_sort_whistles_into_the_same_types(separation):
    typed = suggested_again(separation, replace(CALLS, sources=3))
    assert [stem.name for stem in typed.stems] == ["type 1", "type 2", "clicks", "background"]
    assert typed.grouping.labels[:4] == (1, 2, 1, 2)
    tree = Similarity.of(separation).tree
    whistles = next(one for one in tree.branches() if set(one.leaves) == {0, 1, 2, 3})
    cut = cut_tree(separation, tree.clusters(whistles.height * 0.99))
    assert_same_stems(separation.regrouped(cut), typed)


def test_measuring_reports_these_calls_and_not_those_in_the_background(separation, path):
    own, direct = workbench.measure(separation), workbench.measure(path)
    for table in ("contours", "whistles", "clicks", "trains", "others"):
        assert str([*getattr(own, table).rows()]) == str([*getattr(direct, table).rows()])
    reported, made = own.measurement.calls.whistles, separation.calls.whistles
    assert [call.contour for call in reported] == [call.contour for call in made]
    moved = workbench.measure(workbench.regroup(separation, {"background": [1, 5], "Ann": [2]}))
    calls = moved.measurement.calls
    assert [one.stem for one in calls.whistles] == ["Ann", "whistles", "whistles"]
    assert not calls.trains and not calls.clicks.train.any()
    assert [one.kind for one in calls.others].count("rejected") == 2


@pytest.mark.parametrize("band", [None, (5000, 20_000)])
def test_a_measured_call_sounds_as_it_does_in_a_separation_into_calls(path, band):
    excerpt = excerpt_of(path, end=0.9, band=band)
    stems, calls = separate(excerpt.all_frequencies(), Recipe.named()), separate(excerpt, CALLS)
    sounds = {stem.name: stem.sound for stem in stems.stems}
    heard = Measurements.of(measure(stems, within=excerpt), sounds).call_sounds(excerpt.sound)
    components = {piece.call.id: piece.sound for piece in calls.pieces if piece.call}
    assert heard.keys() == components.keys() and len(heard) >= 3
    for id, sound in components.items():
        np.testing.assert_allclose(heard[id].read(0, RATE), sound.read(0, RATE), atol=1e-6)


def test_swapping_tails_changes_the_sounds_and_swapping_back_restores_them(tracked):
    (_, rise), (_, fall) = whistle_at(tracked, 0.25, 7000), whistle_at(tracked, 0.25, 11_400)
    cut = min(rise.end, fall.end, 0.45) - 0.03
    swapped = with_edits(tracked, swapping(rise, fall, cut))
    (_, one), (_, other) = whistle_at(swapped, 0.25, 7000), whistle_at(swapped, 0.25, 11_400)
    assert (one.end, other.end) == pytest.approx((fall.end, rise.end))
    back = with_edits(swapped, swapped.edits + swapping(one, other, cut))
    before = best_error(tracked, WHISTLES[0])
    assert best_error(swapped, WHISTLES[0]) > before + 0.3
    assert best_error(back, WHISTLES[0]) == pytest.approx(before, abs=0.5)
    far = whistle_at(tracked, 1.25, 8200)[0]
    assert tracked.sounds[far] in swapped.sounds


def test_a_deleted_whistle_is_gone_until_it_is_drawn(tracked):
    truth = WHISTLES[2]
    late = [contour for _, contour in editable_contours(tracked) if 0.9 < contour.start < 1.5]
    deleted = with_edits(tracked, deleting(late))
    assert len(deleted.pieces) == len(tracked.pieces) - len(late)
    times = np.linspace(0, 0.5, 50)
    stroke = Whistle(1 + times, 6100 + 5100 * (2 * times) ** 1.3, times * np.nan)
    drawn = with_edits(deleted, deleted.edits + redrawing(None, stroke))
    index, _ = whistle_at(drawn, 1.25, 8200)
    assert error(drawn.pieces[index].sound, truth) < -12
    assert drawn.grouping.labels[index] != BACKGROUND


def test_edits_keep_the_grouping_and_are_repeated_and_stored(tracked, path, tmp_path):
    index, whistle = whistle_at(tracked, 1.25, 8200)
    named = workbench.regroup(tracked, {"Ann": [index + 1]})
    edited = with_edits(named, splitting(whistle, 1.25))
    assert len(edited.grouping.members(edited["Ann"].path[0])) == 2
    assert level(edited["Ann"].samples - named["Ann"].samples, named["Ann"].samples) < -20

    folder = workbench.save(edited, tmp_path / "stems")
    assert_same_stems(workbench.repeat(path, folder / "separation.json"), edited)
    entry = separations.store(edited, DataFolder(tmp_path), lambda _: None)
    entry = type(entry).model_validate_json(entry.model_dump_json())
    opened = separations.load(entry, edited.excerpt, DataFolder(tmp_path))
    assert_same_stems(opened, edited)
    assert opened.edits == edited.edits


def test_edits_survive_other_settings_and_measuring(separation, path):
    edits = splitting(separation.calls.whistles[2].contour, 1.25)
    edits += deleting([separation.calls.whistles[3].contour])
    other = Recipe.named("calls", changes={"whistles.threshold": 12, "whistle_window": 0.008})
    again = separate(excerpt_of(path, start=0.8), other, edits=edits).calls.whistles
    found = measure(separate(excerpt_of(path, start=0.8), Recipe.named()), edits=edits)
    for whistles in (again, found.calls.whistles):
        assert [one.start for one in whistles] == pytest.approx([1, 1.25], abs=0.02)


@pytest.mark.parametrize("index", [0, 4], ids=["whistle", "train"])
def test_a_rejected_call_is_heard_in_the_background_and_can_be_taken_back(separation, index):
    piece = separation.pieces[index]
    rejected = with_edits(separation, judging(piece.call, False))
    place, other = next(
        (place, one)
        for place, one in enumerate(rejected.pieces)
        if one.call and one.call.kind == "rejected"
    )
    assert rejected.grouping.labels[place] == BACKGROUND
    assert error(other.sound, piece.sound.read(0, len(NOISE))) < -40
    back = with_edits(rejected, rejected.edits + judging(other.call, True))
    assert back.grouping.labels == separation.grouping.labels


def test_components_are_written_at_their_own_length_and_replaced(tracked, tmp_path):
    for _ in range(2):
        workbench.save(tracked, tmp_path, components=True, overwrite=True)
    rows = list(csv.DictReader((tmp_path / "components.csv").read_text("utf-8").splitlines()))
    for row, piece in zip(rows, tracked.pieces, strict=True):
        samples, _ = soundfile.read(tmp_path / row["file"], dtype="float32")
        span = int(row["start_sample"]), int(row["end_sample"])
        np.testing.assert_array_equal(samples, piece.sound.read(*span))
    assert float(rows[0]["end_s"]) - float(rows[0]["start_s"]) < 0.7
    workbench.save(tracked, tmp_path, overwrite=True)
    assert not list(tmp_path.glob("components*"))


def test_a_settings_file_serves_separating_and_measuring(tmp_path):
    recipe = Recipe.named("calls", changes={"clicks.threshold": 20, "rounds": 3})
    write_settings(tmp_path / "calls.toml", SavedSettings(recipe))
    saved = read_settings(tmp_path / "calls.toml")
    plan = plan_of(saved)
    assert saved.recipe == recipe
    assert (plan.recipe.settings.rounds, plan.detectors.clicks.threshold) == (3, 20)


def test_a_sample_of_many_calls_gives_the_same_types_and_a_tree_of_all(separation, monkeypatch):
    monkeypatch.setattr(exemplars, "MOST_EXEMPLARS", 2)  # the first and the last whistle
    typed = suggested_again(separation, replace(CALLS, sources=3))
    assert typed.grouping.labels[:4] == (1, 2, 1, 2)
    similarity = Similarity.of(typed)
    assert sorted(similarity.tree.leaves) == list(range(len(typed.pieces)))
    assert {0, 2} in [set(branch.leaves) for branch in similarity.tree.branches()]
    assert np.isfinite(similarity.points).all()

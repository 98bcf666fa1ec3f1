import re

import numpy as np
import pytest
import soundfile

import workbench
from tests.separation.stand_in import described, noise, register_slices, sliced
from tests.support import ROOT, level, tone, wav
from workbench.separation.methods.registry import METHODS
from workbench.separation.model.strokes import Stroke


@pytest.fixture
def separation(tmp_path, monkeypatch):
    register_slices(monkeypatch)
    return sliced(tmp_path / "sea.wav")


def names(separation):
    return [stem.name for stem in separation.stems]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_example_runs(page, tmp_path, monkeypatch, capsys):
    example = re.search(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert example, f"{page} has no Python example"
    monkeypatch.chdir(tmp_path)
    samples = tone(3000, 3.5, 16_000)
    wav("recording.wav", samples, 16_000)
    exec(example[1], {})
    assert capsys.readouterr().out == "['whistles', 'clicks', 'background']\n"
    total = sum(soundfile.read(path)[0] for path in (tmp_path / "stems").glob("*.wav"))
    assert level(total - samples[8000:48_000], total) < -80


def test_the_manual_lists_exactly_what_is_public():
    pages = ("docs/python.md", "docs/adding-a-method.md")
    manual = "".join((ROOT / page).read_text("utf-8") for page in pages)
    listed = set(re.findall(r"`workbench\.(\w+)", manual))
    listed.remove("methods")  # the group of entry points
    assert listed == set(workbench.__all__)
    assert all(hasattr(workbench, name) for name in listed)


def test_the_whole_manual_runs_and_its_regrouping_is_repeated(tmp_path, monkeypatch):
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    wav("recording.wav", tone(3000, 0.8, 16_000), 16_000)
    made = {}
    exec("".join(re.findall(r"```python\n(.*?)```", manual, re.DOTALL)), made)
    assert names(made["again"])[0] == "dolphin A"
    assert described(made["again"]) == described(made["deeper"])


def test_regrouping_moves_the_numbered_components_and_no_others(separation):
    grouped = workbench.regroup(separation, {"calf": [1, 6], "late": [2], "background": [5]})
    assert names(grouped) == ["early", "late", "calf", "background"]
    assert grouped.grouping.labels == (3, 2, 1, 2, 0, 3)
    expected = noise() / 2
    expected[1334:6667] = 0
    np.testing.assert_allclose(grouped.stems[2].samples, expected, atol=1e-7)


def test_a_stem_that_loses_all_its_components_goes(separation):
    assert names(workbench.regroup(separation, {"late": [1, 2, 3, 6]})) == ["late", "background"]


@pytest.mark.parametrize(
    ("stems", "cause"),
    [
        ({"a": [0]}, "counted from 1"),
        ({"a": [7]}, "no component 7"),
        ({"a": "1"}, "no component '1'"),
        ({"a": [1], "b": [1]}, "listed twice"),
        ({" ": [1]}, "needs a name"),
    ],
)
def test_an_impossible_regrouping_is_refused(separation, stems, cause):
    with pytest.raises(workbench.WorkbenchError, match=cause):
        workbench.regroup(separation, stems)


@pytest.mark.parametrize("method", METHODS)
def test_any_method_separates_a_stem_again_and_is_repeated(separation, tmp_path, method):
    preset = next(iter(METHODS[method].presets))
    deeper = workbench.separate_stem(separation, "late", method=method, preset=preset, sources=2)
    assert [name.split(" - ")[0] for name in names(deeper)[1:-1]] == ["late"] * 3
    assert level(sum(stem.samples for stem in deeper.stems) - noise(), noise()) < -80
    record = workbench.save(deeper, tmp_path / "stems") / "separation.json"
    again = workbench.repeat(workbench.open(tmp_path / "sea.wav"), str(record))
    assert described(again) == described(deeper)


@pytest.mark.parametrize("stem", ["late", "background"])
def test_a_new_stem_cannot_take_the_name_of_a_nested_one(separation, stem):
    deeper = workbench.separate_stem(separation, stem, method="slices")
    with pytest.raises(workbench.WorkbenchError, match=f"already a stem named “{stem} - early”"):
        workbench.regroup(deeper, {f"{stem} - early": [1]})


def test_a_stem_is_found_by_name_and_used_as_an_array(separation):
    assert separation["late"] is separation.stems[1]
    assert "late" in separation and "whale" not in separation
    np.testing.assert_array_equal(separation["late"], separation.stems[1].samples)
    assert repr(separation) == "<Separation of sea.wav: early, late, background>"


def test_an_unknown_stem_is_refused_with_the_choices(separation):
    with pytest.raises(workbench.WorkbenchError, match="early, late, background"):
        workbench.separate_stem(separation, "whale")


def test_paint_stays_on_a_stem_that_loses_all_its_components(tmp_path):
    recording = workbench.open(wav(tmp_path / "hum.wav", tone(300, 1, 8000), 8000))
    first = workbench.separate(recording)
    hum = Stroke(shape="box", points=((0, 0), (8000, 600)), sources=(0,), target=1)
    painted = first.regrouped(first.grouping.painted(hum))
    moved = workbench.regroup(painted, {"dolphin": [1]})
    assert names(moved) == ["whistles", "clicks", "dolphin", "background"]
    assert level(moved.stems[0].samples, tone(300, 1, 8000)) > -1


def test_a_band_may_be_an_array(tmp_path):
    recording = workbench.open(wav(tmp_path / "sea.wav", tone(3000, 0.2, 8000), 8000))
    assert workbench.separate(recording, band=np.array([900, 3500])).excerpt.band == (900, 3500)

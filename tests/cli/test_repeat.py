import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import soundfile

import workbench
from tests.separation.stand_in import SLICES
from tests.support import wav
from workbench.separation.methods.registry import METHODS

SEPARATE = ("separate", "sea.wav", "--out", "out")
REPEAT = ("--repeat", "first/separation.json")


@pytest.fixture
def first():
    made = workbench.separate(workbench.open("sea.wav"), channel=2, start=0.1, band=(500, 7000))
    made = workbench.separate_stem(workbench.regroup(made, {"calf": [1]}), "calf", preset="paper")
    workbench.save(made, "first")
    return made


@pytest.fixture
def learner(monkeypatch):
    """The default method is one that learns an example's peak."""
    monkeypatch.setitem(METHODS, "consistent", replace(SLICES.method, name="consistent"))


def test_a_grouping_is_repeated_sample_for_sample(run, first):
    assert run(*SEPARATE, *REPEAT).exit_code == 0
    again = json.loads(Path("out/sea/separation.json").read_bytes())
    del again["receipt"], again["tables"]
    assert again == json.loads(Path(REPEAT[1]).read_bytes())
    for stem in first.stems:
        np.testing.assert_array_equal(soundfile.read(f"out/sea/{stem.name}.wav")[0], stem.samples)


def test_a_repeat_can_replace_the_results_that_it_comes_from(run):
    run(*SEPARATE)
    result = run(*SEPARATE, "--repeat", "out/sea/separation.json", "--overwrite")
    assert result.exit_code == 0


@pytest.mark.parametrize("option", ["--channel 1", "--set a=1", "--band 1 2", "--example a.wav"])
def test_options_that_the_record_settles_are_wrong_usage(run, option):
    result = run(*SEPARATE, *REPEAT, *option.split())
    assert result.exit_code == 2 and f"leave out {option.split()[0]}." in result.stderr


@pytest.mark.parametrize(
    ("record", "cause"),
    [(REPEAT[1], "checksum"), ("gone.json", "Cannot read"), ("first", "Cannot read")],
)
def test_a_repeat_that_cannot_be_done_writes_nothing(run, first, stereo, record, cause):
    wav("sea.wav", stereo / 2, 16_000)
    result = run(*SEPARATE, "--repeat", record)
    assert result.exit_code == 1 and cause in result.stderr
    assert not Path("out").exists()


def test_examples_become_settings_so_a_repeat_does_without_them(run, learner):
    examples = [wav(Path(f"{peak}.wav"), np.full(99, peak), 8000) for peak in (0.75, 0.25)]
    assert run(*SEPARATE, *(f"--example={path}" for path in examples)).exit_code == 0
    assert json.loads(Path("out/sea/separation.json").read_bytes())["settings"] == {"share": 0.25}
    for path in examples:
        path.unlink()
    assert run(*SEPARATE, "--repeat", "out/sea/separation.json", "--overwrite").exit_code == 0


@pytest.mark.parametrize(
    ("name", "cause"), [("hush.wav", "silent"), ("gone.wav", "Cannot open"), ("sea.wav", "long")]
)
def test_a_useless_example_is_named(run, learner, monkeypatch, name, cause):
    monkeypatch.setattr("workbench.cli.separate.MOST_SAMPLES", 1000)
    wav("hush.wav", np.zeros(99), 8000)
    result = run(*SEPARATE, "--example", name)
    assert result.exit_code == 1 and name in result.stderr and cause in result.stderr


def test_a_method_that_cannot_learn_refuses_examples(run):
    result = run(*SEPARATE, "--example", "sea.wav")
    assert result.exit_code == 2 and "consistent method cannot learn" in result.stderr

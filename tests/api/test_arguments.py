"""A wrong type in any argument is a `WorkbenchError` that names the argument."""

import inspect
import shutil
from pathlib import Path

import numpy as np
import pytest

import workbench
from tests.support import ROOT

ANYTHING = (object(), "text", b"bytes", 1.5, np.nan, True, None, [[1], 2], {1: 2}, np.ones((3, 3)))


@pytest.fixture
def calls(scene):
    """Each public function, with arguments that work."""
    recording = workbench.from_array(scene.samples[12_000:13_000], scene.rate)
    separation = workbench.separate(recording)
    shutil.copytree(ROOT / "tests/stored/1/test", "test")
    sources = {"a": scene.whistle[12_000:13_000], "b": scene.samples[:1000]}
    return {
        workbench.open: {"path": "recording.wav"},
        workbench.from_array: {"samples": scene.samples, "rate": scene.rate},
        recording.read: {},
        workbench.separate: {"recording": recording},
        workbench.separate_stem: {"separation": separation, "stem": "whistles"},
        workbench.regroup: {"separation": separation, "stems": {"a": [1]}},
        workbench.repeat: {"recording": recording, "record": workbench.save(separation, "first")},
        workbench.measure: {"source": recording},
        workbench.score: {"separation": separation, "sources": sources},
        workbench.figure: {"source": separation},
        workbench.results: {"path": "test"},
        workbench.save: {"separation": separation, "folder": "saved"},
    }


def options_of(function):
    parameters = inspect.signature(function).parameters.values()
    return [one for one in parameters if one.kind is not one.VAR_POSITIONAL]


def test_a_wrong_type_in_any_argument_is_named(calls):
    for function, good in calls.items():
        for option in options_of(function):
            with pytest.raises(workbench.WorkbenchError, match=f"`{option.name}` must be .*object"):
                function(**good | {option.name: object()})
    assert not Path("saved").exists()


def test_no_value_in_any_argument_raises_another_error(calls, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.draw_without_rendering", lambda _: None)
    for function, good in calls.items():
        for option in options_of(function):
            accepted = []
            for value in (one for one in ANYTHING if one is not option.default):
                try:
                    function(**good | {option.name: value})
                except workbench.WorkbenchError:
                    continue
                accepted.append(value)
            assert len(accepted) <= 2, (function, option, accepted)


@pytest.mark.parametrize("name", ["open", "separate", "measure", "figure"])
@pytest.mark.parametrize("samples", [np.zeros(100), [0.1, 0.2]])
def test_a_bare_array_is_pointed_to_from_array(name, samples):
    with pytest.raises(workbench.WorkbenchError, match=r"workbench\.from_array\(samples, rate\)"):
        getattr(workbench, name)(samples)


@pytest.mark.parametrize("numbers", [1, [[1]], [np.ones(2)], [1.5], None, np.array(1)])
def test_component_numbers_of_the_wrong_type_are_refused(calls, numbers):
    with pytest.raises(workbench.WorkbenchError, match="component"):
        workbench.regroup(calls[workbench.regroup]["separation"], {"a": numbers})

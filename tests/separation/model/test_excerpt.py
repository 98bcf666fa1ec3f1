from math import inf, nan

import numpy as np
import pytest

from tests.support import excerpt_of, wav
from workbench.core.errors import SettingError, WorkbenchError


@pytest.fixture
def path(tmp_path):
    return wav(tmp_path / "sea.wav", np.zeros(8000), 8000)


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ({}, (0, 8000, (0, 4000))),
        ({"start": 0.1, "end": 0.3, "band": (50, 900)}, (800, 2400, (50, 900))),
        ({"end": inf, "band": (50, inf)}, (0, 8000, (50, 4000))),
    ],
)
def test_seconds_become_samples_trimmed_to_the_recording(path, bounds, expected):
    excerpt = excerpt_of(path, **bounds)
    assert (excerpt.start, excerpt.stop, excerpt.band) == expected


@pytest.mark.parametrize(
    "bounds",
    [
        {"start": -1},
        {"start": nan},
        {"end": nan},
        {"end": 0},
        {"start": 0.5, "end": 0.2},
        {"band": (900, 50)},
        {"band": (-1, 50)},
        {"band": (0, nan)},
    ],
)
def test_bounds_that_fit_no_recording_are_wrong_usage(path, bounds):
    with pytest.raises(SettingError):
        excerpt_of(path, **bounds)


@pytest.mark.parametrize("bounds", [{"start": 1}, {"start": 1e308}, {"band": (4000, 5000)}])
def test_bounds_that_miss_this_recording_name_it(path, bounds):
    with pytest.raises(WorkbenchError, match=r"sea\.wav") as caught:
        excerpt_of(path, **bounds)
    assert not isinstance(caught.value, SettingError)

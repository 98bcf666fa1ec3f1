import json
from datetime import datetime

import numpy as np
import pytest
import soundfile

import workbench
from tests.support import wav


def test_reading_gives_the_span_of_the_channel(scene):
    stereo = np.column_stack([scene.whistle, scene.clicks])
    for recording in (
        workbench.open(wav("2.wav", stereo, 48_000)),
        workbench.from_array(stereo, 48e3),
    ):
        np.testing.assert_array_equal(recording.read(), scene.whistle)
        np.testing.assert_array_equal(recording.read(0.5, 9, channel=2), scene.clicks[24_000:])
        for bounds in {"start": 1}, {"start": -1}, {"start": 0.5, "end": 0.2}, {"channel": 3}:
            with pytest.raises(workbench.WorkbenchError):
                recording.read(**bounds)


@pytest.mark.parametrize("dtype", ["int16", "int32"])
def test_integers_are_scaled_as_in_a_file(scene, dtype):
    soundfile.write("whole.wav", scene.samples, scene.rate, f"PCM_{dtype[3:]}")
    recording = workbench.from_array(*soundfile.read("whole.wav", dtype=dtype))
    np.testing.assert_allclose(recording.read(), workbench.open("whole.wav").read(), atol=1e-7)


def test_unsigned_masked_and_infinite_samples():
    assert workbench.from_array(np.uint8([0, 128, 192]), 8000).read().tolist() == [-1, 0, 0.5]
    odd = np.ma.array([0.5, 0.25, np.nan, 1e300], mask=[0, 1, 0, 0])
    assert workbench.from_array(odd, 8000).read().tolist() == [0.5, 0, 0, 0]


def test_the_samples_are_a_copy_both_ways():
    samples = np.ones(10, np.float32)
    recording = workbench.from_array(samples, 8000)
    samples[:] = recording.read()[:] = 0
    assert recording.read().all()
    assert recording != workbench.from_array(samples, 8000)


@pytest.mark.parametrize(
    ("samples", "rate", "cause"),
    [
        (np.zeros((2, 100)), 8000, r"samples\.T"),
        (np.zeros(0), 8000, "empty"),
        (np.zeros((9, 2, 2)), 8000, "shape"),
        (np.zeros(9, complex), 8000, "real numbers"),
        (np.zeros(9, np.int64), 8000, "full scale is 1"),
        (np.zeros(9), 0, "from 1 to"),
        (np.zeros(9), 44.1, "whole number"),
        (8000, np.zeros(9), "`samples` must be an array"),
    ],
)
def test_what_is_no_sound_is_refused(samples, rate, cause):
    with pytest.raises(workbench.WorkbenchError, match=cause):
        workbench.from_array(samples, rate)


def test_an_array_is_separated_saved_and_repeated_like_its_file(scene):
    separation = workbench.separate(workbench.from_array(scene.samples, scene.rate, name="pod 1"))
    workbench.save(separation, "stems")
    folder = workbench.save(separation, "stems", overwrite=True)
    assert json.loads((folder / "separation.json").read_text())["input"]["name"] == "pod 1"
    again = workbench.repeat(workbench.from_array(scene.samples.astype(float), scene.rate), folder)
    for other in again, workbench.separate("recording.wav"):
        np.testing.assert_array_equal(other["clicks"].samples, separation["clicks"].samples)
    for samples, rate in (scene.whistle, scene.rate), (scene.samples, 44_100):
        with pytest.raises(workbench.WorkbenchError, match="not the recording"):
            workbench.repeat(workbench.from_array(samples, rate), folder)


def test_an_array_s_start_time_reaches_its_tables(scene):
    recording = workbench.from_array(scene.samples, scene.rate, start_time=datetime(2024, 5, 1, 9))
    found = workbench.measure(recording)
    assert found.clicks["clock_time"][0].startswith("2024-05-01T09:00:00.0")
    assert (workbench.save(found, "tables") / "measurement.json").exists()

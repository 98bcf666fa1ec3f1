import os

import numpy as np
import pytest
import soundfile

import workbench
from tests.archive.test_joins import RATE, sea
from tests.platforms import only_on_linux
from tests.support import wav
from workbench.audio.recording import open_recording
from workbench.audio.writing import wav_header
from workbench.core.errors import WorkbenchError

STEREO = np.column_stack([np.arange(100), -np.arange(100)]) / 128


@pytest.mark.parametrize("name", ["a.wav", "a.WAV", "a.flac", "a.aiff", "a.w64", "海豚 é.wav"])
def test_channels_are_read_apart_and_exactly(tmp_path, name):
    soundfile.write(tmp_path / name, STEREO, 576_000)
    recording = open_recording(tmp_path / name)
    assert (recording.rate, recording.frames, recording.channels) == (576_000, 100, 2)
    np.testing.assert_array_equal(recording.channel(2).read(98, 102) * 128, [-98, -99, 0, 0])


@pytest.mark.parametrize("number", [0, 3])
def test_a_missing_channel_is_refused(tmp_path, number):
    with pytest.raises(WorkbenchError, match="its last is channel 2"):
        open_recording(wav(tmp_path / "a.wav", STEREO, 8000)).channel(number)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.wav", b"", "is empty"),
        ("a.wav", wav_header(0, 8000), "no samples"),
        ("a.wav", wav_header(9, 8000)[:20], "damaged"),
        ("a.wav", b"Dear colleague", "not a sound file"),
        ("a.raw", b"Dear colleague", "no header"),
    ],
)
def test_a_file_without_sound_is_named_with_the_cause(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(WorkbenchError, match=f"{name} .*{cause}"):
        open_recording(tmp_path / name)


def test_a_file_that_goes_missing_is_a_plain_error(tmp_path):
    path = wav(tmp_path / "a.wav", STEREO, 8000)
    channel = open_recording(path).channel(1)
    path.unlink()
    with pytest.raises(WorkbenchError, match="Cannot read"):
        channel.read(0, 10)
    with pytest.raises(WorkbenchError, match=r"no such file|file not found"):
        open_recording(path)


def test_a_changed_file_or_another_channel_has_another_key(tmp_path):
    recording = open_recording(wav(tmp_path / "a.wav", STEREO, 8000))
    keys = {recording.channel(number).key for number in (1, 1, 2)}
    keys.add(open_recording(wav(recording.path, STEREO[:50], 8000)).channel(1).key)
    assert len(keys) == 3


@only_on_linux("other systems allow no such names")
def test_a_name_that_is_not_utf_8_opens(tmp_path):
    path = wav(tmp_path / "a.wav", STEREO, 8000).rename(tmp_path / os.fsdecode(b"\xe9.wav"))
    assert open_recording(path).channel(1).read(64, 65) == [0.5]


@pytest.mark.parametrize("size", [1e4, -1e9, 1e30])
def test_one_huge_sample_is_named_and_hides_no_whistle(size):
    samples = sea(1, [(0.3, 0.8)])
    samples[int(0.55 * RATE)] = size
    found = workbench.measure(workbench.from_array(samples, RATE))
    assert found.whistles["level_db"] == pytest.approx([-23], abs=0.5)
    assert "at 0.550 s" in found.notices[0]


def test_floats_in_counts_are_not_taken_for_damage():
    samples = np.random.default_rng(0).normal(0, 3, 50_000).astype(np.float32)
    samples[777] = 32_767
    assert np.array_equal(workbench.from_array(samples, RATE).read(), samples)

import numpy as np
import pytest

import workbench
from tests.support import shared_file, wav
from workbench.audio.channel_files import open_stored, open_with_channels, stored_names
from workbench.audio.dead_channels import chosen_channel, dead_channels
from workbench.audio.recording import open_recording
from workbench.core.errors import WorkbenchError


def noise(seed, frames=800):
    return np.random.default_rng(seed).normal(0, 0.01, frames).astype(np.float32)


def written(folder, *names, rate=8000):
    return [wav(folder / f"{name}.wav", noise(seed), rate) for seed, name in enumerate(names)]


@pytest.mark.parametrize(
    "names",
    [
        ("channelA_2024-06-01_12-00-00", "channelB_2024-06-01_12-00-00"),
        ("bay_20240601_120000_ch2", "bay_20240601_120000_ch10"),
        ("BayCh 1", "BayCh 2"),
        ("AMAR173.1.20190920T163858Z", "AMAR173.2.20190920T163858Z"),
        ("240601_120000_Tr1", "240601_120000_Tr2"),
        ("take.L", "take.R"),
    ],
)
def test_files_named_as_channels_open_as_one_from_either(tmp_path, names):
    files = written(tmp_path, *names)
    for own, file in enumerate(files):
        recording = workbench.open(file)
        assert recording.files == tuple(files)
        assert np.array_equal(recording.read(), noise(own))
        assert np.array_equal(recording.read(channel=2), noise(1))
        assert chosen_channel(recording).number == own + 1


@pytest.mark.parametrize(
    "names",
    [
        ("ch1_20240601_120000", "ch2_20240601_130000"),
        ("site1_20240601_120000", "site2_20240601_120000"),
        ("beach1", "beach2"),
        ("track1", "track2"),
        ("north_ch1", "south_ch2"),
    ],
)
def test_other_files_stay_apart(tmp_path, names):
    assert open_with_channels(written(tmp_path, *names)[0]).channels == 1


def test_files_picked_by_hand_keep_their_order_and_open_again_from_a_record(tmp_path):
    (tmp_path / "far").mkdir()
    first = wav(tmp_path / "b.wav", np.c_[noise(0), noise(1)], 8000)
    second = wav(tmp_path / "far" / "a.wav", noise(2, 2000), 8000)
    recording = workbench.open([first, second])
    again = open_stored(first, stored_names(recording))
    assert (again.channels, again.frames) == (3, 2000)
    assert np.array_equal(again.read(channel=2), np.r_[noise(1), np.zeros(1200)])
    assert np.array_equal(again.read(channel=3), noise(2, 2000))
    assert "a.wav lasts 0.2 s" in " ".join(again.notices)


def test_a_record_of_one_file_opens_it_alone(tmp_path):
    _, second = written(tmp_path, "ch1", "ch2")
    assert np.array_equal(open_stored(second, []).read(channel=1), noise(1))


def test_files_that_cannot_be_channels_are_refused(tmp_path):
    with pytest.raises(WorkbenchError, match="they began at"):
        workbench.open(written(tmp_path, "20240601_120000", "20240601_130000"))
    with pytest.raises(WorkbenchError, match="sample rates"):
        workbench.open([*written(tmp_path, "a"), *written(tmp_path, "b", rate=4000)])


@pytest.mark.parametrize("first", [np.zeros(800), np.full(800, 0.2), noise(5) / 2000])
def test_a_dead_channel_is_not_the_default(tmp_path, first):
    recording = open_recording(wav(tmp_path / "a.wav", np.c_[first, noise(0) / 10, noise(1)], 8000))
    assert [*dead_channels(recording)] == [1]
    assert chosen_channel(recording).number == 2


def test_a_channel_is_dead_if_far_below_the_others_and_not_if_merely_quiet():
    sound = noise(0, 50_000)
    channels = np.c_[sound, 0 * sound + 0.25, sound, sound / 25, sound / 1000]
    dead = dead_channels(workbench.from_array(channels, 8000))
    assert dead == {2: "silent", 5: "60 dB below the others"}


def test_a_real_array_opens_whole():
    file = shared_file("arrays/xav/AMAR173.3.20190920T163858Z.wav")
    recording = open_with_channels(file)
    assert (recording.channels, recording.own_channel) == (6, 3)
    assert not dead_channels(recording)

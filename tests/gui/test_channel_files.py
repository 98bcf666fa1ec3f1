import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from tests.audio.building import song_meter
from tests.support import tone, wav
from workbench.audio.calibration import Calibration, remember
from workbench.audio.recording import open_recording
from workbench.audio.response import Response
from workbench.project import EXTENSION
from workbench.project.storing import open_project


def test_files_picked_by_hand_are_channels_and_stay_so_in_a_project(user, tmp_path, monkeypatch):
    sounds = {"mic 10": tone(2000, 0.2, 8000), "mic 9": tone(1000, 0.2, 8000)}
    picked = [str(wav(tmp_path / f"{name}.wav", one, 8000)) for name, one in sounds.items()]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (picked, ""))
    user.menu("Open files as channels")
    user.wait()
    assert "mic 9.wav, mic 10.wav" in user.message
    user.will_choose(project := tmp_path / f"both{EXTENSION}")
    user.press("Ctrl+S")
    user.wait(project.exists)
    recording = open_project(project).snapshot.channel.recording
    assert np.array_equal(recording.read(channel=2), sounds["mic 10"])


def test_the_next_file_is_the_next_recording(user, tmp_path):
    for name in ("a_ch1", "a_ch2", "b_ch1", "b_ch2"):
        wav(tmp_path / f"{name}.wav", tone(1000, 0.2, 8000), 8000)
    user.open(tmp_path / "a_ch2.wav")
    assert user.document.channel.number == 2
    user.open(tmp_path / "a_ch1.wav")
    user.menu("Next file in the folder")
    user.wait()
    assert [file.stem for file in user.document.recording.files] == ["b_ch1", "b_ch2"]


def test_the_readout_follows_the_channels_gain_and_the_curve(user, tmp_path):
    sound = 10_000 * tone(2000, 0.5, 8000)
    (path := tmp_path / "a.wav").write_bytes(song_meter(np.c_[sound, sound / 4], (24, 12)))
    curve = Response((250, 1000), (-170, -182))
    remember(open_recording(path).recorder, Calibration(170, response=curve))
    user.open(path)
    for keys in ("Alt+Down", "Alt+Up", "Alt+Down"):
        level = user.window.views.spectrogram.picture.levels.max() + user.document.calibration.value
        assert level == pytest.approx(20 * np.log10(sound.std() / 2**15) + 170 + 12, abs=0.3)
        user.press(keys)
        user.wait()
    assert user.document.calibration.value == 182

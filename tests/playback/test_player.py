import subprocess
import sys

import numpy as np
import pytest

from tests.playback.fakes import FakeOutput, pitch, wait_until
from tests.support import ROOT, tone, wav
from workbench.audio.recording import open_recording
from workbench.audio.sound import Clip
from workbench.core.errors import WorkbenchError
from workbench.playback import feeder
from workbench.playback.player import Player
from workbench.playback.request import PlayRequest

LOOP = PlayRequest((Clip(tone(1_000, 20, 8_000), 8_000),), 0, 160_000, loop=True)


@pytest.fixture
def output():
    return FakeOutput(rate=44_100)


@pytest.fixture
def player(output):
    player = Player(output)
    yield player
    player.close()


def test_a_file_plays_to_its_end_at_the_rate_of_the_device(player, output, tmp_path, monkeypatch):
    monkeypatch.setattr(feeder, "LINGER_SECONDS", 0.2)
    sound = open_recording(wav(tmp_path / "a.wav", tone(3_000, 0.3, 500_000), 500_000)).channel(1)
    for plays in (1, 2):  # the idle device is let go in between
        player.play(PlayRequest((sound,), 0, sound.stop), [1])
        wait_until(lambda: not player.playing)
        assert np.sum(output.heard() ** 2) / 0.125 / 44_100 == pytest.approx(
            0.294 * plays, rel=0.02
        )
        assert (player.position, player.device_name, player.take_error()) == (None, None, None)
        wait_until(lambda: not output.streams[-1].active)
    assert pitch(output.heard(), output.rate) == pytest.approx(3_000, abs=5)


def test_seeking_and_stopping(player, output):
    player.play(LOOP, [1])
    wait_until(lambda: player.position > 0)
    player.play(LOOP, [1], 80_000)
    assert 80_000 <= player.position < 90_000
    wait_until(lambda: player.position > 80_100)
    player.stop()
    player.change(LOOP, [1])
    player.set_gains([2])
    assert not player.playing
    player.close()
    assert [stream.active for stream in output.streams] == [False]
    assert output.heard()[-1] == 0


def test_devices_are_chosen_by_name_and_may_be_unplugged(player, output):
    player.play(LOOP, [1])
    assert player.device_name == "Fake speakers"
    player.device = "Fake headphones"
    player.play(LOOP, [1])
    wait_until(lambda: not output.streams[0].active)
    output.unplug()
    wait_until(lambda: not player.playing)
    assert "Fake headphones" in player.take_error()
    assert player.take_error() is None
    player.play(LOOP, [1])
    assert player.device_name == "Fake headphones"
    player.device = "Other"
    with pytest.raises(WorkbenchError):
        player.play(LOOP, [1])
    assert not player.playing


def test_a_device_that_stops_pulling_is_reported(player, monkeypatch):
    monkeypatch.setattr(feeder, "STALL_SECONDS", 0.3)
    monkeypatch.setattr("tests.playback.fakes.FakeStream._run", lambda *_: None)
    player.play(LOOP, [1])
    wait_until(lambda: not player.playing)
    assert "is gone" in player.take_error()


def test_an_unreadable_file_is_reported_and_the_player_goes_on(player, tmp_path):
    sound = open_recording(wav(tmp_path / "a.wav", tone(1_000, 1, 8_000), 8_000)).channel(1)
    (tmp_path / "a.wav").unlink()
    player.play(PlayRequest((sound,), 0, 8_000), [1])
    wait_until(lambda: not player.playing)
    assert "a.wav" in player.take_error()
    player.play(LOOP, [1])
    wait_until(lambda: player.position > 0)


def test_making_a_player_does_not_load_sounddevice():
    code = (
        "from workbench.playback.player import *; Player().close(); import sys; print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "workbench.playback.device" in modules
    assert "sounddevice" not in modules

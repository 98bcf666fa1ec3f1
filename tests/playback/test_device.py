import sys
from contextlib import closing
from unittest import mock

import numpy as np
import pytest

from tests.playback.fakes import pitch, wait_until
from tests.playback.pulse import null_sink
from tests.support import tone
from workbench.audio.sound import Clip
from workbench.core.errors import WorkbenchError
from workbench.playback.device import SystemOutput, output_devices
from workbench.playback.modes import Listening
from workbench.playback.player import Player
from workbench.playback.request import PlayRequest


def test_without_portaudio_the_message_says_how_to_get_sound(monkeypatch):
    monkeypatch.setitem(sys.modules, "sounddevice", None)
    for attempt in (output_devices, lambda: SystemOutput().open(None)):
        with pytest.raises(WorkbenchError, match=r"PortAudio.*Install"):
            attempt()


@pytest.fixture
def plugged(monkeypatch):
    """Names of the devices on a pretended Windows, which PortAudio sees only when it starts."""
    names, seen = ["Speakers (High Definition Audio Device)"], []
    apis = [{"name": "MME"}, {"name": "Windows WASAPI"}]

    def scan():
        listed = [(0, name[:31]) for name in names] + [(1, name) for name in names]
        common = {"max_output_channels": 2, "default_samplerate": 44_100.0}
        seen[:] = [
            {"index": i, "hostapi": a, "name": n} | common for i, (a, n) in enumerate(listed)
        ]
        apis[0]["default_output_device"] = len(names) - 1
        apis[1]["default_output_device"] = len(listed) - 1

    scan()
    sounddevice = mock.Mock(
        _initialize=scan,
        OutputStream=mock.Mock(return_value=mock.Mock(latency=0.03)),
        query_devices=lambda: seen,
        query_hostapis=lambda index=None: apis if index is None else apis[index],
    )
    monkeypatch.setitem(sys.modules, "sounddevice", sounddevice)
    return names


def test_devices_are_listed_once_and_found_after_plugging(plugged):
    assert output_devices() == plugged
    with pytest.raises(WorkbenchError, match=r"Headphones.*not connected"):
        SystemOutput().open("Headphones")
    plugged.append("Headphones")
    for name in ("Headphones", None):
        with closing(SystemOutput().open(name)) as stream:
            assert (stream.name, stream.rate) == ("Headphones", 44_100)
    plugged.clear()
    assert output_devices() == []
    with pytest.raises(WorkbenchError, match="no output device"):
        SystemOutput().open(None)


def test_headphones_that_are_plugged_in_later_become_the_default(plugged):
    SystemOutput().open(None).close()
    plugged.append("Headphones")
    with closing(SystemOutput().open(None)) as stream:
        assert stream.name == "Headphones"


@pytest.mark.parametrize(("name", "index"), [("USB", 2), ("USB (2)", 3), (None, 3)])
def test_two_devices_with_one_name_are_told_apart(plugged, name, index):
    plugged[:] = ["USB", "USB"]
    assert output_devices() == ["USB", "USB (2)"]
    SystemOutput().open(name).close()
    assert sys.modules["sounddevice"].OutputStream.call_args.kwargs["device"] == index


def test_a_late_callback_is_an_underrun_though_wasapi_reports_none(plugged, monkeypatch):
    told, clock = [], mock.Mock()
    monkeypatch.setattr("workbench.playback.device.time", clock)
    with closing(SystemOutput().open(None)) as stream:
        stream.start(lambda latency, underrun: told.append(underrun) or 0)
        callback = sys.modules["sounddevice"].OutputStream.call_args.kwargs["callback"]
        times = mock.Mock(outputBufferDacTime=0.02, currentTime=0)
        for count in range(100):
            clock.perf_counter.return_value = count * stream.block / stream.rate + count // 60 / 10
            callback(np.zeros((stream.block, 2)), 0, times, mock.Mock(output_underflow=False))
    assert np.flatnonzero(told).tolist() == [60]


def test_listing_devices_leaves_an_open_stream_alone(plugged):
    with closing(SystemOutput().open(None)):
        sys.modules["sounddevice"]._terminate.reset_mock()
        output_devices()
        SystemOutput().open(None).close()
        sys.modules["sounddevice"]._terminate.assert_not_called()


def test_a_null_sink_hears_the_pitch_the_solo_and_the_end():
    rate = 192_000
    first = Clip(tone(4_000, 2, rate, 0.2), rate)
    second = Clip(tone(28_000, 2, rate, 0.2), rate)
    second.samples[-rate // 80 :] = tone(48_000, 1 / 80, rate, 0.6)  # the last 50 ms heard
    with null_sink() as sink, closing(Player()) as player:
        player.device = sink.device
        span = second.stop - rate // 2, second.stop
        player.play(PlayRequest((first, second), *span, Listening(slowdown=4)), [1, 0])
        assert player.device_name == sink.device
        wait_until(lambda: player.position > span[0] + rate // 8)
        player.set_gains([0, 1])
        wait_until(lambda: not player.playing)
        player.close()
        so_far = len(sink.heard())
        wait_until(lambda: len(sink.heard()) > so_far + sink.rate // 10)
        heard = sink.heard()

        player.play(PlayRequest((first,), 0, rate, loop=True), [1])
        wait_until(lambda: player.position > 0)
        sink.server.kill()
        wait_until(lambda: not player.playing)
        assert "is gone" in player.take_error()

    loud = np.flatnonzero(np.abs(heard) > 0.01)
    heard = heard[loud[0] : loud[-1]]
    opening, solo = heard[:14_400], heard[-19_200:-4_800]
    assert pitch(opening, sink.rate) == pytest.approx(1_000, abs=10)
    assert pitch(solo, sink.rate) == pytest.approx(7_000, abs=10)
    spectrum = np.abs(np.fft.rfft(solo * np.hanning(len(solo))))
    assert spectrum[1_000 * len(solo) // sink.rate] < 0.01 * spectrum.max()
    # By frequency: a threshold on the samples would depend on the phase at which they are taken.
    high = np.fft.rfft(heard)[np.fft.rfftfreq(len(heard), 1 / sink.rate) > 10_000]
    ending = 2 * np.sum(np.abs(high) ** 2) / len(heard) / (0.6**2 / 2) / sink.rate
    assert ending == pytest.approx(0.046, abs=0.004)  # 50 ms, less its ramp

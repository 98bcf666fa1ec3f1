"""A private PulseAudio server whose null sink stands in for loudspeakers."""

import os
import shutil
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

from tests.playback.fakes import wait_until
from workbench.core.errors import WorkbenchError
from workbench.playback.device import output_devices


class NullSink:
    rate = 48_000
    device = "pulse"

    def __init__(self, server, capture):
        self.server = server
        self._capture = capture

    def heard(self, last=None):
        """All that the sink has received so far, or that many of the latest frames."""
        count = self._capture.stat().st_size // 4
        last = last or count
        return np.fromfile(self._capture, "<f4", last, offset=4 * (count - last))


@contextmanager
def null_sink():
    """Route the device `NullSink.device` to a recorder. Skips the test where that cannot be."""
    if not (shutil.which("pulseaudio") and shutil.which("parec")):
        pytest.skip("needs pulseaudio and parec (Debian: pulseaudio, pulseaudio-utils)")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        socket, capture = folder / "socket", folder / "capture"
        private = {"PULSE_SERVER": f"unix:{socket}", "PULSE_COOKIE": str(folder / "cookie")}
        stack.enter_context(mock.patch.dict(os.environ, private))
        homes = ("HOME", "XDG_CONFIG_HOME", "XDG_RUNTIME_DIR", "PULSE_RUNTIME_PATH")
        environment = os.environ | dict.fromkeys(homes, str(folder))

        def start(*command, stdout=subprocess.DEVNULL):
            process = subprocess.Popen(
                command, env=environment, stdout=stdout, stderr=subprocess.DEVNULL
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        server = start(
            *("pulseaudio", "-n", "--daemonize=no", "--exit-idle-time=-1", "--disable-shm"),
            f"--load=module-null-sink sink_name=cap rate={NullSink.rate} format=float32le",
            f"--load=module-native-protocol-unix auth-anonymous=1 socket={socket}",
        )
        wait_until(lambda: socket.exists() or server.poll() is not None)
        if server.poll() is not None:
            pytest.skip("pulseaudio does not start here")
        start(
            *("parec", "-d", "cap.monitor", "--format=float32le", "--channels=1"),
            *(f"--rate={NullSink.rate}", "--latency-msec=10"),
            stdout=stack.enter_context(capture.open("wb")),
        )
        try:
            if NullSink.device not in output_devices():
                pytest.skip("needs ALSA's PulseAudio plug-in (Debian: libasound2-plugins)")
        except WorkbenchError as error:
            pytest.skip(str(error))
        wait_until(lambda: capture.stat().st_size)
        yield NullSink(server, capture)

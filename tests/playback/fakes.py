"""An output that keeps what it is given, in place of a sound card."""

import threading
import time

import numpy as np

from workbench.core.errors import WorkbenchError
from workbench.playback.device import block_size


class FakeOutput:
    """Pulls blocks in real time. `devices` are the names it knows; the first is the default."""

    def __init__(self, rate=48_000, latency=0.03, devices=("Fake speakers", "Fake headphones")):
        self.rate = rate
        self.latency = latency
        self.devices = list(devices)
        self.streams = []
        self.blocks = []

    def open(self, device):
        if not self.devices or device not in (None, *self.devices):
            raise WorkbenchError("There is no sound: the device is not connected.")
        self.streams.append(FakeStream(self, device or self.devices[0]))
        return self.streams[-1]

    def heard(self):
        """Every frame pulled so far, as one channel, silences included."""
        return np.concatenate([np.zeros(0, np.float32), *self.blocks])

    def unplug(self):
        for stream in self.streams:
            stream.active = False


class FakeStream:
    def __init__(self, output, name):
        self.name = name
        self.rate = output.rate
        self.block = block_size(self.rate)
        self.active = False
        self._output = output

    def start(self, pull):
        self.active = True
        threading.Thread(target=self._run, args=(pull,), daemon=True).start()

    def close(self):
        self.active = False

    def _run(self, pull):
        due = time.perf_counter()
        while self.active:
            late = time.perf_counter() - due
            underrun = late > self._output.latency
            if underrun:
                due, late = due + late, 0
            self._output.blocks.append(pull(self._output.latency - late, underrun))
            due += self.block / self.rate
            time.sleep(max(due - time.perf_counter(), 0))


def wait_until(condition, seconds=10):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.002)


def pitch(samples, rate):
    """The strongest frequency, in hertz."""
    return np.abs(np.fft.rfft(samples * np.hanning(len(samples)))).argmax() * rate / len(samples)

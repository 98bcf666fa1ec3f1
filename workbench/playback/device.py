"""Audio output through PortAudio, and the protocols that the player needs of any output."""

import sys
import threading
import time
from collections.abc import Callable
from typing import Any, Protocol

from workbench.core.arrays import Samples
from workbench.core.errors import WorkbenchError
from workbench.playback.request import RAMP_SECONDS
from workbench.playback.underruns import UnderrunDetector

LATENCY_SECONDS = 0.03
"""Asked of the device. More would ride out longer stalls, but make solo and mute lag."""

Pull = Callable[[float, bool], Samples]
"""Gives the next block, told the seconds until it is heard and whether the device ran dry."""


def block_size(rate: int) -> int:
    """Frames per callback: the smallest power of two that holds a fade ramp.

    Blocks of 10 ms can put a resampling PulseAudio into an endless run of underruns.
    """
    return 1 << int(RAMP_SECONDS * rate).bit_length()


class Stream(Protocol):
    """An open device, at its own rate."""

    name: str
    rate: int
    block: int

    @property
    def active(self) -> bool:
        """False once the device has gone."""

    def start(self, pull: Pull) -> None: ...

    def close(self) -> None: ...


class Output(Protocol):
    def open(self, device: str | None) -> Stream:
        """The device of that name, or the system's default. Raises `WorkbenchError`."""


# PortAudio finds the devices and their default only when it starts, and a restart kills any stream.
_lock = threading.Lock()
_streams: set[Stream] = set()


def output_devices() -> list[str]:
    """Names of the devices. They are looked for afresh, unless one is in use."""
    with _lock:
        _rescan()
        return list(_devices())


class SystemOutput:
    """The devices of this computer."""

    def open(self, device: str | None) -> Stream:
        with _lock:
            _rescan()  # headphones may have been plugged in, and become the default
            stream = _PortAudioStream(_find(device))
            _streams.add(stream)
            return stream


class _PortAudioStream:
    _pull: Pull

    def __init__(self, device: dict[str, Any]) -> None:
        sounddevice = _sounddevice()
        self.name: str = device["name"]
        self.rate = round(device["default_samplerate"])
        self.block = block_size(self.rate)
        wasapi = _is_wasapi(device)
        convert = sounddevice.WasapiSettings(auto_convert=True) if wasapi else None
        try:
            self._stream = sounddevice.OutputStream(
                device=device["index"],
                samplerate=self.rate,
                channels=min(device["max_output_channels"], 2),
                dtype="float32",
                blocksize=self.block,
                latency=LATENCY_SECONDS,
                extra_settings=convert,
                callback=self._callback,
            )
        except sounddevice.PortAudioError as error:
            raise self._refusal() from error
        # PortAudio's WASAPI code never sets the flag for an underflow.
        self._underruns = (
            UnderrunDetector(self.block / self.rate, self._stream.latency) if wasapi else None
        )

    @property
    def active(self) -> bool:
        try:
            return bool(self._stream.active)
        except _sounddevice().PortAudioError:
            return False

    def start(self, pull: Pull) -> None:
        self._pull = pull
        try:
            self._stream.start()
        except _sounddevice().PortAudioError as error:
            self.close()
            raise self._refusal() from error

    def close(self) -> None:
        self._stream.close(ignore_errors=True)
        with _lock:
            _streams.discard(self)

    def _callback(self, out: Samples, _frames: int, times: Any, status: Any) -> None:
        latency = times.outputBufferDacTime - times.currentTime
        if not 0 < latency < 2:  # some drivers keep no clock
            latency = self._stream.latency
        late = self._underruns is not None and self._underruns.ran_dry(time.perf_counter())
        block = self._pull(latency, late or status.output_underflow)
        for channel in out.T:
            channel[:] = block

    def _refusal(self) -> WorkbenchError:
        return WorkbenchError(
            f"There is no sound: the device “{self.name}” cannot be opened. "
            "Close any program that is using it, or choose another device."
        )


def _sounddevice() -> Any:
    try:
        import sounddevice
    except (ImportError, OSError) as error:
        remedy = (
            "Install it (on Debian or Ubuntu: sudo apt install libportaudio2)"
            if sys.platform == "linux"
            else "Install Dolphin Workbench again"
        )
        raise WorkbenchError(
            f"There is no sound: the PortAudio library is missing. {remedy}, then restart."
        ) from error
    except Exception as error:  # PortAudioError, which a failed import leaves no name for
        raise _no_sound_system(error) from error
    return sounddevice


def _no_sound_system(error: Exception) -> WorkbenchError:
    return WorkbenchError(f"There is no sound: the system's sound service failed ({error}).")


def _rescan() -> None:
    if "sounddevice" not in sys.modules or _streams:  # importing it scans
        return
    sounddevice = _sounddevice()
    try:
        if sounddevice._initialized:
            sounddevice._terminate()
        sounddevice._initialize()
    except sounddevice.PortAudioError as error:
        raise _no_sound_system(error) from error


def _is_wasapi(device: dict[str, Any]) -> bool:
    return "WASAPI" in _sounddevice().query_hostapis(device["hostapi"])["name"]


def _devices() -> dict[str, dict[str, Any]]:
    """Outputs by name. The second of two with one name is called "NAME (2)".

    Windows lists each device under four interfaces, of which WASAPI has the whole names.
    """
    sounddevice = _sounddevice()
    try:
        outputs = [d for d in sounddevice.query_devices() if d["max_output_channels"] > 0]
    except sounddevice.PortAudioError as error:
        raise _no_sound_system(error) from error
    named: dict[str, dict[str, Any]] = {}
    for device in list(filter(_is_wasapi, outputs)) or outputs:
        name, count = device["name"], 1
        while name in named:
            count += 1
            name = f"{device['name']} ({count})"
        named[name] = device | {"name": name}
    return named


def _find(name: str | None) -> dict[str, Any]:
    devices = _devices()
    if not devices:
        raise WorkbenchError(
            "There is no sound: no output device was found. Plug in headphones or speakers."
        )
    if name is None:
        defaults = {api["default_output_device"] for api in _sounddevice().query_hostapis()}
        return min(devices.values(), key=lambda device: device["index"] not in defaults)
    if name not in devices:
        raise WorkbenchError(
            f"There is no sound: the device “{name}” is not connected. "
            "Plug it in, or choose another device."
        )
    return devices[name]

"""Dropouts and response through a null sink: python -m tests.benchmarks.playback [SECONDS]"""

import sys
import tempfile
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np

from tests.playback.fakes import wait_until
from tests.playback.pulse import null_sink
from tests.support import tone, wav
from workbench.audio.recording import open_recording
from workbench.audio.sound import Clip
from workbench.playback.modes import Listening, Mode
from workbench.playback.player import Player
from workbench.playback.request import PlayRequest

RATE = 576_000


@contextmanager
def busy_threads():
    """One thread of numpy, and one of plain Python that never gives up the interpreter."""
    done = threading.Event()
    frames = np.ones((256, 1_024), np.float32)

    def repeat(work):
        while not done.is_set():
            work()

    for work in (lambda: np.abs(np.fft.rfft(frames)), lambda: sum(range(1_000))):
        threading.Thread(target=repeat, args=(work,)).start()
    try:
        yield
    finally:
        done.set()


def response(sink, player):
    """Milliseconds from a command until the sink's recorder has half of the new level."""
    quiet, loud = (Clip(np.full(48_000, v, np.float32), 48_000) for v in (0, 0.5))
    both, other = PlayRequest((quiet, loud), 0, 48_000), PlayRequest((loud,), 0, 48_000)
    for name, command in (
        ("set_gains", lambda: player.set_gains([0, 1])),
        ("change", lambda: player.change(other, [1])),
    ):
        delays = []
        for pause in np.linspace(0.2, 0.25, 12):
            player.play(both, [1, 0])
            time.sleep(pause)
            began = time.perf_counter()
            command()
            wait_until(lambda: sink.heard(last=1)[0] > 0.25)
            delays.append(1e3 * (time.perf_counter() - began))
        print(f"{name}: median {np.median(delays):.0f} ms, longest {max(delays):.0f} ms")


def main(seconds=60):
    sys.setswitchinterval(0.001)
    with null_sink() as sink, tempfile.TemporaryDirectory() as folder, closing(Player()) as player:
        player.device = sink.device
        response(sink, player)
        path = wav(Path(folder) / "tone.wav", tone(42_000, 3, RATE, 0.1), RATE)
        sounds = (open_recording(path).channel(1),) * 4
        before = player.dropouts
        with busy_threads():
            loop = PlayRequest(sounds, 0, 3 * RATE, Listening(Mode.HETERODYNE), loop=True)
            player.play(loop, [1] * 4)
            time.sleep(seconds)
            assert player.position, player.take_error()
        print(f"dropouts in {seconds} s: {player.dropouts - before}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

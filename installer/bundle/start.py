"""What both programs in the bundle run."""

import ctypes.util
import sys
from pathlib import Path

from workbench.cli import main


def _prefer_bundled_portaudio() -> None:
    """sounddevice asks the system's index of libraries, which knows nothing of the bundle."""
    bundled = str(Path(__file__).with_name("libportaudio.so.2"))
    find = ctypes.util.find_library
    ctypes.util.find_library = lambda name: bundled if name == "portaudio" else find(name)


if __name__ == "__main__":
    if sys.platform == "linux":  # elsewhere, PortAudio is part of sounddevice
        _prefer_bundled_portaudio()
    main()

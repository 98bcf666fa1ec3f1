"""What Linux must supply, because the Qt and sounddevice wheels leave it out."""

import ctypes
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

LIBRARIES = {
    "libdbus-1.so.3": "libdbus-1-3",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libportaudio.so.2": "libportaudio2",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
"""Each with its package on Debian and Ubuntu. The others that Qt links to come with these."""


def missing(testing: bool) -> list[str]:
    """Debian's names for what this machine lacks. The tests play sound into PulseAudio."""
    present = {package: _loads(library) for library, package in LIBRARIES.items()}
    present["fonts-dejavu-core"] = any(Path("/usr/share/fonts").rglob("*.[ot]t[fc]"))
    if testing:
        present["pulseaudio"] = bool(shutil.which("pulseaudio"))
        present["pulseaudio-utils"] = bool(shutil.which("parec"))
        present["libasound2-plugins"] = any(
            any(Path("/usr").glob(f"{folder}/alsa-lib/libasound_module_pcm_pulse.so"))
            for folder in ("lib*", "lib/*")
        )
    return [package for package, found in present.items() if not found]


def provide(packages: list[str]) -> None:
    """Install as root, or else offer to. Never fatal: much of the product works without them."""
    if packages and not _install(packages):
        print("Going on without them. The window or its sound may not work.", file=sys.stderr)


def _install(packages: list[str]) -> bool:
    print(f"These system packages are missing: {', '.join(packages)}.", file=sys.stderr)
    if not shutil.which("apt-get"):
        print("Those are Debian's names; install your system's equivalents.", file=sys.stderr)
        return False

    root = sys.platform != "win32" and os.geteuid() == 0
    apt = ["apt-get"] if root else ["sudo", "apt-get"]
    update, install = [*apt, "update"], [*apt, "install", "-y", "--no-install-recommends"]
    install += packages
    heading = "Installing them, as this is run by root:" if root else "To install them:"
    print(heading, shlex.join(update), shlex.join(install), sep="\n  ", file=sys.stderr)
    if not (root or (shutil.which("sudo") and _agrees("Run this now?"))):
        return False
    _succeeds(update)  # One unreachable source fails the update, yet seldom the installation.
    return _succeeds(install)


def _agrees(question: str) -> bool:
    """No, unless there is someone at a terminal to see the question and say yes."""
    if not (sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()):
        return False
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


def _succeeds(command: list[str]) -> bool:
    variables = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    return not subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr, env=variables)


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True

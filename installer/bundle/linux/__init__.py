"""On Linux: which shared libraries go into the bundle, and the archive that installs it."""

import platform
import re
import shutil
import subprocess
import tarfile
from collections.abc import Callable
from pathlib import Path

from bundle import BUILD, NAME
from bundle.contents import Entry
from workbench.core.files import atomic_file, resource
from workbench.core.version import VERSION

_FROM_THE_DESKTOP = re.compile(
    r"lib(asound|dbus-1|fontconfig|freetype|gcc_s|glib-2\.0|gthread-2\.0|mvec|stdc\+\+|z"
    r"|E?GL|X11(-xcb)?|xcb|wayland-\w+)\.so"
)
"""Every desktop has these, and a copy of ours would not fit its drivers, plug-ins or settings."""

_LOADED_BY_NAME = ("libpython", "libportaudio")


def links_of(binary: str) -> list[str]:
    headers = subprocess.check_output(["objdump", "-p", binary], text=True)
    return re.findall(r"NEEDED +(\S+)", headers)


def without_spare_libraries(
    entries: list[Entry], links: Callable[[str], list[str]] = links_of
) -> list[Entry]:
    """Keep a library only if a module or plug-in leads to it, and the desktop lacks it."""
    libraries = {
        Path(name).name: source
        for name, source, kind in entries
        if kind == "BINARY" and re.fullmatch(r"(PySide6/Qt/lib/|[^/]+\.libs/)?lib[^/]+", name)
    }
    if not any(name.startswith("libportaudio") for name in libraries):
        raise SystemExit("PortAudio is missing. Install it (Debian: libportaudio2), and try again.")
    spare = {name for name in libraries if not name.startswith(_LOADED_BY_NAME)}
    to_follow = [
        source
        for name, source, kind in entries
        if kind in ("BINARY", "EXTENSION") and Path(name).name not in spare
    ]
    while to_follow:
        for name in spare.intersection(links(to_follow.pop())):
            if not _FROM_THE_DESKTOP.match(name):
                spare.remove(name)
                to_follow.append(libraries[name])
    return [entry for entry in entries if Path(entry[0]).name not in spare]


def wrap(dist: Path) -> Path:
    folder = dist / NAME
    add_installer(folder, BUILD / "icon.png")
    archive = dist / f"{NAME}-{VERSION}-linux-{platform.machine()}.tar.gz"
    with atomic_file(archive) as draft, tarfile.open(draft, "w:gz", compresslevel=6) as tar:
        tar.add(folder, NAME)
    return archive


def add_installer(folder: Path, icon: Path) -> None:
    for script in Path(__file__).parent.glob("*.sh"):
        shutil.copyfile(script, folder / script.name).chmod(0o755)
    (folder / "desktop").mkdir()
    for file in (resource(f"{NAME}.desktop"), resource(f"{NAME}.xml"), icon):
        shutil.copyfile(file, folder / "desktop" / f"{NAME}{file.suffix}")

"""What can be checked without building. `prove_bundle.py` tries the bundle itself."""

import os
import plistlib
import shutil
import subprocess
import sys
from importlib.metadata import files
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
import soxr
from PIL import Image
from PySide6 import QtCore

from bundle import NAME, contents, icons, licences, linux, macos, sources, windows
from tests.platforms import only_on_linux
from workbench.audio.recording import EXTENSIONS
from workbench.cli import COMMANDS, main

on_linux = only_on_linux("the archive is for Linux")


def test_what_is_imported_lazily_is_asked_for():
    wanted = {f"workbench.cli.{command}" for command in COMMANDS}
    assert wanted | {"workbench.gui", "scipy.ndimage"} <= set(contents.hidden_imports())


def test_only_unused_files_are_left_out():
    used = [
        "qtawesome/fonts/materialdesignicons6-webfont-6.9.96.ttf",
        "PySide6/Qt/plugins/platforms/libqxcb.so",
        "PySide6/Qt/plugins/platforms/libqcocoa.dylib",
        "PySide6/plugins/platforms/qwindows.dll",
        "PySide6/plugins/imageformats/qsvg.dll",
    ]
    unused = ["qtawesome/fonts/phosphor-1.3.0.ttf", "PySide6/plugins/imageformats/qtiff.dll"]
    kept = contents.without_unused([(name, "", "DATA") for name in used + unused])
    assert [name for name, _, _ in kept] == used


def test_libraries_stay_if_something_needs_them_and_the_desktop_lacks_them():
    links = {
        "PySide6/Qt/plugins/platforms/libqxcb.so": ["libQt6Gui.so.6"],
        "PySide6/Qt/lib/libQt6Gui.so.6": ["libfreetype.so.6"],
        "libportaudio.so.2": ["libasound.so.2", "libjack.so.0"],
        "libjack.so.0": [],
    }
    spare = {
        "libasound.so.2": [],
        "libfreetype.so.6": ["libpng16.so.16"],
        "libpng16.so.16": [],
        "PySide6/Qt/lib/libQt6Pdf.so.6": [],
    }
    entries = [(name, name, "BINARY") for name in links | spare]
    entries.append(("libQt6Pdf.so.6", "PySide6/Qt/lib/libQt6Pdf.so.6", "SYMLINK"))
    kept = linux.without_spare_libraries(entries, (links | spare).get)
    assert [name for name, _, _ in kept] == list(links)
    with pytest.raises(SystemExit, match="PortAudio is missing"):
        linux.without_spare_libraries([])


def test_the_icon_is_drawn_for_each_system(tmp_path, qapp):
    icons.draw(tmp_path)
    for kind in ("png", "ico", "icns"):
        with Image.open(tmp_path / f"icon.{kind}") as icon:
            small = icon.convert("RGBA").resize((256, 256))
        assert small.getpixel((0, 0))[3] == 0
        assert small.getpixel((104, 104)) == pytest.approx((0x7F, 0xD0, 0xFF, 255), abs=3)


def test_licences_are_those_of_what_is_packed(tmp_path):
    licences.collect([np.__file__], tmp_path)
    assert b"NumPy Developers" in b"".join(map(Path.read_bytes, (tmp_path / "numpy").iterdir()))
    assert f"numpy {np.__version__}: BSD" in (tmp_path / "README.txt").read_text("utf-8")
    assert not (tmp_path / "pytest").exists()


def test_the_copyleft_libraries_are_listed_with_their_versions_and_sources(tmp_path):
    wheels = "av", "soundfile", "soxr"
    packed = [file.locate() for wheel in wheels for file in files(wheel)]
    packed += [file.locate() for file in files("PySide6-Essentials") if "Core" in file.name]
    licences.collect(packed, tmp_path)
    listed = (tmp_path / "SOURCES.txt").read_text("utf-8")
    for line in (
        f"av {av.__version__}: https://github.com/PyAV-Org/PyAV",
        f"FFmpeg {av.ffmpeg_version_info}: https://",
        f"Qt {QtCore.qVersion()}: https://",
        f"libsndfile {soundfile.__libsndfile_version__}: https://",
        f"libsoxr {soxr.__libsoxr_version__}: ",
        "x264 build 1",
        "x265 4.",
    ):
        assert line in listed
    assert sources.UNKNOWN not in listed


def test_a_namesake_that_tells_no_version_does_not_hide_the_library():
    core = [Path(file.locate()) for file in files("PySide6-Essentials") if "Core" in file.name]
    namesakes = [core[0].anchor / Path(folder, "QtCore.pyd") for folder in ("!", "~")]
    (qt,) = sources.inner_sources(core + namesakes)
    assert qt.version == QtCore.qVersion()


@pytest.mark.parametrize("versions", [["5"], ["6"], ["6", "7"], ["10", "7"]])
def test_the_newest_inno_setup_is_found(tmp_path, monkeypatch, versions):
    for variable in ("ProgramFiles(x86)", "ProgramFiles", "LocalAppData", "PATH"):
        monkeypatch.setenv(variable, str(tmp_path))
    for version in versions:
        (tmp_path / f"Inno Setup {version}").mkdir()
        (tmp_path / f"Inno Setup {version}/ISCC.exe").touch()
    newest = max(map(int, versions))
    expected = str(tmp_path / f"Inno Setup {newest}/ISCC.exe") if newest >= 6 else None
    assert windows.find_compiler() == expected


def test_recordings_are_offered_and_only_projects_claimed():
    project, recording = plistlib.loads(plistlib.dumps(macos.INFO))["CFBundleDocumentTypes"]
    assert (project["LSHandlerRank"], recording["LSHandlerRank"]) == ("Owner", "Alternate")
    for ending, line in zip(EXTENSIONS, windows.open_with().splitlines(), strict=True):
        assert ending[1:] in recording["CFBundleTypeExtensions"]
        assert rf'"Software\Classes\{ending}\OpenWithProgids"' in line


def test_the_program_runs_without_a_console(monkeypatch):
    for name, value in {"stdout": None, "stderr": None, "argv": ["", "--version"]}.items():
        monkeypatch.setattr(sys, name, value)
    monkeypatch.setattr("workbench.cli.reuse_freed_memory", lambda: None)
    with pytest.raises(SystemExit, match="0"):
        main()
    for stream in (sys.stdout, sys.stderr):
        with stream:
            assert stream.write("♪")


@pytest.fixture
def download(tmp_path):
    folder = tmp_path / "download"
    folder.mkdir()
    for name in ("workbench", "icon.png"):
        (folder / name).write_text("ours")
    linux.add_installer(folder, folder / "icon.png")
    return folder


def run_as(home, script):
    variables = {"HOME": str(home), "PATH": os.defpath}
    subprocess.run([script], env=variables, check=True, capture_output=True)


@on_linux
def test_installing_upgrading_and_uninstalling(download, tmp_path):
    home = tmp_path / "Zoë's $5 home"
    program, data = home / ".local/lib" / NAME, home / ".local/share"
    (data / NAME).mkdir(parents=True)
    (data / NAME / "preferences").touch()

    run_as(home, download / "install.sh")
    (program / "stale").touch()
    run_as(home, download / "install.sh")
    assert not (program / "stale").exists()
    run_as(home, program / "install.sh")
    assert (home / ".local/bin/workbench").read_text() == "ours"
    command = str(program / NAME).replace("$", r"\\$")
    assert f'Exec="{command}" %f\n' in (data / f"applications/{NAME}.desktop").read_text("utf-8")
    if shutil.which("update-mime-database"):
        assert f"application/x-{NAME}:*.workbench" in (data / "mime/globs").read_text()

    run_as(home, program / "uninstall.sh")
    assert list(home.rglob("*workbench*")) == [data / NAME]
    assert (data / NAME / "preferences").exists()


@on_linux
def test_another_workbench_command_is_left_alone(download, tmp_path):
    other = tmp_path / ".local/bin/workbench"
    other.parent.mkdir(parents=True)
    other.write_text("from pip")
    for script in ("install.sh", "uninstall.sh"):
        run_as(tmp_path, download / script)
        assert other.read_text() == "from pip"

"""On Windows: the set-up program, which Inno Setup makes from `windows.iss`."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from bundle import BUILD, NAME, RECIPES
from workbench.audio.recording import EXTENSIONS
from workbench.core.version import VERSION

_INSTALLED_UNDER = {"ProgramFiles(x86)": "", "ProgramFiles": "", "LocalAppData": "Programs"}
_OLDEST_INNO_SETUP = 6


def wrap(dist: Path) -> Path:
    compiler = find_compiler()
    if not compiler:
        print("Inno Setup is not installed, so there is only a ZIP archive.", file=sys.stderr)
        return Path(shutil.make_archive(str(dist / f"{NAME}-{VERSION}-windows"), "zip", dist, NAME))
    setup = dist / f"{NAME}-{VERSION}-windows-setup.exe"
    (BUILD / "recordings.iss").write_text(open_with(), encoding="ascii")
    values = {"Version": VERSION, "Bundle": dist / NAME, "Build": BUILD}
    options = [f"/D{name}={value}" for name, value in values.items()]
    options += ["/Q", f"/O{dist}", f"/F{setup.stem}"]
    subprocess.run([compiler, *options, RECIPES / "windows.iss"], check=True)
    return setup


def open_with() -> str:
    """Registry entries that offer the product for each kind of recording, but not as default."""
    return "".join(
        rf'Root: HKA; Subkey: "Software\Classes\{ending}\OpenWithProgids"; ValueType: string; '
        'ValueName: "DolphinWorkbench.Recording"; ValueData: ""; Flags: uninsdeletevalue\n'
        for ending in EXTENSIONS
    )


def find_compiler() -> str | None:
    """The compiler of the newest Inno Setup that is installed, or else the one on the path."""
    found = [
        (int(major[1]), str(compiler))
        for variable, inner in _INSTALLED_UNDER.items()
        if (root := os.environ.get(variable))
        for compiler in Path(root, inner).glob("Inno Setup */ISCC.exe")
        if (major := re.match(r"Inno Setup (\d+)", compiler.parent.name))
    ]
    version, newest = max(found, default=(0, ""))
    return newest if version >= _OLDEST_INNO_SETUP else shutil.which("ISCC")

"""On Windows: the set-up program, which Inno Setup makes from `windows.iss`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from bundle import BUILD, NAME, RECIPES
from workbench.audio.recording import EXTENSIONS
from workbench.core.version import VERSION

_INSTALLED_UNDER = ("%ProgramFiles(x86)%", "%ProgramFiles%", r"%LocalAppData%\Programs")


def wrap(dist: Path) -> Path:
    compiler = _compiler()
    if not compiler:
        print("Inno Setup 6 is not installed, so there is only a ZIP archive.", file=sys.stderr)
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


def _compiler() -> str | None:
    folders = [str(Path(os.path.expandvars(root), "Inno Setup 6")) for root in _INSTALLED_UNDER]
    return shutil.which("ISCC", path=os.pathsep.join([*folders, *os.get_exec_path()]))

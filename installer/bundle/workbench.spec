# PyInstaller's recipe: two programs in one folder, with the libraries that they share.
import shutil
import sys
from pathlib import Path

from bundle import BUILD, CHECKOUT, NAME, RECIPES, contents, licences, linux, macos

found = Analysis(
    [str(RECIPES / "start.py")],
    pathex=[str(CHECKOUT)],
    datas=[(str(CHECKOUT / "resources"), "workbench/resources")],
    hiddenimports=contents.hidden_imports(),
    excludes=list(contents.UNUSED_MODULES),
    hooksconfig={"matplotlib": {"backends": list(contents.FIGURE_BACKENDS)}},
)
files = contents.without_unused(found.binaries + found.datas)
if sys.platform == "linux":
    files = linux.without_spare_libraries(files)
sources = [source for _, source, kind in files + found.pure + found.scripts if kind != "SYMLINK"]
licences.collect(sources, BUILD / "licences")

modules = PYZ(found.pure)
icon = {"win32": str(BUILD / "icon.ico"), "darwin": str(BUILD / "icon.icns")}.get(sys.platform)
programs = [
    EXE(modules, found.scripts, name=name, console=console, icon=icon, exclude_binaries=True)
    for name, console in ((NAME, False), ("workbench", True))
]
folder = COLLECT(*programs, files, name=NAME)

if sys.platform == "darwin":
    BUNDLE(
        folder,
        Tree(str(BUILD / "licences"), prefix="licences"),
        name=macos.APPLICATION,
        icon=icon,
        bundle_identifier=macos.IDENTIFIER,
        info_plist=macos.INFO,
    )
else:  # beside the programs, where people will look
    shutil.copytree(BUILD / "licences", Path(folder.name, "licences"))

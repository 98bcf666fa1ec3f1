"""Freeze the product with PyInstaller, then wrap it as this system expects."""

import subprocess
import sys

from bundle import BUILD, DIST, RECIPES, icons, linux, macos, windows

_WRAPPERS = {"win32": windows.wrap, "darwin": macos.wrap}


def main() -> None:
    if sys.argv[1:]:
        sys.exit("--bundle takes no arguments.")
    icons.draw(BUILD)
    freeze = [sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN"]
    folders = [f"--workpath={BUILD}", f"--distpath={DIST}"]
    print("Building the bundle. This takes a few minutes.", file=sys.stderr)
    try:
        subprocess.run([*freeze, *folders, str(RECIPES / "workbench.spec")], check=True)
        print(_WRAPPERS.get(sys.platform, linux.wrap)(DIST))
    except subprocess.CalledProcessError:
        sys.exit("The bundle could not be built, for the reason above.")


if __name__ == "__main__":
    main()

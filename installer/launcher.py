"""From a checkout and a bare Python to a running product. Uses only the standard library."""

import os
import shutil
import signal
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import supported
import system_packages
from environment import Environment, SetupError

CHECKOUT = Path(__file__).resolve().parents[1]

_NEED_NO_WINDOW = {"separate", "info", "--help", "--version"}


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["--test"]
    bundling = arguments[:1] == ["--bundle"]
    if bundling:  # Apart, because PyInstaller packs any optional library that it comes across.
        environment, locks = Environment(CHECKOUT, "build/environment"), ["bundle.txt"]
    else:
        environment = Environment(CHECKOUT)
        locks = ["run.txt", "test.txt"] if testing else ["run.txt"]
    try:
        ready = environment.holds(locks)
        if not ready and (need := supported.unmet_need()):
            raise SetupError(need)
        # After the first run, scripts that only process files are not asked again and again.
        if sys.platform == "linux" and not (ready and _NEED_NO_WINDOW.intersection(arguments[:1])):
            packages = system_packages.missing(testing)
            if not ready and not find_spec("ensurepip"):
                packages.append(f"python3.{sys.version_info.minor}-venv")
            if bundling and not shutil.which("objdump"):
                packages.append("binutils")
            system_packages.provide(packages)
        if not ready:
            environment.build(locks)

        # -P: a file in the user's folder must not be taken for one of our libraries.
        python = [str(environment.python), "-P", "-m"]
        if testing:
            os.chdir(CHECKOUT)
            return _hand_over([*python, "pytest", "-n", "2", *arguments[1:]])
        if bundling:
            os.chdir(CHECKOUT / "installer")
            return _hand_over([str(environment.python), "-m", "bundle", *arguments[1:]])
        return _hand_over([*python, "workbench", *(arguments or ["--demo"])])
    except (SetupError, OSError) as error:
        print(f"Cannot set up Dolphin Workbench: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nSet-up was interrupted. Run the same command to try again.", file=sys.stderr)
        return 130


def _hand_over(command: list[str]) -> int:
    """Let `command` have the terminal, the signals and the exit status."""
    os.environ.pop("PYTHONPATH", None)  # It would come before the pinned libraries.
    if os.name == "posix":
        os.execv(command[0], command)
    # On Windows exec returns to the prompt at once. Ctrl+C reaches the child by itself.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)

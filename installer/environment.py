"""A private Python environment, built from the lock files in `requirements/`."""

import os
import shutil
import subprocess
import sys
import sysconfig
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class SetupError(Exception):
    """Says in plain words why set-up cannot go on."""


class Environment:
    """A lock is installed once it has a receipt, which is written last of all."""

    def __init__(self, checkout: Path, folder: str = ".venv") -> None:
        self.checkout = checkout
        self.folder = checkout / folder
        self.python = self.folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        self._guard = self.folder / "launcher.guard"
        self._unfinished = self.folder / "launcher.unfinished"

    def holds(self, locks: list[str]) -> bool:
        return (
            self.python.exists()
            and not self._unfinished.exists()
            and all(self._is_installed(lock) for lock in locks)
        )

    def build(self, locks: list[str]) -> None:
        """Add to a sound environment; replace one that is out of date or half built."""
        if any(self.folder.glob("*")) and not self._guard.exists():
            raise SetupError(f"{self.folder} was not made by this launcher. Rename or delete it.")
        self.folder.mkdir(parents=True, exist_ok=True)
        with _exclusive(self._guard):
            if self.holds(locks):  # Another launcher did it while this one waited.
                return
            _say(f"Installing libraries in {self.folder}. This takes a few minutes, once.")
            sound = self.holds(locks[:1]) and not any(
                self._receipt(lock).exists() for lock in locks[1:]
            )
            self._unfinished.touch()
            if not sound:
                self._start_afresh()
            for lock in locks:
                if not self._is_installed(lock):
                    self._install(lock)
            self._unfinished.unlink()

    def _start_afresh(self) -> None:
        import venv  # Slow to import, and an ordinary launch does without.

        for entry in set(self.folder.iterdir()) - {self._guard, self._unfinished}:
            if entry.is_dir() and not entry.is_symlink():
                shutil.rmtree(entry)
            else:
                entry.unlink()
        venv.create(self.folder, symlinks=os.name != "nt")
        self._run(["ensurepip", "--default-pip"], "this Python cannot install pip.")
        # The product runs from the checkout, so an update to it needs no new build.
        libraries = Path(sysconfig.get_path("purelib", "venv", {"base": str(self.folder)}))
        link = os.path.relpath(self.checkout, libraries)
        (libraries / "dolphin_workbench.pth").write_text(link + "\n", encoding="ascii")

    def _install(self, lock: str) -> None:
        fingerprint = self._fingerprint(lock)
        options = ["--no-deps", "--no-input", "--disable-pip-version-check"]
        self._run(
            ["pip", "install", *options, "--requirement", str(self._lock_file(lock))],
            "the libraries could not be installed, for the reason above. "
            "Check the internet connection and the free disk space, then try again.",
        )
        self._receipt(lock).write_bytes(fingerprint)

    def _run(self, module: list[str], failure: str) -> None:
        # Standard output belongs to the product: someone may be reading JSON from it.
        command = [str(self.python), "-I", "-m", *module]
        if subprocess.call(command, stdin=subprocess.DEVNULL, stdout=sys.stderr):
            raise SetupError(failure)

    def _is_installed(self, lock: str) -> bool:
        receipt = self._receipt(lock)
        return receipt.exists() and receipt.read_bytes() == self._fingerprint(lock)

    def _fingerprint(self, lock: str) -> bytes:
        """An environment survives neither a move nor another version of Python."""
        setting = f"# {sys.implementation.cache_tag} on {sys.platform} in {self.folder}\n"
        return os.fsencode(setting) + self._lock_file(lock).read_bytes()

    def _lock_file(self, lock: str) -> Path:
        return self.checkout / "requirements" / lock

    def _receipt(self, lock: str) -> Path:
        return self.folder / f"installed-{lock}"


@contextmanager
def _exclusive(path: Path) -> Iterator[None]:
    """Wait for other launchers. The system frees the file however its holder ends."""
    with path.open("a") as file:
        if not _claim(file.fileno()):
            _say("Waiting for another launcher to finish setting up.")
            while not _claim(file.fileno()):
                time.sleep(0.2)
        yield


def _claim(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _say(message: str) -> None:
    print(message, file=sys.stderr)

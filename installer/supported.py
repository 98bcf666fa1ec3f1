"""The systems for which all the pinned libraries have wheels, checked before any is fetched."""

import platform
import sys
import sysconfig

# Set by the wheels of PySide6. A test compares these with the wheel that is installed.
OLDEST_GLIBC = {"x86_64": "2.34", "aarch64": "2.39"}
OLDEST_MACOS = "14.0"
NEWEST_PYTHON = "3.15"

_LINUX_EXAMPLES = {
    "x86_64": "Ubuntu 22.04, Debian 12 or RHEL 9",
    "aarch64": "Ubuntu 24.04, Debian 13 or RHEL 10",
}


def unmet_need() -> str | None:
    """What this computer or this Python lacks, as a sentence that follows a colon."""
    python = sysconfig.get_python_version()
    if _numbers(python) > _numbers(NEWEST_PYTHON):
        return f"it needs Python {NEWEST_PYTHON} or earlier, and this is Python {python}."
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        return "it needs the usual build of Python, and this is the free-threaded one."
    system = sysconfig.get_platform()
    if system == "win-arm64":
        return (
            "the soxr library is not made for Windows on ARM. Install the Python marked "
            '"Windows installer (64-bit)", which Windows 11 runs by emulation, and use that.'
        )
    if system == "win32" or sys.maxsize < 2**32:
        return "it needs a 64-bit Python, and this one is 32-bit."
    if system.startswith("macosx"):
        return _unmet_on_macos(platform.mac_ver()[0])
    if system.startswith("linux"):
        return _unmet_on_linux(system.partition("-")[2], *platform.libc_ver())
    return None


def _unmet_on_macos(version: str) -> str | None:
    # Every macOS since 11 calls itself 10.16 to a Python that was built for an earlier one.
    if version in ("", "10.16") or _numbers(version) >= _numbers(OLDEST_MACOS):
        return None
    return f"its Qt library needs macOS {OLDEST_MACOS} or later, and this is macOS {version}."


def _unmet_on_linux(machine: str, library: str, version: str) -> str | None:
    if machine not in OLDEST_GLIBC:
        return f"its Qt library needs an x86-64 or ARM64 processor, and this one is {machine}."
    if library == "glibc" and _numbers(version) >= _numbers(OLDEST_GLIBC[machine]):
        return None
    found = f"glibc {version}" if library == "glibc" else "another C library"
    return (
        f"its Qt library needs glibc {OLDEST_GLIBC[machine]} or later, as in "
        f"{_LINUX_EXAMPLES[machine]}, and this system has {found}."
    )


def _numbers(version: str) -> tuple[int, ...]:
    """The major and the minor number."""
    return tuple(map(int, f"{version}.0".split(".")[:2]))

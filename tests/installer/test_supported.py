import platform
import sysconfig
from importlib.metadata import distribution

import pytest
from packaging.specifiers import SpecifierSet

import launcher
import supported


@pytest.mark.parametrize(
    ("system", "version", "python", "words"),
    [
        ("linux-x86_64", "2.34", "3.11", None),
        ("linux-x86_64", "2.31", "3.11", "glibc 2.34 or later"),
        ("linux-x86_64", "2.4", "3.11", "has glibc 2.4"),
        ("linux-x86_64", "", "3.11", "another C library"),
        ("linux-aarch64", "2.36", "3.11", "glibc 2.39 or later"),
        ("linux-aarch64", "2.39", "3.15", None),
        ("linux-ppc64le", "2.39", "3.11", "this one is ppc64le"),
        ("macosx-10.9-universal2", "13.6.1", "3.11", "macOS 14.0 or later"),
        ("macosx-10.9-universal2", "14", "3.11", None),
        ("macosx-10.9-x86_64", "10.16", "3.11", None),
        ("win-amd64", "", "3.11", None),
        ("win-arm64", "", "3.11", "soxr"),
        ("win32", "", "3.11", "64-bit"),
        ("win-amd64", "", "3.99", "this is Python 3.99"),
    ],
)
def test_what_a_system_lacks_is_named(monkeypatch, system, version, python, words):
    monkeypatch.setattr(sysconfig, "get_platform", lambda: system)
    monkeypatch.setattr(sysconfig, "get_python_version", lambda: python)
    monkeypatch.setattr(platform, "libc_ver", lambda: ("glibc" if version else "", version))
    monkeypatch.setattr(platform, "mac_ver", lambda: (version, (), ""))
    need = supported.unmet_need()
    assert words in need if words else need is None


def test_the_launcher_says_so_before_it_installs_anything(checkout, monkeypatch, capsys):
    monkeypatch.setattr(launcher, "CHECKOUT", checkout)
    monkeypatch.setattr(launcher.system_packages, "provide", pytest.fail)
    monkeypatch.setattr(sysconfig, "get_platform", lambda: "win-arm64")
    assert launcher.main([]) == 1
    assert "Windows on ARM" in capsys.readouterr().err and not (checkout / ".venv").exists()


def test_the_limits_are_those_of_the_installed_qt():
    qt = distribution("PySide6-Essentials")
    tags = [f"manylinux_{glibc}_{cpu}" for cpu, glibc in supported.OLDEST_GLIBC.items()]
    tags += [f"macosx_{supported.OLDEST_MACOS}_", "win_amd64"]
    assert any(tag.replace(".", "_") in qt.read_text("WHEEL") for tag in tags)
    assert supported.NEWEST_PYTHON in SpecifierSet(qt.metadata["Requires-Python"])

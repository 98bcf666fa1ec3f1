import io
import os
import sys

import pytest

import system_packages
from tests.platforms import only_on_linux

pytestmark = only_on_linux("other systems need no packages")

INSTALL = "apt-get install -y --no-install-recommends libegl1"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def provide(tmp_path, monkeypatch):
    """Ask for a package where sudo and apt-get only keep a log. Gives the log and the messages."""
    log = tmp_path / "log"
    log.touch()

    def run(user, stdin=None, status=0, programs=("apt-get", "sudo")):
        for name in programs:
            (tmp_path / name).write_text(f'#!/bin/sh\necho {name} "$@" >> "{log}"\nexit {status}')
            (tmp_path / name).chmod(0o755)
        with monkeypatch.context() as patch, (tmp_path / "screen").open("w+") as screen:
            screen.isatty = lambda: True
            patch.setenv("PATH", str(tmp_path))
            patch.setattr(os, "geteuid", lambda: user)
            patch.setattr(sys, "stdin", stdin)
            patch.setattr(sys, "stderr", screen)
            system_packages.provide(["libegl1"])
        return log.read_text().splitlines(), (tmp_path / "screen").read_text()

    return run


def test_only_what_does_not_load_is_missing(monkeypatch):
    libraries = {"libc.so.6": "libc6", "libabsent.so.1": "libabsent1"}
    monkeypatch.setattr(system_packages, "LIBRARIES", libraries)
    assert set(system_packages.missing(testing=False)) - {"fonts-dejavu-core"} == {"libabsent1"}


def test_the_tests_also_want_a_sound_server(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "pulseaudio" in system_packages.missing(testing=True)
    assert "pulseaudio" not in system_packages.missing(testing=False)


def test_root_installs_and_says_so(provide):
    ran, said = provide(user=0)
    assert ran == ["apt-get update", INSTALL]
    assert INSTALL in said and "without them" not in said


def test_a_user_who_agrees_goes_through_sudo(provide):
    ran, _ = provide(user=1000, stdin=Terminal("y\n"))
    assert ran == ["sudo apt-get update", f"sudo {INSTALL}"]


@pytest.mark.parametrize("stdin", [Terminal("n\n"), Terminal(""), io.StringIO("y\n"), None])
def test_without_a_yes_at_a_terminal_the_command_is_only_shown(provide, stdin):
    ran, said = provide(user=1000, stdin=stdin)
    assert ran == []
    assert f"sudo {INSTALL}" in said


def test_a_failed_installation_is_not_fatal(provide):
    ran, said = provide(user=0, status=100)
    assert INSTALL in ran and "Going on without them" in said


def test_other_distributions_get_the_names(provide):
    _, said = provide(user=0, programs=())
    assert "libegl1" in said and "apt-get" not in said

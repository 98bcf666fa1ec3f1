import json
import os
import runpy
import subprocess
import sys

import pytest

import launcher
import system_packages
from environment import Environment
from tests.support import ROOT


def test_from_a_bare_python_to_the_product(checkout, tmp_path):
    def launch(*arguments):
        done = subprocess.run(
            [sys.executable, "-S", checkout / "installer/launch.py", *arguments],
            cwd=tmp_path,
            # With no apt-get to find and no index to ask, the machine stays as it is.
            env={**os.environ, "PATH": "", "PIP_NO_INDEX": "1"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
        )
        assert done.returncode == 3, done.stderr
        return json.loads(done.stdout), done.stderr

    (tmp_path / "json.py").write_text("raise SystemExit('a file of the user was imported')")
    call, notices = launch()
    assert b"Installing libraries" in notices
    assert call == {
        "arguments": ["--demo"],
        "folder": str(tmp_path),
        "prefix": str(checkout / ".venv"),
    }

    call, notices = launch("info", "a b.wav", "--test")
    assert (call["arguments"], notices) == (["info", "a b.wav", "--test"], b"")

    call, _ = launch("--test", "-k", "demo")
    assert (call["arguments"], call["folder"]) == (["-n", "2", "-k", "demo"], str(checkout))


def test_an_old_python_is_told_so(monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 or later"):
        patch.setattr(sys, "version_info", (3, 10, 4))
        runpy.run_path(str(ROOT / "installer/launch.py"), run_name="__main__")


@pytest.mark.parametrize(
    ("fault", "status", "words"),
    [
        (OSError(28, "No space left on device"), 1, "No space left"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_a_failed_build_ends_in_a_message(checkout, monkeypatch, capsys, fault, status, words):
    def fail(*_):
        raise fault

    monkeypatch.setattr(launcher, "CHECKOUT", checkout)
    monkeypatch.setattr(system_packages, "provide", lambda _: None)
    monkeypatch.setattr(Environment, "_run", fail)
    assert launcher.main([]) == status
    assert words in capsys.readouterr().err

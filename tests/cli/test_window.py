import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

from workbench.core.version import VERSION


@pytest.fixture(autouse=True)
def opened(monkeypatch):
    """The paths that the window was asked to open. The demo is sea.wav."""
    paths = []

    def run(path):
        paths.append(path)
        return 7

    monkeypatch.setitem(sys.modules, "workbench.gui.app", SimpleNamespace(run=run))
    monkeypatch.setattr("workbench.audio.demo.demo_path", lambda: Path("sea.wav"))
    return paths


@pytest.fixture
def no_display(monkeypatch, tmp_path):
    if sys.platform != "linux":
        pytest.skip("other systems always have a display")
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.mark.parametrize(
    ("words", "path"), [([], None), (["sea.wav"], Path("sea.wav")), (["--demo"], Path("sea.wav"))]
)
def test_the_window_opens_and_gives_the_exit_status(run, opened, words, path):
    assert run(*words).exit_code == 7
    assert opened == [path]


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("seperate sea.wav", 2, "No such command"),
        ("sea.wav sea.wav", 2, "one file"),
        ("--demo sea.wav", 2, "takes no file"),
        ("missing.wav", 1, "no such file"),
    ],
)
def test_mistakes_open_no_window(run, opened, words, status, cause):
    result = run(*words.split())
    assert (result.exit_code, opened) == (status, [])
    assert cause in result.stderr


def test_with_no_display_the_window_says_so(run, opened, no_display):
    result = run("sea.wav")
    assert (result.exit_code, opened) == (1, [])
    assert "no display" in result.stderr


def test_with_no_display_the_demo_is_separated(run, no_display):
    result = run("--demo")
    files = {path.name for path in Path(result.stdout.strip()).iterdir()}
    assert result.exit_code == 0
    assert {"whistles.wav", "clicks.wav", "figure.png", "separation.json"} <= files


def test_the_command_itself_loads_nothing_heavy(spawn):
    result = spawn("--version", PYTHONPROFILEIMPORTTIME="1")
    loaded = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert result.stdout == f"Dolphin Workbench {VERSION}\n"
    assert loaded & {"click", "numpy", "pydantic", "rich", "PySide6"} == {"click"}

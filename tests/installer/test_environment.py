import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from environment import Environment, SetupError

RUN, TEST = ["run.txt"], ["run.txt", "test.txt"]


@pytest.fixture
def steps(monkeypatch):
    """Stands in for pip, and lists what it was asked to do."""
    asked = []

    def call(command, **_):
        asked.append("new" if "ensurepip" in command else Path(command[-1]).name)
        time.sleep(0.02)
        return 0

    monkeypatch.setattr(subprocess, "call", call)
    return asked


def test_the_test_libraries_are_added_without_starting_again(checkout, steps):
    environment = Environment(checkout)
    environment.build(RUN)
    assert environment.holds(RUN) and not environment.holds(TEST)
    environment.build(TEST)
    assert environment.holds(TEST)
    assert steps == ["new", "run.txt", "test.txt"]


@pytest.mark.parametrize("lock", TEST)
def test_a_changed_lock_leaves_nothing_of_the_old_one(checkout, steps, lock):
    environment = Environment(checkout)
    environment.build(TEST)
    (environment.folder / "stale").touch()
    (checkout / "requirements" / lock).write_text("numpy==2.1.0")
    assert not environment.holds(TEST)
    environment.build(TEST)
    assert steps == ["new", "run.txt", "test.txt"] * 2
    assert not (environment.folder / "stale").exists()


def test_a_broken_off_build_is_not_trusted(checkout, steps, monkeypatch):
    environment = Environment(checkout)
    environment.build(RUN)
    with monkeypatch.context() as patch, pytest.raises(SetupError, match="internet connection"):
        patch.setattr(subprocess, "call", lambda *_, **__: 1)
        environment.build(TEST)
    assert not environment.holds(RUN)
    environment.build(RUN)
    assert steps == ["new", "run.txt"] * 2


def test_a_moved_checkout_needs_a_new_build(checkout, steps):
    Environment(checkout).build(RUN)
    assert not Environment(checkout.rename(checkout.with_name("moved"))).holds(RUN)


def test_two_launchers_at_once_build_once(checkout, steps):
    with ThreadPoolExecutor() as pool:
        list(pool.map(Environment(checkout).build, [RUN, RUN]))
    assert steps == ["new", "run.txt"]


def test_an_environment_of_the_users_own_is_left_alone(checkout, steps):
    theirs = checkout / ".venv/pyvenv.cfg"
    theirs.parent.mkdir()
    theirs.touch()
    with pytest.raises(SetupError, match="not made by this launcher"):
        Environment(checkout).build(RUN)
    assert list(theirs.parent.iterdir()) == [theirs]

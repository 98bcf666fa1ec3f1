import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT
from workbench.audio.scratch import Scratch, make_room
from workbench.audio.stored import Stored
from workbench.core.errors import WorkbenchError

HOLDER = """
from workbench.audio.scratch import Scratch
sound = Scratch(8000, 0, 1)
print(sound.path, flush=True)
input()
"""


@pytest.fixture
def holder():
    """Another process, and the file that it has been using for a long time."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", HOLDER], cwd=ROOT, **pipes) as process:
        path = Path(process.stdout.readline().strip())
        os.utime(path.parent, (0, 0))
        yield process, path
        process.kill()


def test_stored_sound_is_read_from_its_place_in_the_file(tmp_path):
    np.arange(10, dtype="<f4").tofile(path := tmp_path / "samples")
    sound = Stored(path, 8000, start=100, frames=3, offset=8)
    assert sound.read(99, 104).tolist() == [0, 2, 3, 4, 0]
    assert sound.energy() == 29
    path.write_bytes(bytes(12))
    with pytest.raises(WorkbenchError, match="cut short"):
        sound.read(100, 103)
    path.unlink()
    with pytest.raises(WorkbenchError, match="Cannot read"):
        sound.read(100, 103)


def test_what_is_skipped_is_silence():
    sound = Scratch(8000, 10, 4)
    sound.write(np.float32([3, 4]), 12)
    assert (sound.read(10, 14).tolist(), sound.energy()) == ([0, 0, 3, 4], 25)


def test_files_are_swept_only_once_their_process_is_dead(holder):
    process, path = holder
    make_room(0)
    assert path.exists()
    process.kill()
    process.wait()
    make_room(0)
    assert not path.parent.exists()


def test_a_process_that_ends_leaves_nothing(holder):
    process, path = holder
    process.communicate("\n")
    assert not path.parent.exists()


def test_too_little_space_is_refused_beforehand():
    with pytest.raises(WorkbenchError, match=r"need 4000000\.1 GB .* shorter span"):
        make_room(10**15)


def test_a_drive_that_fills_up_is_named(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    sound = Scratch(8000, 0, 1)
    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", full)
        with pytest.raises(WorkbenchError, match=r"stems: no space left on device\. Free some"):
            sound.write(np.float32([1]), 0)

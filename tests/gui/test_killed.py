"""Work on an hour-long recording, in a process that is then killed."""

import hashlib
import subprocess
import sys

import numpy as np

from tests.support import ROOT
from workbench.audio.writing import wav_header

RATE = 16_000
TABLE = """Selection\tBegin Time (s)\tEnd Time (s)\tLow Freq (Hz)\tHigh Freq (Hz)\tAnnotation\tPod
1\t12\t13\t500\t7000\tquiet\tA
2\t2400\t2401\t200\t7000\ttwo tones\tB
"""

WORK_AND_WAIT = """
import sys, time, types, pytest
from tests.benchmarks.harness import open_window, run_until
from tests.gui.driving import User
from tests.gui.test_killed import state
window = open_window(None)
window.activateWindow()
user = User(window, types.SimpleNamespace(waitUntil=lambda done, timeout: run_until(done)),
            pytest.MonkeyPatch())
user.open(sys.argv[1])
user.will_choose(sys.argv[2])
user.press("Ctrl+I")
user.wait()
window.views.setFocus()
user.press("J")
user.press("J")
user.separate("ica", "general")
user.press(".")
user.press("N")
user.wait(lambda: window.opener.project.settled)
print(state(window.document), flush=True)
time.sleep(60)
"""


def state(document):
    stems = hashlib.sha256(b"".join(stem.samples.tobytes() for stem in document.stems)).hexdigest()
    selections = [(row.label, row.cells) for row in document.work.value.selections.rows]
    return repr((document.view.value, document.grouped.grouping, selections, stems))


def an_hour(path):
    """Silent but for one second, so that it takes no room where files can be sparse."""
    time = np.arange(RATE) / RATE
    tones = sum(np.sin(2 * np.pi * f * time) * np.sin(f / 100 * time) ** 4 for f in (900, 2500))
    with path.open("wb") as file:
        start = file.write(wav_header(3600 * RATE, RATE))
        file.truncate(start + 4 * 3600 * RATE)
        file.seek(start + 4 * 2400 * RATE)
        file.write((0.3 * tones).astype("<f4").tobytes())
    return path


def test_all_the_work_is_back_after_a_kill(user, tmp_path):
    (table := tmp_path / "hour.Table.1.selections.txt").write_text(TABLE)
    command = [sys.executable, "-c", WORK_AND_WAIT, an_hour(tmp_path / "hour.wav"), table]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        before = process.stdout.readline().strip()
        process.kill()

    user.window.opener.resume(None)
    user.wait()
    separation = user.document.separation
    assert "is back" in user.message
    assert state(user.document) == before
    assert separation.excerpt.start == 2400 * RATE
    assert separation.grouping.labels != separation.suggestion.labels
    assert user.window.isWindowModified()

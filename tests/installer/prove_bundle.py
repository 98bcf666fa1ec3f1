"""The Linux archive in dist/, installed and used with no Python on the path.

    python installer/launch.py --test -n 0 tests/installer/prove_bundle.py

An ordinary run of the tests leaves this file out. It needs Xvfb, openbox and xdotool.
"""

import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
from PIL import ImageGrab

from bundle import BUILD, DIST, NAME
from tests.playback.fakes import pitch, wait_until
from tests.playback.pulse import null_sink
from tests.support import level, tone, wav
from workbench.audio.demo import demo_path
from workbench.cli import COMMANDS
from workbench.store.database import STORE_NAME, Store

DISPLAY = ":61"
RATE = 48_000
PATIENCE = 60  # seconds


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Of a user who has run install.sh, and then thrown the download away."""
    download, home = tmp_path_factory.mktemp("download"), tmp_path_factory.mktemp("Zoë's home")
    archive = max(DIST.glob("*.tar.gz"), key=os.path.getmtime)
    subprocess.run(["tar", "-xf", archive, "-C", download], check=True)
    subprocess.run(bare(home, download / NAME / "install.sh", path=os.defpath), check=True)
    shutil.rmtree(download)
    yield home
    shutil.rmtree(home)


@pytest.fixture
def workbench(home, tmp_path):
    def run(*arguments):
        command = bare(home, "workbench", *arguments)
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=PATIENCE)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    return run


@pytest.fixture
def recording(tmp_path):
    samples, rate = soundfile.read(demo_path(), dtype="float32")
    return wav(tmp_path / "dive.wav", samples[: 3 * rate], rate)


@pytest.fixture(scope="module")
def screen():
    assert not Path(f"/tmp/.X{DISPLAY[1:]}-lock").exists(), f"The display {DISPLAY} is in use."
    server = ["Xvfb", DISPLAY, "-screen", "0", "1366x768x24", "-nolisten", "tcp", "-noreset"]
    with running(server):
        wait_until(lambda: xdotool("getdisplaygeometry"))
        with running(["env", f"DISPLAY={DISPLAY}", "openbox"]):
            wait_until(lambda: xdotool("get_num_desktops"))
            yield


def bare(home, *command, path=None):
    """The command with nothing of this environment, and only `workbench` on its path."""
    return ["env", "-i", f"HOME={home}", f"PATH={path or home / '.local/bin'}", *map(str, command)]


@contextmanager
def running(command):
    with subprocess.Popen(command) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def window(home, file, *variables, showing=None):
    """Opened on `file`, once its title names that, or else the recording `showing`."""
    command = bare(home, f"DISPLAY={DISPLAY}", *variables, home / ".local/lib" / NAME / NAME, file)
    with running(command) as process:
        wait_until(lambda: title().startswith((showing or file).stem), PATIENCE)
        yield process


def xdotool(*arguments):
    command = ["env", f"DISPLAY={DISPLAY}", "xdotool", *arguments]
    return subprocess.run(command, capture_output=True, text=True).stdout


def title():
    return xdotool("getactivewindow", "getwindowname")


def assert_stems_add_up(folder, recording):
    stems = json.loads((folder / "separation.json").read_text())["stems"]
    sounds = [soundfile.read(folder / stem["file"])[0] for stem in stems]
    original = soundfile.read(recording)[0]
    assert sum(level(sound, original) > -30 for sound in sounds) >= 2
    assert level(sum(sounds) - original, original) < -80


def test_the_window_plays_with_the_bundles_own_libraries(home, screen, tmp_path):
    file = wav(tmp_path / "tone.wav", tone(1000, 30, RATE), RATE)
    with null_sink() as sink:
        pulse = [f"{name}={os.environ[name]}" for name in ("PULSE_SERVER", "PULSE_COOKIE")]
        with window(home, file, *pulse) as process:
            xdotool("key", "space")
            wait_until(lambda: (abs(sink.heard()) > 0.01).sum() > 2 * sink.rate, 30)
            assert pitch(sink.heard(sink.rate), sink.rate) == pytest.approx(1000, abs=5)
            loaded = Path(f"/proc/{process.pid}/maps").read_text().splitlines()
    for library in ("libportaudio", "python3", "libQt6", "libsndfile_"):
        assert {str(home) in line for line in loaded if library in line} == {True}, library
    assert not [line for line in loaded if sys.prefix + "/" in line]


def test_the_window_separates_and_measures(home, screen, recording, capfd):
    def look():
        picture = ImageGrab.grab(xdisplay=DISPLAY)
        picture.save(BUILD / "proof.png")
        return picture

    with window(home, recording):
        xdotool("key", "ctrl+Return")
        wait_until(lambda: "*" in title(), PATIENCE)  # the mark of unsaved work
        xdotool("sleep", "2", "key", "ctrl+m", "sleep", "8")
        assert len(look().getcolors(1 << 24)) > 1000
    assert "Traceback" not in capfd.readouterr().err


def test_the_window_reviews_a_measured_folder(home, screen, workbench, recording, capfd):
    results = recording.with_name("results")
    workbench("measure", recording.parent, "--out", results)

    def verdicts():
        store = Store(results / STORE_NAME)
        return [one.verdict for one in store.verdicts(store.revisions()).values()]

    with window(home, results, showing=recording):
        xdotool("sleep", "2", "key", "y", "sleep", "1", "key", "n")
        wait_until(lambda: len(verdicts()) == 2, PATIENCE)
        xdotool("sleep", "2")
        ImageGrab.grab(xdisplay=DISPLAY).save(BUILD / "proof-review.png")
    assert verdicts() == ["accepted", "rejected"]
    assert "Traceback" not in capfd.readouterr().err


@pytest.mark.parametrize(("kind", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_window_exports_a_figure(home, screen, workbench, recording, kind, start):
    # The first figure builds a cache of fonts, during which the keys below would be lost.
    workbench("separate", recording, "--out", recording.with_name("first"), "--figure")
    figure = recording.with_suffix(f".{kind}")
    with window(home, recording):
        xdotool("key", "ctrl+shift+e")
        wait_until(lambda: "Export" in title())
        xdotool("sleep", "1", "key", "Return")  # from the preview to the choice of a file
        xdotool("sleep", "3", "key", "ctrl+a", "type", str(figure))
        xdotool("key", "Return")
        wait_until(figure.exists, PATIENCE)
    assert figure.read_bytes().startswith(start)


@pytest.mark.parametrize("method", ["calls", "consistent", "ica", "velocity"])
def test_each_method(workbench, recording, tmp_path, method):
    workbench("separate", recording, "--method", method, "--out", "out")
    assert_stems_add_up(tmp_path / "out/dive", recording)


def test_measuring(workbench, recording, tmp_path):
    workbench("measure", recording, "--out", "out", "--rocca", "--artwarp")
    for table in ("whistles.csv", "clicks.csv"):
        assert len((tmp_path / "out/dive" / table).read_text("utf-8").splitlines()) > 1


def test_a_figure(workbench, recording, tmp_path):
    workbench("separate", recording, "--out", "out", "--figure")
    assert (tmp_path / "out/dive/figure.png").read_bytes().startswith(b"\x89PNG")


def test_an_m4a(workbench, tmp_path):
    with av.open(str(tmp_path / "phone.m4a"), "w") as file:
        stream = file.add_stream("aac", RATE, layout="mono")
        frame = av.AudioFrame.from_ndarray(tone(700, 2, RATE)[None], "fltp", "mono")
        frame.sample_rate, frame.pts = RATE, 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    workbench("separate", "phone.m4a", "--out", "out")
    heard = sum(soundfile.read(stem)[0] for stem in (tmp_path / "out/phone").glob("*.wav"))
    assert pitch(heard, RATE) == pytest.approx(700, abs=2)


def test_a_parallel_batch(workbench, recording, tmp_path):
    samples, rate = soundfile.read(recording, dtype="float32")
    for day in range(4):
        (tmp_path / f"deployment/{day}").mkdir(parents=True)
        wav(tmp_path / f"deployment/{day}/dive.wav", np.roll(samples, day * 1000), rate)
    workbench("separate", "deployment", "--jobs", "2", "--out", "out")
    for day in range(4):
        assert_stems_add_up(tmp_path / f"out/{day}/dive", tmp_path / f"deployment/{day}/dive.wav")


def test_every_command_loads(workbench):
    listed = workbench("--help")
    assert all(f"  {command} " in listed for command in COMMANDS)


def test_the_licences_come_along(home):
    licences = home / ".local/lib" / NAME / "licences"
    for part in ("python", "numpy", "av", "PySide6_Essentials", "libportaudio2", "common"):
        assert any((licences / part).iterdir())

"""Arguments, pipes and encodings, most of which differ on Windows."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.platforms import only_on_windows
from tests.support import ROOT
from workbench.cli.console import expand_arguments


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("dive[1].wav", "dive[1].wav"),
        ("dive?.wav", "dive1.wav dive2.wav"),
        ("dive[12].wav", "dive1.wav dive2.wav"),
        ("site[1]/*.wav", "site[1]/a.wav"),
        ("**/b.wav", "site1/b.wav"),
        ("none*.wav --json", "none*.wav --json"),
        ("--out site[12]", "--out site[12]"),
        ("$TAKE.wav", "$TAKE.wav"),
        ("dive$TAKE.wav", "dive2.wav"),
    ],
)
def test_an_existing_name_wins_over_a_pattern(monkeypatch, given, meant):
    monkeypatch.setenv("TAKE", "2")
    names = "dive1.wav dive2.wav dive[1].wav $TAKE.wav site[1]/a.wav site1/b.wav"
    for path in map(Path, names.split()):
        path.parent.mkdir(exist_ok=True)
        path.touch()
    assert [Path(word).as_posix() for word in expand_arguments(given.split())] == meant.split()


@only_on_windows("elsewhere the shell expands wildcards, and the locale sets the encoding")
def test_names_arrive_and_leave_as_they_are(spawn):
    for name in ("dive[1].wav", "dive1.wav", "Ψ 海豚.wav"):
        shutil.copy("sea.wav", name)
    lines = spawn("info", "dive[1].wav", "Ψ*.wav").stdout.splitlines()
    assert [line for line in lines if line.endswith(".wav")] == ["dive[1].wav", "Ψ 海豚.wav"]


def unread(*words):
    """Run a command whose output goes to a pipe that nobody reads."""
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        return subprocess.run(
            [sys.executable, "-m", "workbench", *words],
            env={**os.environ, "PYTHONPATH": str(ROOT)},
            stdout=pipe,
            stderr=subprocess.PIPE,
            timeout=120,
        )


def test_a_closed_pipe_ends_a_listing_quietly():
    done = unread("info", "sea.wav", "never reached.wav")
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_closed_pipe_does_not_cost_the_report():
    rows = [f"t,{who},a,{what},{score}" for who in "xy" for what, score in (("p", 20), ("q", 70))]
    header = "session_test_id,session_uuid,trial_id,rating_stimulus,rating_score"
    Path("mushra.csv").write_text("\n".join([header, *rows]))
    done = unread("results", "mushra.csv", "--out", "report")
    assert done.returncode == 0, done.stderr
    assert Path("report/results.json").is_file()


def test_an_unforeseen_fault_in_one_file_does_not_stop_the_others(run, monkeypatch):
    def faulty_open(path, *arguments, original=Path.open, **options):
        if path.name == "odd.wav":
            raise TypeError("unforeseen")
        return original(path, *arguments, **options)

    shutil.copy("sea.wav", "odd.wav")
    monkeypatch.setattr(Path, "open", faulty_open)
    result = run("info", "odd.wav", "sea.wav")
    assert result.exit_code == 1 and "odd.wav: Something went wrong" in result.stderr
    assert result.stdout.startswith("sea.wav")


@pytest.mark.parametrize("out", ["taken", "taken/inner"])
@pytest.mark.parametrize("command", ["separate", "measure"])
def test_out_naming_a_file_is_refused_in_plain_words(run, command, out):
    Path("taken").write_text("mine")
    result = run(command, "sea.wav", "--out", out)
    assert result.exit_code == 1 and "taken is a file" in result.stderr
    assert Path("taken").read_text() == "mine"

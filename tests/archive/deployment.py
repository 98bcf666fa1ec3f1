"""Folders of tiny recordings, and ways to look at what is made of them."""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import soundfile

from tests.support import ROOT, tone

RATE = 16_000


def record(path, seed, seconds=0.25):
    path.parent.mkdir(parents=True, exist_ok=True)
    samples = tone(3000, seconds, RATE, amplitude=0.1)
    samples = samples + np.random.default_rng(seed).normal(0, 0.003, len(samples))
    samples[700::1500] += 0.5
    soundfile.write(path, samples, RATE)


def contents(folder):
    """Every file's bytes, hidden ones included."""
    files = filter(Path.is_file, Path(folder).rglob("*"))
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def results_in(out):
    return sorted(path.parent for path in Path(out).glob("[!.]*/**/separation.json"))


def is_whole(folder):
    """Judged by another reader than ours, and without the receipt."""
    try:
        saved = json.loads((folder / "separation.json").read_bytes())
        frames = saved["excerpt"]["end_sample"] - saved["excerpt"]["start_sample"]
        return all(len(soundfile.read(folder / s["file"])[0]) == frames for s in saved["stems"])
    except (OSError, ValueError, soundfile.SoundFileError):
        return False


def start(*words, **options):
    """The command, as a process that is still running."""
    command = [sys.executable, "-m", "workbench", *map(str, words)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, cwd=ROOT, encoding="utf-8", **streams | options)


def wait_for(condition, patience=60):
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found

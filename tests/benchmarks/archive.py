"""The targets for archives, and the speed from which a year's cost follows. Needs Unix.

Name any of `jobs`, `many`, `kills` and `year` to run only those.
"""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

import numpy as np
import soundfile

from tests.archive.deployment import contents, is_whole, record, results_in, start, wait_for
from tests.benchmarks.harness import report
from workbench.audio.demo import demo_path

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
KILLS = 20


def run(*words):
    """Seconds on the clock, seconds of processor, and the peak MB of the largest process."""
    began = time.perf_counter()
    process = start(*words, **QUIET)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, words
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes


def tiny_files(folder, number, seconds=0.25):
    for seed in range(number):
        record(folder / f"day {seed // 100}" / f"{seed % 100}.wav", seed, seconds)
    return folder


def minutes_of_demo(folder, number):
    """Returns the sample rate."""
    samples, rate = soundfile.read(demo_path(), dtype="float32", always_2d=True)
    folder.mkdir()
    for minute in range(number):
        soundfile.write(folder / f"{minute}.wav", np.resize(samples[:, 0], 60 * rate), rate)
    return rate


def jobs(scratch):
    minutes_of_demo(scratch / "in", 8)
    one, two = (run("separate", scratch / "in", "--out", scratch / n, "--jobs", n)[0] for n in "12")
    report("Two jobs against one, on 8 files of a minute", one / two, "times", at_least=1.7)


def many(scratch):
    for command in ("separate", "measure"):
        few, lots = (
            (command, tiny_files(scratch / n, int(n)), "--out", scratch / command / n, "--jobs", 2)
            for n in ("200", "2000")
        )
        *_, small = run(*few)
        first, first_processor, large = run(*lots)
        again, again_processor, _ = run(*lots)
        report(f"{command}: memory for 2,000 files", large, "MB")
        report(
            f"{command}: memory for 2,000 files against 200", large / small, "times", at_most=1.25
        )
        report(f"{command}: first run over 2,000 files of 0.25 s", first, "s")
        report(f"{command}: running again", 100 * again / first, "%", at_most=5)
        report(f"{command}: that, in processor time", 100 * again_processor / first_processor, "%")


def kills(scratch):
    """Half are of first runs, and half of runs that overwrite. Each comes once work has begun."""
    folder, out, chance = tiny_files(scratch / "in", 100), scratch / "out", random.Random(0)
    words = "separate", folder, "--jobs", 2, "--overwrite", "--out"
    harmed, killed, turns = 0, 0, count()
    while killed < KILLS:
        if killed < KILLS / 2:
            shutil.rmtree(out, ignore_errors=True)
        before, ends = results_in(out), ("--end", 0.1 + next(turns) / 1000)
        with start(*words, out, *ends, stderr=subprocess.DEVNULL) as process:
            process.stdout.readline()
            time.sleep(chance.uniform(0, 0.6))
            killed += process.poll() is None
            process.kill()
            wait_for(lambda: not process.stdout.read())  # its workers hold the pipe until they end
        harmed += sum(not is_whole(result) for result in {*before, *out.glob("[!.]*/*")})
    run(*words, out)
    run(*words, scratch / "undisturbed")
    ours, expected = contents(out), contents(scratch / "undisturbed")
    harmed += sum(ours.get(name) != expected.get(name) for name in ours | expected)
    report(f"Files lost, half-written or left over after {KILLS} kills", harmed, "", at_most=0)


def year(scratch):
    rate = minutes_of_demo(scratch / "in", 2)
    for command in ("separate", "measure"):
        _, processor, megabytes = run(
            command, scratch / "in", "--out", scratch / command, "--jobs", 1
        )
        written = sum(map(len, contents(scratch / command).values()))
        report(
            f"{command}: one core at {rate / 1000:g} kHz, against real time",
            120 / processor,
            "times",
        )
        report(f"{command}: memory of a job", megabytes, "MB")
        report(f"{command}: a year of recording", processor / 120 * 365 * 24, "core-h")
        report(f"{command}: its results", written / 120 * 365 * 86400 / 1e9, "GB")


def main():
    os.environ["OMP_NUM_THREADS"] = "1"
    for benchmark in (jobs, many, kills, year):
        if benchmark.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                benchmark(Path(scratch))


if __name__ == "__main__":
    main()

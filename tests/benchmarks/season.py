"""Whether a season can be measured on a laptop: whole commands, against librosa's HPSS.

`python -m tests.benchmarks.season [ROW...] [--seconds 60] [--runs 3] [--cpu]`. It needs
`../shared`, the `benchmarks` extra and, for the row `window`, a display.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr

from tests.benchmarks.harness import python, report
from tests.support import ROOT, shared_file

RATE = 96_000
SOUNDS = {
    "calm": "dolphin/sea_noise_osmose_128k.wav",
    "busy": "wild/SanctSound_CI01_03_dolphins_20190904T064203Z.wav",
}
MEASURE, SEPARATE, CALLS = ("measure",), ("separate",), ("separate", "--method", "calls")

# Runs a command, and prints the processor time that it spent within FFTs.
_TIMING_FFTS = """
import atexit, time, numpy.fft._pocketfft as pocketfft
from workbench.cli import main
spent, transform = [], pocketfft._raw_fft
def timed(*arguments, **options):
    began = time.thread_time()
    result = transform(*arguments, **options)
    spent.append(time.thread_time() - began)
    return result
pocketfft._raw_fft = timed
atexit.register(lambda: print(sum(spent)))
main()
"""

# A child's peak memory starts from its parent's, so a small process must stand between.
_WATCHING = """
import os, subprocess, sys, time
began = time.perf_counter()
child = subprocess.Popen([sys.executable, *sys.argv[1:]], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
print(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes)
sys.exit(bool(status))
"""


class Cost(NamedTuple):
    seconds: float
    processor: float
    megabytes: float


@cache
def looped(sound, seconds, rate):
    samples, own_rate = soundfile.read(shared_file(SOUNDS[sound]), dtype="float32", always_2d=True)
    return np.resize(soxr.resample(samples[:, 0], own_rate, rate), round(seconds * rate))


@cache
def librosa_seconds(sound, seconds):
    """It uses one core, so its processor time is its time on an idle machine."""
    from tests.benchmarks.consistent import hpss

    samples = looped(sound, seconds, RATE)
    hpss(samples[:RATE])  # which compiles it
    began = time.process_time()
    hpss(samples)
    return time.process_time() - began


@dataclass(frozen=True)
class Bench:
    folder: Path
    seconds: float
    runs: int
    by_processor: bool

    def run(self, launch, command, sound, seconds, rate=RATE):
        """What Python prints when given `launch`, and then the command on the sound."""
        path = self.folder / f"{sound}-{seconds:g}-{rate}.wav"
        if not path.exists():
            soundfile.write(path, looped(sound, seconds, rate), rate, "FLOAT")
        with tempfile.TemporaryDirectory(dir=self.folder) as out:  # finished results are skipped
            return python(*launch, *command, path, "--out", out)

    def cost(self, command, sound, seconds, rate=RATE, runs=None):
        """The median over the runs, with start-up and writing."""
        launch, costs = ("-c", _WATCHING, "-m", "workbench"), []
        for _ in range(runs or self.runs):
            costs.append(map(float, self.run(launch, command, sound, seconds, rate).split()))
        cost = Cost(*map(statistics.median, zip(*costs, strict=True)))
        return cost._replace(seconds=cost.processor) if self.by_processor else cost

    def against_librosa(self, command, sound, target):
        cost, theirs = self.cost(command, sound, self.seconds), librosa_seconds(sound, self.seconds)
        title = f"{' '.join(command)}, {sound}: speed against librosa"
        report(title, theirs / cost.seconds, "times", at_least=target)
        report(f"  {self.seconds:g} s at 96 kHz; librosa takes {theirs:.1f} s", cost.seconds, "s")
        report("  processor time", cost.processor, "s")
        ffts = self.run(("-c", _TIMING_FFTS), command, sound, self.seconds).splitlines()[-1]
        report("  its FFTs alone, processor time", float(ffts), "s")

    def high_rate(self):
        low, high = (self.cost(MEASURE, "calm", self.seconds, rate) for rate in (RATE, 576_000))
        ratio = high.seconds / low.seconds
        report("measure, calm: time at 576 kHz against 96 kHz", ratio, "times", at_most=4)

    def growth(self, command, sound, most_memory=None):
        short = self.cost(command, sound, self.seconds / 2)
        long = self.cost(command, sound, self.seconds * 5, runs=1)
        title = f"{' '.join(command)}, {sound}: ten times {self.seconds / 2:g} s"
        report(f"{title}, time", long.seconds / short.seconds, "times", at_most=11)
        ratio = long.megabytes / short.megabytes
        report(f"  memory, against {short.megabytes:.0f} MB", ratio, "times", at_most=most_memory)


def window():
    """In a new process, so that nothing here weighs on it."""
    script = "from tests.benchmarks import pointing, window; window.start_up(); pointing.panning()"
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


ROWS = {
    "calm": lambda bench: bench.against_librosa(MEASURE, "calm", 20),
    "busy": lambda bench: bench.against_librosa(MEASURE, "busy", 8),
    "separate": lambda bench: bench.against_librosa(SEPARATE, "busy", 9),
    "calls": lambda bench: bench.against_librosa(CALLS, "busy", 5),
    "rate": Bench.high_rate,
    "long-measure": lambda bench: bench.growth(MEASURE, "busy", most_memory=1.25),
    "long-calls": lambda bench: bench.growth(CALLS, "busy", most_memory=1.5),
    "window": lambda bench: window(),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}")
    parser.add_argument("--seconds", type=float, default=60, help="the length of the sound")
    parser.add_argument("--runs", type=int, default=3, help="of each command")
    parser.add_argument("--cpu", action="store_true", help="go by processor time")
    options = parser.parse_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"there is no row {min(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        # An installed program has its bytecode, so a first run compiles it.
        os.environ["PYTHONDONTWRITEBYTECODE"] = ""
        os.environ.setdefault("PYTHONPYCACHEPREFIX", folder)
        bench = Bench(Path(folder), options.seconds, options.runs, options.cpu)
        for command in (MEASURE, CALLS):
            bench.cost(command, "busy", 3, runs=1)
        for row in options.rows or ROWS:
            ROWS[row](bench)


if __name__ == "__main__":
    main()

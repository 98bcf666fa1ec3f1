"""The catalogue's time and memory on real contours, and how well it sorts real whistles.

python -m tests.benchmarks.catalogue [scale | types]
"""

import csv
import gzip
import json
import resource
import sys
import tempfile
import tomllib
from collections import defaultdict
from pathlib import Path

import numpy as np
import soundfile
from scipy.optimize import linear_sum_assignment

from tests.benchmarks.harness import python, report
from tests.support import SHARED
from workbench.tables.writing import csv_text

SEEDS = (1, 2)


def traced_by_analysts():
    """By recording, each contour as rows of seconds and hertz."""
    points = defaultdict(lambda: defaultdict(list))
    with gzip.open(SHARED / "data/contours/dclde2011.csv.gz", "rt", encoding="utf-8") as file:
        for name, number, time, hertz in list(csv.reader(file))[1:]:
            points[name][number].append((float(time), float(hertz)))
    return {name: [np.array(one) for one in own.values()] for name, own in points.items()}


def write_results(folder, contours):
    """The least that is a folder of results."""
    folder.mkdir(parents=True)
    source = {"name": f"{folder.name}.wav", "sha256": folder.name, "sample_rate": 192_000}
    stop = 192_000 * int(max(one[-1, 0] for one in contours) + 1)
    record = {
        "format_version": 1,
        "workbench_version": "0.1.0",
        "input": source | {"start_time": None},
        "excerpt": {"channel": 1, "start_sample": 0, "end_sample": stop},
        "calibration_db": None,
    }
    numbered = list(enumerate(contours, 1))
    boxes = [(n, *one[[0, -1], 0], one[:, 1].min(), one[:, 1].max()) for n, one in numbered]
    points = (f"{n},{t:.4f},{f:.1f}\n" for n, one in numbered for t, f in one.tolist())
    texts = {
        "measurement.json": json.dumps(record),
        "whistles.csv": csv_text([("whistle", "start_s", "end_s", "min_hz", "max_hz"), *boxes]),
        "contours.csv": "whistle,time_s,frequency_hz\n" + "".join(points),
        "trains.csv": "train,start_s,end_s\n",
        "clicks.csv": "time_s\n",
    }
    for name, text in texts.items():
        (folder / name).write_bytes(text.encode())


def catalogue(results, out, *options):
    """What the command printed, and its seconds of processor time."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    printed = python("-m", "workbench", "catalogue", results, "--out", out, *options)
    return printed.partition(":")[0], sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def scale(root):
    """The copies differ by up to 5% in pitch and in length."""
    recordings, random, times = traced_by_analysts(), np.random.default_rng(0), []
    for copies in (range(1), range(1, 10)):
        for copy in copies:
            for name, contours in recordings.items():
                varied = (one * random.uniform(0.95, 1.05, 2) if copy else one for one in contours)
                write_results(root / "results" / f"{name}-{copy}", list(varied))
        printed, time = catalogue(root / "results", root / f"out{len(copies)}")
        report(f"{printed}: processor time", time, "s", at_most=None if times else 60)
        times.append(time)
    report("Ten times as many: time", times[1] / times[0], "×", at_most=15)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
    report("Ten times as many: memory", peak, "GB", at_most=2)


def record_types(folder, seed):
    """Four files in which the same four real whistles recur. Returns each file's whistles."""
    sys.path.insert(0, str(SHARED))
    import chorus

    recipes, data = tomllib.loads((SHARED / "choruses.toml").read_text("utf-8")), [SHARED / "data"]
    suite, contours = recipes["suite"]["types"], chorus.read_contours(SHARED / recipes["contours"])
    random, frames = np.random.default_rng(seed), suite["seconds"] * chorus.RATE
    bank = [
        chorus.cut_out(n, [chorus.find(file, data) for file in recipes["whistles"][n]], contours[n])
        for n in random.choice(list(recipes["whistles"]), 4, replace=False)
    ]
    folder.mkdir(parents=True)
    truth = {}
    for file in range(4):
        truth[f"{file}.wav"] = whistles = chorus.repeating(bank, suite["repeats"], random, frames)
        mixture = sum(one.samples for one in whistles)
        for kind in ("clicks", "noise"):
            recipe = recipes[kind][file % len(recipes[kind])]
            clip = chorus.read_clip(recipe, {"rate": chorus.RATE, "highpass": 1500}, data)
            mixture += np.resize(clip / clip.std(), frames) * 10 ** (suite[f"{kind}_db"] / 20)
        soundfile.write(folder / f"{file}.wav", 0.5 * mixture / abs(mixture).max(), chorus.RATE)
    return truth


def share_sorted(truth, results, out):
    """A whistle has the type of the contour that covers most of it. Types are paired one to one."""
    import chorus

    with (out / "types.csv").open(encoding="utf-8", newline="") as file:
        types = {(row["file"], row["whistle"]): row["type"] for row in csv.DictReader(file)}
    names, pairs = sorted(set(types.values()) - {""}), []
    for file, whistles in truth.items():
        traced = chorus.read_contours(results / Path(file).stem / "contours.csv")
        for one in whistles:
            along = {n: np.interp(one.times, *c.T, np.nan, np.nan) for n, c in traced.items()}
            covered = {n: np.sum(abs(f - one.hertz) <= chorus.NEAR_HZ) for n, f in along.items()}
            best = max(covered, key=covered.get)
            pairs.append((one.name, types[file, best] if covered[best] else ""))
    votes = np.array([[pairs.count((true, name)) for name in names] for true in dict(pairs)])
    return 100 * votes[linear_sum_assignment(votes, maximize=True)].sum() / len(pairs)


def types(root):
    shares = defaultdict(list)
    for seed in SEEDS:
        sound, results = root / f"sound{seed}", root / f"results{seed}"
        truth = record_types(sound, seed)
        python("-m", "workbench", "measure", sound, "--out", results)
        for name, options in (("given", ("--types", 4)), ("not given", ())):
            printed, _ = catalogue(results, out := root / f"{name}{seed}", *options)
            shares[name].append(share_sorted(truth, results, out))
            report(f"Number {name}: {printed}", shares[name][-1], "%")
    report("Under their type, the number given", np.mean(shares["given"]), "%", at_least=85)
    report("Under their type, the number not given", np.mean(shares["not given"]), "%")


def main():
    for part in (scale, types):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as root:
                part(Path(root))


if __name__ == "__main__":
    main()

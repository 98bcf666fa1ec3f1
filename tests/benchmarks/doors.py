"""Each job through Python, the command line and the window, on a small input and on ten times it.

`python -m tests.benchmarks.doors [SECONDS]` needs `../shared` and a display. The command line's
times include its start. The window's own times for a season are in `review`, `teaching`, `levels`
and `catalogue`.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import soundfile

import workbench
from tests.benchmarks.harness import close_window, open_window, python, seconds, settle
from tests.support import SHARED


def chorus(folder, length):
    """Minutes of a field chorus, from a site that was not trained on."""
    samples, rate = soundfile.read(next((SHARED / "data/encounters").glob("*HI04*")))
    folder.mkdir()
    soundfile.write(
        path := folder / "sea_20240501_120000.wav", np.resize(samples, length * rate), rate
    )
    return path


def in_window(path, method, action):
    window = open_window(path, method=method)
    window.shell.ask_to_open = lambda *_: path.parents[1] / "measure" / path.stem / "contours.csv"
    start = window.shell.actions[action].trigger if action else window.method.button.click
    taken = seconds(lambda: (start(), settle(window)))
    close_window(window)
    return taken


def times(folder, length):
    """By job, the seconds through each door that it has."""
    path = chorus(folder / "sound", length)
    results = folder / "measure"
    contours, truth = results / path.stem / "contours.csv", folder / "truth.txt"

    def job(name, words, work, *window):
        command = seconds(lambda: python("-m", "workbench", *words, "--out", folder / name))
        return name, seconds(work), command, in_window(path, *window) if window else None

    def saved(result):
        workbench.save(result, Path(tempfile.mkdtemp(dir=folder)))

    for method in ("consistent", "calls"):
        words = "separate", path, "--method", method
        yield job(
            method, words, lambda m=method: saved(workbench.separate(path, method=m)), method, ""
        )
    measuring = "measure", path.parent
    yield job("measure", measuring, lambda: saved(workbench.measure(path)), "calls", "Measure")
    yield job(
        "import",
        (*measuring, "--import", contours),
        lambda: saved(workbench.measure(path, detections=contours)),
        *("calls", "Import detections"),
    )
    # Any table will do for timing: this one calls every other detection false.
    truth.write_text(
        "\n".join((results / path.stem / "raven.selections.txt").read_text().splitlines()[::2])
    )
    judged = results, "--truth", truth
    yield job("validate", ("validate", *judged), lambda: workbench.validate(results, truth))
    taught = folder / "taught.detector"
    yield job("teach", ("teach", *judged), lambda: workbench.teach(results, truth, out=taught))
    yield job("levels", ("levels", results), lambda: workbench.levels(results))
    yield job("catalogue", ("catalogue", results), lambda: saved(workbench.catalogue(results)))


def main():
    small = int(sys.argv[1]) if sys.argv[1:] else 30
    print(f"{'':12} {'Sound':>6} {'Python':>8} {'Command':>8} {'Window':>8}")
    for length in (small, 10 * small):
        with tempfile.TemporaryDirectory() as folder:
            for name, *taken in times(Path(folder), length):
                print(
                    f"{name:12} {length:4} s",
                    *(f"{one:6.1f} s" for one in taken if one),
                    flush=True,
                )


if __name__ == "__main__":
    main()

"""Misses against false alarms, as the least confidence is raised."""

import csv

import numpy as np

import workbench
from tests.benchmarks.harness import report
from tests.support import shared_file
from training.ridges.scenes import recordings

CONFIDENCES = (0.1, 0.3, 0.5, 0.7, 0.9)


def candidates(path):
    found = workbench.measure(path, settings={"calls.least_confidence": CONFIDENCES[0]})
    return [one.contour for one in found.measurement.calls.whistles], found.recording.duration


def false_alarms(seas):
    """Whistles a minute, for each of `CONFIDENCES`."""
    confidences = np.array([whistle.confidence for whistles, _ in seas for whistle in whistles])
    minutes = sum(seconds for _, seconds in seas) / 60
    return [(confidences >= least).sum() / minutes for least in CONFIDENCES]


def is_found(box, whistles):
    """Whether contours, or an overtone of them, lie in the box for half its length."""
    times = np.arange(float(box["time_start"]), float(box["time_end"]), 0.005)
    low, high = float(box["freq_start"]) - 200, float(box["freq_end"]) + 200
    hertz = np.reshape([whistle.at(times) for whistle in whistles], (-1, len(times)))
    return any(((low <= k * hertz) & (k * hertz <= high)).any(0).mean() >= 0.5 for k in (1, 2, 3))


def misses(boxes, clips):
    """The percentage of the boxes in these clips that is missed, for each of `CONFIDENCES`."""

    def missed(box, least):
        return not is_found(box, [one for one in clips[box["fname"]] if one.confidence >= least])

    own = [box for box in boxes if box["fname"] in clips]
    return [100 * np.mean([missed(box, least) for box in own]) for least in CONFIDENCES]


def main():
    table = shared_file("boxed/boxes.csv")
    with table.open(encoding="utf-8-sig", newline="") as file:
        boxes = list(csv.DictReader(file))
    clips = {path.name: candidates(path)[0] for path in sorted(table.parent.glob("*.wav"))}
    curves = {
        f"False a minute, {title}": false_alarms(
            [candidates(path) for name in ("sea", "noise") for path in recordings(name, aside)]
        )
        for title, aside in (("set aside", True), ("trained on", False))
    }
    curves["Boxes missed, %"] = misses(boxes, clips)
    print(f"{'Least confidence':28}", *(f"{least:6g}" for least in CONFIDENCES))
    for name, curve in curves.items():
        print(f"{name:28}", *(f"{value:6.1f}" for value in curve))
    usual = CONFIDENCES.index(0.5)
    report("False whistles", curves["False a minute, set aside"][usual], "/min", at_most=0.3)
    report("Boxes found", 100 - curves["Boxes missed, %"][usual], "%", at_least=95)


if __name__ == "__main__":
    main()

"""Misses against false alarms, as the least confidence is raised."""

import csv

import numpy as np

import workbench
from tests.benchmarks.harness import report
from tests.support import shared_file

CONFIDENCES = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99)
# These seas were not looked at while the classifier was made, nor was every other boxed clip.
SET_ASIDE = (
    *("HI03_02_echosounder", "PM01_01_sonar", "SB02_03_fishingpinger", "GR01_01_vessel"),
    *("PM05_01_rain", "FK02_05", "GR03_04_windwaves"),
)


def candidates(path):
    found = workbench.measure(path, settings={"calls.least_confidence": 0})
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
    seas = {path: candidates(path) for path in shared_file("sea/MANIFEST.tsv").parent.glob("*.wav")}
    aside = [found for path, found in seas.items() if any(part in path.name for part in SET_ASIDE)]
    table = shared_file("boxed/boxes.csv")
    with table.open(encoding="utf-8-sig", newline="") as file:
        boxes = list(csv.DictReader(file))
    clips = {path.name: candidates(path)[0] for path in sorted(table.parent.glob("*.wav"))}
    curves = {
        "False a minute, set aside": false_alarms(aside),
        "Missed %, set aside": misses(boxes, dict(list(clips.items())[::2])),
        "False a minute, all": false_alarms(seas.values()),
        "Missed %, all": misses(boxes, clips),
    }
    print(f"{'Least confidence':28}", *(f"{least:6g}" for least in CONFIDENCES))
    for name, curve in curves.items():
        print(f"{name:28}", *(f"{value:6.1f}" for value in curve))
    usual = CONFIDENCES.index(0.5)
    report("False whistles", curves["False a minute, all"][usual], "/min", at_most=1)
    report("Boxes found", 100 - curves["Missed %, all"][usual], "%", at_least=90)


if __name__ == "__main__":
    main()

"""Whistle contours against published and known ones."""

import csv
import time
from collections import Counter
from datetime import UTC, datetime

import numpy as np
import soundfile

from tests.benchmarks.harness import report
from tests.support import shared_file
from training.ridges import scenes
from workbench.audio.sound import Clip
from workbench.calls.finding import find_calls
from workbench.calls.ridges.inputs import FRAME, RATE

ROCCA_STARTS = {"hiceas_clicktrain_faint_whistle_150k": 0.463, "hawaii_faint_whistle_500k": 0.529}
WITHOUT_WHISTLES = {
    "sea_noise_osmose_128k": 0,
    "snapping_shrimp_48k": 0,
    "falsekiller_clicks_only_82k": 0,
    "common_clicks_only_167k": 0.15,  # a whistle ends before this
    "beluga_pulse_train_82k": 0,
    "porpoise_click_500k": 0,
}
CLICKS = ("falsekiller_clicks_only_82k", "common_clicks_only_167k", "beluga_pulse_train_82k")
SHARES = {
    "whole": ("whole", "whistles"),
    "recall": ("recalled", "true"),
    "precision": ("right", "traced"),
    "doubts at a switch": ("justified", "doubts"),
    "switches with a doubt": ("marked", "switches"),
}
OSMOSE_START = datetime(2022, 9, 25, 22, 35, 20, tzinfo=UTC)


def whistles_in(name):
    samples, rate = soundfile.read(shared_file(f"dolphin/{name}.wav"), always_2d=True)
    return traced(samples[:, 0], rate)


def traced(samples, rate, settings=None):
    sound = Clip(samples.astype(np.float32), rate)
    return [call.contour for call in find_calls(sound, {}, sound, 0, sound.stop, settings).whistles]


def points_found(whistles, times, hertz):
    """The percentage of a contour that lies within 350 Hz of a traced one."""
    return 100 * np.mean(np.any([abs(one.at(times) - hertz) <= 350 for one in whistles], axis=0))


def rocca_points_found(name, whistles):
    path = shared_file(f"dolphin/{name}.rocca.csv")
    milliseconds, hertz = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1)).T
    times = (milliseconds - milliseconds[0]) / 1000 + ROCCA_STARTS[name]
    return points_found(whistles, times, hertz)


def osmose_boxes():
    """Start, end, low and high of each annotator's whistle boxes within the recording."""
    with shared_file("dolphin/osmose_annotations.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["type"] == "BOX"]
    for row in rows:
        start, end = (
            (datetime.fromisoformat(row[key]) - OSMOSE_START).total_seconds()
            for key in ("start_datetime", "end_datetime")
        )
        if "whistle" in row["annotation"] and 0 < (start + end) / 2 < 10:
            yield start, end, float(row["min_frequency"]), float(row["max_frequency"])


def is_found(box, whistles):
    """Contours run inside the box for at least half its length."""
    start, end, low, high = box
    hertz = np.array([one.at(np.linspace(start, end, 200)) for one in whistles])
    return np.mean(np.any((low <= hertz) & (hertz <= high), axis=0)) >= 0.5


def known_whistle_under_clicks(name):
    """How much is found of a made whistle 20 dB under real clicks, and in how many contours."""
    clicks, rate = soundfile.read(shared_file(f"dolphin/{name}.wav"))
    clicks = clicks[round(WITHOUT_WHISTLES[name] * rate) :]
    times = np.arange(len(clicks)) / rate
    hertz = 12_000 + 4000 * np.sin(4 * np.pi * times)
    wave = 0.1 * 2**0.5 * clicks.std() * np.sin(2 * np.pi * np.cumsum(hertz) / rate)
    whistles = traced(clicks + wave, rate)
    return points_found(whistles, times, hertz), len(whistles)


def chorus_counts(samples, true):
    """Tallies of a chorus's true and traced points, whistles, switches and doubts.

    `true` is each whistle's hertz in each frame, or NaN.
    A whistle is whole if it and one contour share 80% of each, to within 350 Hz. A contour
    switches where it leaves one whistle for another, and a doubt marks that if within 0.1 s.
    """
    whistles, times = traced(samples, RATE), np.arange(true.shape[1]) * FRAME
    found = np.reshape([one.at(times) for one in whistles], (-1, len(times)))
    near = abs(true[:, None] - found) <= 350
    true_sizes, found_sizes = np.isfinite(true).sum(axis=1), np.isfinite(found).sum(axis=1)
    whole = near.sum(axis=2) >= 0.8 * np.maximum.outer(true_sizes, found_sizes)
    counts = Counter(whistles=len(true), whole=whole.any(axis=1).sum())
    counts.update(true=true_sizes.sum(), recalled=near.any(axis=1).sum())
    counts.update(traced=found_sizes.sum(), right=near.any(axis=0).sum())
    for whistle, on in zip(whistles, near.swapaxes(0, 1), strict=True):
        alone = on & (on.sum(axis=0) == 1)
        followed = alone & (alone.sum(axis=1, keepdims=True) >= 10)
        when, which = np.nonzero(followed.T)
        at = np.flatnonzero(np.diff(which))
        doubts = np.array(whistle.doubts)[:, None]
        marks = (times[when[at]] - 0.1 < doubts) & (doubts < times[when[at + 1]] + 0.1)
        counts.update(switches=len(at), marked=marks.any(axis=0).sum())
        counts.update(doubts=len(doubts), justified=marks.any(axis=1).sum())
    return counts


def shares(choruses):
    """Percentages, over pairs of samples and true contours."""
    counts = sum((chorus_counts(*chorus) for chorus in choruses), Counter())
    return {name: 100 * counts[part] / max(1, counts[of]) for name, (part, of) in SHARES.items()}


def training_like_choruses(count):
    """As in training, from other seeds."""
    shared_file("contours/dclde2011.csv.gz")
    for seed in range(1000, 1000 + count):
        scene = scenes.scene(np.random.default_rng(seed), chorus=True)
        lines = [line for line in scene.lines if line.source == "whistle" and line.heard.sum() > 20]
        true = np.full((len(lines), scenes.FRAMES), np.nan)
        for row, line in zip(true, lines, strict=True):
            first, last = np.flatnonzero(line.heard)[[0, -1]]
            row[first : last + 1] = line.hertz[first : last + 1]
        yield scene.samples, true


def times_real_time(rate, seconds=20):
    """A whistle every second, in noise."""
    times = np.arange(seconds * rate) / rate
    whistles = np.sin(2 * np.pi * 12_000 * times + 2000 * np.sin(4 * np.pi * times))
    noise = np.random.default_rng(0).normal(0, 0.3, len(times))
    began = time.process_time()
    traced(whistles * (times % 1 < 0.6) + noise, rate)
    return seconds / (time.process_time() - began)


def main():
    for name, share in shares(training_like_choruses(150)).items():
        report(f"Synthesised choruses: {name}", share, "%")
    for name in ROCCA_STARTS:
        found = rocca_points_found(name, whistles_in(name))
        target = 70 if name.startswith("hiceas") else None
        report(f"ROCCA points of {name[:6]}", found, "%", at_least=target)
    for name, start in WITHOUT_WHISTLES.items():
        false = sum(whistle.end > start for whistle in whistles_in(name))
        report(f"Whistles in {name}", false, "", at_most=0)
    for name in CLICKS:
        found, contours = known_whistle_under_clicks(name)
        report(f"Known whistle under {name.split('_')[0]} clicks", found, "%")
        report("  contours reported", contours, "")
    boxes, whistles = list(osmose_boxes()), whistles_in("osmose_annotated_whistles_48k")
    found = sum(is_found(box, whistles) for box in boxes)
    report("OSmOSE whistle boxes found", found, f"of {len(boxes)}")
    for rate in (96_000, 576_000):
        report(f"Tracing at {rate // 1000} kHz, against real time", times_real_time(rate), "times")


if __name__ == "__main__":
    main()

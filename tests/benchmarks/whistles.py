"""Whistle contours against published and known ones, with and without separation."""

import csv
import tempfile
import time
from collections import Counter
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import soundfile

import workbench
from tests.benchmarks.harness import report
from tests.support import shared_file, wav
from training.tracer import choruses
from workbench.audio.sound import Clip
from workbench.calls.whistles.tracing import trace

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


def whistles_in(name, separated=True):
    return traced(shared_file(f"dolphin/{name}.wav"), separated)


def traced(path, separated):
    recording = workbench.open(path)
    stem = mixture = recording.channel(1)
    if separated:
        stems = workbench.separate(recording).stems
        stem = next(stem.sound for stem in stems if stem.name == "whistles")
    return trace(stem, mixture.start, mixture.stop, mixture=mixture)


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


def known_whistle_under_clicks(name, separated):
    """How much is found of a made whistle 20 dB under real clicks, and in how many contours."""
    clicks, rate = soundfile.read(shared_file(f"dolphin/{name}.wav"))
    clicks = clicks[round(WITHOUT_WHISTLES[name] * rate) :]
    times = np.arange(len(clicks)) / rate
    hertz = 12_000 + 4000 * np.sin(4 * np.pi * times)
    wave = 0.1 * 2**0.5 * clicks.std() * np.sin(2 * np.pi * np.cumsum(hertz) / rate)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        whistles = traced(wav(Path(folder, "mixture.wav"), clicks + wave, rate), separated)
    return points_found(whistles, times, hertz), len(whistles)


def chorus_counts(chorus):
    """Tallies of a synthesised chorus's true and traced points, whistles, switches and doubts.

    A whistle is whole if it and one contour share 80% of each, to within 350 Hz. A contour
    switches where it leaves one whistle for another, and a doubt marks that if within 0.1 s.
    """
    mixture = Clip(chorus.mixture, choruses.RATE)
    stem = mixture if chorus.stem is chorus.mixture else Clip(chorus.stem, choruses.RATE)
    whistles = trace(stem, 0, mixture.stop, mixture=mixture)
    times = np.arange(0, choruses.SECONDS, 0.005)
    true = [
        np.interp(times, *one[:2], np.nan, np.nan) for one in chorus.lines if one.is_fundamental
    ]
    true = np.reshape(true, (-1, len(times)))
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


def chorus_figures(seeds):
    """Percentages, over choruses that the tracer was not trained on."""
    shared_file("contours/dclde2011.csv.gz")
    counts = sum((chorus_counts(choruses.chorus(seed)) for seed in seeds), Counter())
    return {name: 100 * counts[part] / max(1, counts[of]) for name, (part, of) in SHARES.items()}


def times_real_time(rate, seconds=20):
    """A whistle every second, in noise."""
    times = np.arange(seconds * rate) / rate
    whistles = np.sin(2 * np.pi * 12_000 * times + 2000 * np.sin(4 * np.pi * times))
    noise = np.random.default_rng(0).normal(0, 0.3, len(times))
    sound = Clip((whistles * (times % 1 < 0.6) + noise).astype(np.float32), rate)
    began = time.process_time()
    trace(sound, sound.start, sound.stop)
    return seconds / (time.process_time() - began)


def main():
    for name, share in chorus_figures(choruses.HELD_OUT).items():
        report(f"Synthesised choruses: {name}", share, "%")
    boxes = list(osmose_boxes())
    for separated in (True, False):
        how = "separated" if separated else "not separated"
        for name in ROCCA_STARTS:
            found = rocca_points_found(name, whistles_in(name, separated))
            target = 70 if separated and name.startswith("hiceas") else None
            report(f"ROCCA points of {name[:6]}, {how}", found, "%", at_least=target)
        for name, start in WITHOUT_WHISTLES.items():
            false = sum(whistle.end > start for whistle in whistles_in(name, separated))
            report(f"Whistles in {name}, {how}", false, "", at_most=0 if separated else None)
        for name in CLICKS:
            found, contours = known_whistle_under_clicks(name, separated)
            report(f"Known whistle under {name.split('_')[0]} clicks, {how}", found, "%")
            report("  contours reported", contours, "")
        whistles = whistles_in("osmose_annotated_whistles_48k", separated)
        found = sum(is_found(box, whistles) for box in boxes)
        report(f"OSmOSE whistle boxes found, {how}", found, f"of {len(boxes)}")
    for rate in (96_000, 576_000):
        report(f"Tracing at {rate // 1000} kHz, against real time", times_real_time(rate), "times")


if __name__ == "__main__":
    main()

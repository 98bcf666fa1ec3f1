"""Two animals' real clicks at known times, and the cost of sorting a minute of snaps."""

import time
from functools import cache

import numpy as np
import scipy
import soundfile
import soxr

from tests.benchmarks.clicks import recorded
from tests.benchmarks.harness import report
from tests.support import SHARED
from training.clicks.recordings import clicking_cuts
from training.clicks.scenes import high_passed
from training.ridges.scenes import SET_ASIDE
from workbench.audio.sound import Clip
from workbench.calls.clicks import ClickSettings, detect, trains_of
from workbench.calls.clicks.detector import find_impulses
from workbench.calls.clicks.trains.grouping import grouped

RATE, SECONDS, SCENES = 96_000, 2.5, 24
SETTINGS = ClickSettings()
# The span of a recording, and an interval in seconds within which only its loudest click is taken.
ANIMALS = {
    "beluga_pulse_train_82k": (0.1, 0.62, 0.018),
    "falsekiller_clicks_only_82k": (0.16, 0.52, 0.018),
    "common_clicks_only_167k": (0.9, 1.43, 0.035),
    "hiceas_clicktrain_faint_whistle_150k": (0.01, 0.42, 0.025),
}
HALF = round(0.002 * RATE)
TOLERANCE = 0.0005


@cache
def real_clicks(name):
    """Successive clicks, each 4 ms long and peaking at 1 in the middle."""
    begin, end, apart = ANIMALS[name]
    samples = recorded(name, RATE)[round(begin * RATE) : round(end * RATE)]
    high_pass = scipy.signal.butter(4, 10_000, "high", fs=RATE, output="sos")
    envelope = abs(scipy.signal.hilbert(scipy.signal.sosfiltfilt(high_pass, samples)))
    peaks, _ = scipy.signal.find_peaks(
        envelope[HALF:-HALF], envelope.max() / 5, distance=apart * RATE
    )
    taper = scipy.signal.windows.tukey(2 * HALF, 0.3)
    return [samples[at - HALF : at + HALF] * taper / envelope[at] for at in peaks + HALF]


def interleaved(seed):
    """The sound, and each animal's times. Intervals of 25 to 120 ms drift, and waver by 3%."""
    random = np.random.default_rng(seed)
    samples, both = random.normal(0, 0.002, round(SECONDS * RATE)), []
    for name in random.choice(list(ANIMALS), 2, replace=False):
        first, clicks = random.uniform(0.025, 0.12), real_clicks(name)
        drift = np.exp(random.uniform(-0.3, 0.3) * np.sin(np.arange(150) / 12))
        times = random.uniform(0, 0.3) + np.cumsum(first * drift * random.normal(1, 0.03, 150))
        both.append(times[times < SECONDS - 0.01])
        there_and_back, level = clicks + clicks[-2:0:-1], random.uniform(-6, 0)
        for count, at in enumerate(np.round(both[-1] * RATE).astype(int)):
            gain = 0.3 * 10 ** ((level + random.normal()) / 20)
            samples[at - HALF : at + HALF] += gain * there_and_back[count % len(there_and_back)]
    return Clip(samples.astype(np.float32), RATE), both


def share_in_right_train(clicks, both):
    """Each animal has one right train, not the other's. A click that is missed counts as wrong."""
    counts = np.zeros((2, clicks.train.max(initial=0) + 2))
    for animal, times in enumerate(both):
        known, rows = np.nonzero(abs(times[:, None] - clicks.time) <= TOLERANCE)
        np.add.at(counts[animal], clicks.train[rows[np.unique(known, return_index=True)[1]]], 1)
    right = scipy.optimize.linear_sum_assignment(counts[:, 1:], maximize=True)
    return counts[:, 1:][right].sum() / sum(map(len, both))


def unheard_cuts():
    """Cuts of clicks that training set aside, each in a sea of a site that it set aside."""
    seas = [
        p
        for p in sorted((SHARED / "data/sea").glob("*.wav"))
        if any(s in p.name for s in SET_ASIDE)
    ]
    shares = []
    for number, cut in enumerate(clicking_cuts(set_aside=True)):
        loud = find_impulses(cut, 0, cut.stop, ClickSettings(threshold=19))
        times = loud.time[~loud.is_echo]
        if len(times) < 10 or np.ptp(times) < max(0.3, 4 * np.diff(times).max()):
            continue
        clicks = soxr.resample(cut.read(0, cut.stop), cut.rate, RATE)
        sea = soxr.resample(*soundfile.read(seas[number % len(seas)], dtype="float32"), RATE)
        sea = np.resize(sea, len(clicks) + 2 * RATE)
        sea *= high_passed(clicks, RATE).std() / high_passed(sea, RATE).std() / 2
        sea[RATE:-RATE] += clicks
        trains = trains_of(detect(Clip(sea, RATE), 0, len(sea), SETTINGS), SETTINGS)
        grid = 1 + np.linspace(times[0], times[-1], 200)
        shares.append(np.mean([any(t.begin <= at <= t.end for t in trains) for at in grid]))
    report(
        f"{len(shares)} unheard cuts: time of their clicks in a train", 100 * np.mean(shares), "%"
    )


def speed():
    snaps = recorded("snapping_shrimp_48k", 48_000).astype(np.float32)
    costs = []
    for minutes in (1, 4):
        sound = Clip(np.tile(snaps, 12 * minutes), 48_000)
        impulses = find_impulses(sound, 0, sound.stop, SETTINGS)
        began = time.process_time()
        grouped(sound, impulses, SETTINGS)
        costs.append(time.process_time() - began)
    report(f"Sorting a minute of {len(impulses) // 4} snaps, CPU time", costs[0], "s", at_most=1)
    report("Four minutes over one", costs[1] / costs[0], "times", at_most=5)


def main():
    scenes = map(interleaved, range(100, 100 + SCENES))
    shares = [share_in_right_train(detect(s, 0, s.stop, SETTINGS), times) for s, times in scenes]
    report(
        "Two interleaved trains: clicks in the right one", 100 * np.mean(shares), "%", at_least=90
    )
    unheard_cuts()
    speed()


if __name__ == "__main__":
    main()

"""Known clicks under real whistles, with and without separation, and the detector's speed."""

import itertools
import tempfile
import time
from pathlib import Path

import numpy as np
import scipy
import soundfile
import soxr

from tests.benchmarks.harness import report
from tests.support import SHARED, excerpt_of, wav
from workbench.audio.sound import Clip
from workbench.calls.clicks import ClickSettings, detect
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.run import separate

RATES = (48_000, 96_000, 192_000)
LEVELS = (10, 20, 30)  # dB of the clicks' peaks over the whistle's rms; each varies by ±3 dB
# At 20 and 30 dB the clicks have a tenth to all of the whistle's energy. At 10 dB many are lost
# in the noise of the common dolphin's recording.
GROUPS = {LEVELS[1:]: "clicks", LEVELS[:1]: "faint clicks"}
TOLERANCE = 0.0002
WHISTLES = {
    "common_whistle_only_167k": (0, 0.6),
    "bottlenose_signature_A_96k": (1.98, 2.65),
    "bottlenose_signature_B_96k": (0.75, 2.1),
}
CLICKS = ("common_clicks_only_167k", "falsekiller_clicks_only_82k", "synthetic")


def recorded(name, rate):
    samples, original = soundfile.read(SHARED / "data" / "dolphin" / f"{name}.wav")
    high_pass = scipy.signal.butter(4, 2000, "high", fs=rate, output="sos")
    return scipy.signal.sosfiltfilt(high_pass, soxr.resample(samples, original, rate))


def shapes(name, rate, random):
    """Ten clicks, each 3 ms long, whose envelope peaks at 1 in the middle."""
    half = round(0.0015 * rate)
    if name == "synthetic":
        times = np.arange(-half, half + 1) / rate
        widths, pitches = random.uniform(20e-6, 60e-6, 10), random.uniform(0.25, 0.35, 10) * rate
        return np.exp(-((times / widths[:, None]) ** 2)) * np.cos(
            2 * np.pi * pitches[:, None] * times
        )
    samples = recorded(name, rate)
    high_pass = scipy.signal.butter(2, 10_000, "high", fs=rate, output="sos")
    envelope = abs(scipy.signal.hilbert(scipy.signal.sosfiltfilt(high_pass, samples)))
    peaks, _ = scipy.signal.find_peaks(envelope[half:-half], distance=4 * half)
    loudest = sorted(peaks + half, key=lambda peak: -envelope[peak])[:10]
    taper = scipy.signal.windows.tukey(2 * half + 1, 0.5)
    return [samples[at - half : at + half + 1] * taper / envelope[at] for at in loudest]


def scene(whistle, click, rate, level, random):
    """The whistle, the clicks, and the times of the clicks."""
    first, last = WHISTLES[whistle]
    under = recorded(whistle, rate)[round(first * rate) : round(last * rate)]
    under *= 0.02 / under.std()
    peaks = np.cumsum(random.uniform(0.006, 0.06, 200) * rate).astype(int)
    peaks = peaks[peaks < len(under) - 0.006 * rate]
    clicks, choices = np.zeros(len(under)), shapes(click, rate, random)
    for peak in peaks:
        shape = choices[random.integers(len(choices))]
        gain = 0.02 * 10 ** ((level + random.uniform(-3, 3)) / 20)
        clicks[peak - len(shape) // 2 :][: len(shape)] += gain * shape
    return under, clicks, peaks / rate


def found_in(sound, mixture=None):
    return detect(sound, sound.start, sound.stop, ClickSettings(), mixture)


def tally(found, times):
    """Known, found and extra clicks."""
    hits = (abs(found.time[:, None] - times) <= TOLERANCE).any(axis=0).sum()
    return np.array([len(times), hits, len(found) - hits])


def level_errors(found, clean):
    ours, theirs = np.nonzero(abs(found.time[:, None] - clean.time) <= TOLERANCE)
    return found.level[ours] - clean.level[theirs]


def trials(seed):
    """For each scene and each way of measuring it: its description, tally and errors of level."""
    random = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as folder:
        for case in itertools.product(WHISTLES, CLICKS, RATES, LEVELS):
            whistle, clicks, times = scene(*case, random)
            path = wav(
                Path(folder) / ("-".join(map(str, case)) + ".wav"), whistle + clicks, case[2]
            )
            excerpt = excerpt_of(path)
            stems = {stem.name: stem.sound for stem in separate(excerpt, Recipe.named()).stems}
            clean = found_in(Clip(clicks.astype(np.float32), case[2]))
            for way, sound in (("separated", stems["clicks"]), ("unseparated", excerpt.sound)):
                found = found_in(sound, excerpt.sound)
                yield way, case, tally(found, times), level_errors(found, clean)


def speed():
    rate, count = 96_000, 100_000
    samples = np.random.default_rng(0).normal(0, 0.001, count * 288).astype(np.float32)
    samples[144::288] += 0.3
    began = time.process_time()
    found = found_in(Clip(samples, rate))
    report(f"{len(found)} clicks in 300 s at 96 kHz, CPU time", time.process_time() - began, "s")


def main():
    results = list(trials(seed=1))
    for levels, way in itertools.product(GROUPS, ("separated", "unseparated")):
        chosen = [row for row in results if row[0] == way and row[1][-1] in levels]
        known, hits, extra = sum(row[2] for row in chosen)
        errors = np.concatenate([row[3] for row in chosen])
        title = f"{known} {GROUPS[levels]}, {way}"
        least, most = (97, 5) if levels == LEVELS[1:] else (None, None)
        report(f"{title}: found within 0.2 ms", 100 * hits / known, "%", at_least=least)
        report(f"{title}: extra", 100 * extra / known, "%", at_most=most)
        report(f"{title}: median error of level", np.median(abs(errors)), "dB")
    speed()


if __name__ == "__main__":
    main()

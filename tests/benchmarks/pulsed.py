"""Pulsed calls: synthesised combs over real sea, and pairs of real calls that overlap."""

import numpy as np
import scipy
import soundfile
import soxr

from tests.benchmarks.harness import report
from tests.support import shared_file, si_sdr
from training.ridges import scenes, sources
from workbench.audio.sound import Clip
from workbench.calls.extraction.sounds import call_sounds
from workbench.calls.extraction.whistles import whistle_sounds
from workbench.calls.finding import find_calls

RATE = 48_000
SET_ASIDE = ("S02ii", "S05", "S08i", "S13ii", "S16", "S37i")
"""Ford's call types on which nothing was tuned."""


def found(samples):
    sound = Clip(samples.astype(np.float32), RATE)
    return sound, find_calls(sound, sound, sound, 0, sound.stop)


def read(path):
    samples, rate = soundfile.read(path, always_2d=True)
    high_pass = scipy.signal.butter(4, 500, "high", fs=RATE, output="sos")
    return scipy.signal.sosfiltfilt(high_pass, soxr.resample(samples[:, 0], rate, RATE))


def clear_calls(aside):
    """Type, samples and the span of 90% of the energy, of clips with under a tenth of noise."""
    for path in sorted(shared_file("pulsed/MANIFEST.tsv").parent.glob("*.flac")):
        if ((kind := path.name.split("-")[0]) in SET_ASIDE) == aside:
            samples = read(path)
            power = np.square(samples[: len(samples) // 960 * 960]).reshape(-1, 960).mean(axis=1)
            if np.quantile(power, 0.15) < 0.1 * power.mean():
                span = 960 * (power.cumsum() / power.sum()).searchsorted((0.05, 0.95))
                yield kind, samples / np.linalg.norm(samples), span


def overlapping_pairs(aside=True, count=20):
    """Two calls of other types and equal energy. The second begins halfway through the first."""
    random, clips = np.random.default_rng(0), list(clear_calls(aside))
    while count:
        one, other = (clips[n] for n in random.choice(len(clips), 2, replace=False))
        if one[0] != other[0]:
            count -= 1
            starts = 2 * RATE, 2 * RATE + round(one[2].mean()) - other[2][0]
            both = np.zeros((2, 6 * RATE))
            for row, start, (_, samples, _) in zip(both, starts, (one, other), strict=True):
                row[start : start + len(samples)] = samples
            yield both[:, min(starts) : np.flatnonzero(both.any(axis=0))[-1]]


def heard_alone(both):
    """For each of the two, the SI-SDR of the call that is most like it; and how many there are."""
    sound, calls = found(both.sum(axis=0))
    sounds = call_sounds(sound, None, sound, calls)
    heard = [sounds[call.id].read(0, sound.stop) for call in calls.pulsed] or [both.sum(axis=0)]
    return [max(si_sdr(one, source) for one in heard) for source in both], len(calls.pulsed)


def heard_after_mending(both):
    """The same, along the contours that are found in each call by itself."""
    sound = Clip(both.sum(axis=0).astype(np.float32), RATE)
    contours = [call.contour for source in both for call in found(source)[1].pulsed]
    heard = [one.read(0, sound.stop) for one in whistle_sounds(sound, contours)]
    return [max(si_sdr(one, source) for one in heard or [both.sum(axis=0)]) for source in both]


def synthesised(seed):
    """Whether it is found as one call, and the share of its time with the rate right within 5%."""
    random = np.random.default_rng(seed)
    voice, seas = sources.pulsed_call(random), scenes.recordings("sea", aside=True)
    sea = np.resize(read(seas[seed % len(seas)]), len(voice.samples) + RATE)
    gain = 10 ** (random.uniform(3, 15) / 20) * sea.std() / voice.samples.std()
    sea[RATE // 2 : -RATE // 2] += gain * voice.samples
    _, calls = found(sea)
    times = 0.5 + sources.TICK * np.arange(len(voice.hertz))
    right = [abs(call.contour.at(times) / voice.hertz - 1) < 0.05 for call in calls.pulsed]
    return len(calls.pulsed) == 1 and not calls.whistles, max(map(np.mean, right), default=0)


def main():
    single, right = np.array([synthesised(seed) for seed in range(40)]).T
    print(f"Synthesised: {single.mean():.0%} are one call; rate right for {right.mean():.0%}")
    scores, counts = zip(*map(heard_alone, overlapping_pairs()), strict=True)
    print(f"Overlapping pairs that are two calls: {np.equal(counts, 2).mean():.0%}")
    mended = np.mean(list(map(heard_after_mending, overlapping_pairs())))
    print(f"Along the right contours, each is heard alone at {mended:.1f} dB")
    report("One of two overlapping calls, heard alone", np.mean(scores), "dB SI-SDR", at_least=7)


if __name__ == "__main__":
    main()

"""A deployment on a duty cycle, with weather, passing ships, and dolphins that whistle by night."""

from datetime import UTC, datetime, timedelta

import numpy as np
import soundfile

from tests.review.generated import whistles_in
from workbench.audio.recording import open_recording
from workbench.calls.snr import snr_of
from workbench.calls.whistles.contour import Whistle
from workbench.measuring.export import save_measurement

START = datetime(2024, 5, 1, tzinfo=UTC)
CALIBRATION = 170.0


def passages(days):
    """The hour at which each ship is nearest, and its level then in dB over the calm sea."""
    random = np.random.default_rng(5)
    count = round(0.8 * days)
    return np.sort(random.uniform(0, 24 * days, count)), random.uniform(22, 38, count)


def sound_at(hour, days, seconds, rate):
    """The samples, and the contours of the whistles in them."""
    random, count = np.random.default_rng(round(60 * hour)), round(seconds * rate)
    hertz, time = np.fft.rfftfreq(count, 1 / rate) + 1, np.arange(count) / rate
    wind = 6 * np.sin(hour / 19) + 4 * np.sin(hour / 47 + 1)
    density = 10 ** ((62 + wind) / 10) / (1 + (hertz / 500) ** 1.7) + 10**8.2 / hertz**2
    nearest, levels = passages(days)
    ship = (10 ** (levels / 10) / (1 + ((hour - nearest) / 0.25) ** 2) ** 1.5).sum()
    density += ship * 10**6.9 * (hertz / 60) ** 2 / (1 + (hertz / 60) ** 3.4)
    white = np.fft.rfft(random.standard_normal(count))
    samples = np.fft.irfft(white * np.sqrt(density * rate / 2), count)
    for line in (47, 94, 141, 360):
        samples += np.sqrt(ship * 10**7.6) * np.sin(2 * np.pi * line * time)
    contours = []
    present = np.sin(hour / 31) > -0.3 and not 6 < hour % 24 < 19
    for start in random.uniform(0, seconds - 0.7, random.poisson(0.4 * seconds * present)):
        own = np.arange(round(0.6 * rate)) / rate
        pitch = random.uniform(7000, 11_000) + 2500 * np.sin(random.uniform(4, 9) * own + start)
        whistle = np.sin(2 * np.pi * np.cumsum(pitch) / rate) * np.sin(np.pi * own / 0.6) ** 0.3
        first = round(start * rate)
        samples[first : first + len(own)] += 10 ** (random.uniform(70, 95) / 20) * whistle
        times = start + own[:: rate // 400]
        contours.append(Whistle(times, pitch[:: rate // 400], times * np.nan))
    return samples / 10 ** (CALIBRATION / 20), contours


def make(root, days=30, every=60, seconds=4, rate=48_000):
    """So many `seconds` in `every` so many minutes, but none on days 18 and 19.

    Returns the folder of results. No detector is run: a whistle is found if its SNR is over 3 dB.
    """
    (root / "sound").mkdir(parents=True)
    for minute in range(0, days * 24 * 60, every):
        if not 17 <= minute / 24 / 60 < 19:
            path = root / f"sound/bay_{START + timedelta(minutes=minute):%Y%m%dT%H%M%SZ}.wav"
            samples, contours = sound_at(minute / 60, days, seconds, rate)
            soundfile.write(path, samples, rate, "PCM_24")
            recording = open_recording(path)
            heard = [one for one in contours if snr_of(one, recording.channel(1)) > 3]
            found = whistles_in(heard, stop=len(samples))
            save_measurement(root / "results" / path.stem, found, recording, CALIBRATION)
    return root / "results"

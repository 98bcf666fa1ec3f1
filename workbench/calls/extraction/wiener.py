"""A Wiener filter whose model is a ridge along each harmonic of each whistle."""

from collections.abc import Sequence

import numpy as np

from workbench.audio.sound import Sound
from workbench.calls.whistles.contour import Whistle
from workbench.core.arrays import Samples
from workbench.transforms.stft import Stft


def whistle_samples(
    mixture: Sound,
    clicks: Sound | None,
    whistle: Whistle,
    neighbours: Sequence[Whistle],
    start: int,
    stop: int,
) -> Samples:
    """Samples `start` to `stop` of the whistle alone."""
    rate = mixture.rate
    stft = Stft.lasting(0.0107, rate)
    samples = mixture.read(start, stop) - (clicks.read(start, stop) if clicks else 0)
    cells, hertz = stft.forward(samples), stft.frequencies(rate)
    times = (start + stft.hop * np.arange(len(cells))) / rate
    ridges = []
    for one in (whistle, *neighbours):
        pitch = np.interp(times, one.times, one.hertz)[:, None]
        heard = ((times > one.start - 0.01) & (times < one.end + 0.01))[:, None]
        ridges.append(heard * np.exp(-0.5 * ((hertz - pitch) / 200) ** 2))
    gain = ridges[0] / (sum(ridges) + 0.02)
    return stft.inverse(cells * gain.astype(np.float32), stop - start).astype(np.float32)

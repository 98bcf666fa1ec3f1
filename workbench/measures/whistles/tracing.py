"""Finding the whistles in a sound of any length."""

import numpy as np

from workbench.audio.sound import Sound
from workbench.measures.whistles.contour import STEP, Whistle
from workbench.measures.whistles.settings import WhistleSettings as WhistleSettings
from workbench.progress import Progress, unwatched
from workbench.transforms.stft import Stft


def trace(
    stem: Sound,
    start: int,
    stop: int,
    settings: WhistleSettings | None = None,
    mixture: Sound | None = None,
    progress: Progress = unwatched,
) -> tuple[Whistle, ...]:
    """The whistles between samples `start` and `stop`, in the order in which they begin."""
    settings = settings or WhistleSettings()
    hop = round(STEP * stem.rate)
    stft, found = Stft(4 * hop, hop), []
    hertz = stft.frequencies(stem.rate)
    band = (settings.lowest <= hertz) & (hertz <= settings.highest)
    for first in range(start, stop if band.any() else start, 2000 * hop):
        progress((first - start) / (stop - start))
        span = first, min(stop, first + 2000 * hop)
        size = abs(stft.forward(stem.read(*span)))[:, band]
        noise = np.median(abs(stft.forward((mixture or stem).read(*span)))[:, band], axis=0)
        peak, best = hertz[band][size.argmax(1)], size.max(1)
        loud = np.flatnonzero(best > noise[size.argmax(1)] * 10 ** (settings.threshold / 20))
        breaks = (np.diff(loud) > 4) | (abs(np.diff(peak[loud])) > 600)
        for run in np.split(loud, np.flatnonzero(breaks) + 1):
            if len(run) * STEP >= settings.shortest:
                times = (first + run * hop) / stem.rate
                found.append(Whistle(times, peak[run], 20 * np.log10(best[run]) + 3))
    progress(1.0)
    return tuple(found)

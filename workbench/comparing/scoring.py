"""The scores of a separation whose sources are known."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from workbench.audio.sound import Sound, Sum
from workbench.comparing.metrics import bss_eval, si_sdr_gain, spectrogram_rmse
from workbench.comparing.mixture import matched_stems
from workbench.core.progress import Progress, no_progress
from workbench.separation.model.result import Separation
from workbench.transforms.stft import Stft

_RMSE_WINDOW = 0.032  # seconds; the same for every method, or their errors would not compare


class Measure(NamedTuple):
    column: str
    title: str
    meaning: str
    decimals: int = 1


GAIN = Measure(
    "si_sdr_gain_db",
    "SI-SDR gain (dB)",
    "How much closer a stem is to its source than the mixture was. Higher is better.",
)
RATIOS = (
    GAIN,
    Measure("sdr_db", "SDR (dB)", "The source against all error. Higher is better."),
    Measure("sir_db", "SIR (dB)", "The source against what is left of the others."),
    Measure("sar_db", "SAR (dB)", "The sources against what the method made up."),
)
RMSE = Measure("rmse", "RMSE", "The error in the spectrograms. 0 is exact, and 1 is silence.", 2)
MEASURES = (*RATIOS, RMSE)


@dataclass(frozen=True)
class SourceScores:
    """`ratios` are in the order of `RATIOS`."""

    source: str
    stem: str
    ratios: tuple[float, ...]


@dataclass(frozen=True)
class Scores:
    sources: tuple[SourceScores, ...]
    rmse: float

    @property
    def overall(self) -> tuple[float, ...]:
        """In the order of `MEASURES`. The ratios are means over the sources."""
        columns = zip(*(source.ratios for source in self.sources), strict=True)
        return (*map(fmean, columns), self.rmse)


def score(
    separation: Separation,
    sources: Mapping[str, Sound],
    progress: Progress = no_progress,
    *,
    add_background: bool = True,
) -> Scores | None:
    """The scores over the excerpt's span, or None unless two or more sources sound there."""
    stems = matched_stems(separation, sources, add_background) if sources else {}
    if len(stems) < 2:
        return None
    excerpt = separation.excerpt
    span = excerpt.start, excerpt.stop
    mixture = excerpt.sound.read(*span)
    true = np.array([sources[name].read(*span) for name in stems])
    sums = (Sum([stem.sound for stem in parts], excerpt.rate) for parts in stems.values())
    found = np.array([sound.read(*span) for sound in sums])
    gains = [si_sdr_gain(one, source, mixture) for one, source in zip(found, true, strict=True)]
    ratios = np.column_stack([gains, *bss_eval(found, true, progress)]).tolist()
    each = (
        SourceScores(name, " + ".join(stem.name for stem in parts), tuple(row))
        for (name, parts), row in zip(stems.items(), ratios, strict=True)
    )
    stft = Stft.lasting(_RMSE_WINDOW, excerpt.rate)
    return Scores(tuple(each), spectrogram_rmse(found, true, stft))

"""Real whistles with known contours, for the choruses on which joins are learnt.

They are those that the tracer is sure of in the Watkins cuts, so their contours are model-labelled.
"""

from collections.abc import Iterator
from itertools import groupby

import numpy as np
import soundfile
import soxr
from numpy.random import Generator

from training.data import SHARED
from training.ridges.sources import TICK, Voice, spread
from workbench.audio.sound import Clip
from workbench.calls.extraction.whistles import whistle_sounds
from workbench.calls.ridges.inputs import RATE
from workbench.calls.whistles.judging.verdicts import judge
from workbench.calls.whistles.tracing import trace

_SURE, _SHORTEST, _CLEAR = 0.6, 0.25, 10.0  # confidence, s, and dB above the noise
_CROWD = 4  # the most long whistles at once, among which joins can be trusted


def recorded_whistles() -> Iterator[Voice]:
    paths = sorted((SHARED / "data/watkins").glob("*.flac"))
    for _, halves in groupby(paths, lambda path: path.stem[:-2]):
        parts, rates = zip(*(soundfile.read(path, dtype="float32") for path in halves), strict=True)
        sound = Clip(soxr.resample(np.concatenate(parts), rates[0], RATE), RATE)
        lines = trace(sound, 0, sound.stop)
        clear = {line.contour.start for line in lines if line.height > _CLEAR}
        contours = [verdict.whistle for verdict in judge(lines, np.zeros(0), RATE)]
        for alone in whistle_sounds(sound, contours):
            one, rivals = alone.whistle, [c for c in alone.neighbours if c.duration > _SHORTEST]
            sure = one.confidence > _SURE and not one.doubts and len(rivals) < _CROWD
            if sure and one.duration > _SHORTEST and one.start in clear:
                hertz = one.at(np.arange(one.start, one.end - TICK, TICK))
                yield Voice(alone.read(round(one.start * RATE), round(one.end * RATE)), hertz, 6)


def varied(rng: Generator, voice: Voice) -> Voice:
    """Played faster or slower, and at times backwards, or there and back as a loop."""
    order = [(1,), (-1,), (1, -1), (-1, 1), (1, -1, 1)][
        rng.choice(5, p=[0.45, 0.2, 0.15, 0.15, 0.05])
    ]
    whole = voice.samples[: round(len(voice.hertz) * TICK * RATE)]
    samples, hertz = (np.concatenate([x[::way] for way in order]) for x in (whole, voice.hertz))
    speed = spread(rng, 0.75, 1.3)
    hertz = speed * np.interp(np.arange(0, len(hertz) - 1, speed), np.arange(len(hertz)), hertz)
    return Voice(soxr.resample(samples, speed * RATE, RATE), hertz, voice.harmonics)

"""Real whistles with known contours, for the choruses on which joins are learnt.

They are those that the tracer is sure of in the Watkins cuts, so their contours are model-labelled.
"""

from itertools import groupby
from pathlib import Path

import numpy as np
import soundfile
import soxr

from training.data import SHARED
from training.ridges.sources import TICK, Voice
from training.workers import in_workers
from workbench.audio.sound import Clip
from workbench.calls.extraction.whistles import whistle_sounds
from workbench.calls.ridges.inputs import RATE
from workbench.calls.whistles.judging.verdicts import judge
from workbench.calls.whistles.tracing import trace

_SURE, _SHORTEST, _CLEAR = 0.6, 0.25, 10.0  # confidence, s, and dB above the noise
_CROWD = 3  # doubts and other long whistles beside one, from which its joins cannot be trusted


def recorded_whistles() -> list[Voice]:
    paths = sorted((SHARED / "data/watkins").glob("*.flac"))
    cuts = [list(halves) for _, halves in groupby(paths, lambda path: path.stem[:-2])]
    return [voice for some in in_workers(_whistles_in, cuts) for voice in some]


def _whistles_in(halves: list[Path]) -> list[Voice]:
    parts, rates = zip(*(soundfile.read(path, dtype="float32") for path in halves), strict=True)
    sound, voices = Clip(soxr.resample(np.concatenate(parts), rates[0], RATE), RATE), []
    lines = trace(sound, 0, sound.stop)
    clear = {line.contour.start for line in lines if line.height > _CLEAR}
    contours = [verdict.whistle for verdict in judge(lines, np.zeros(0), RATE)]
    for alone in whistle_sounds(sound, contours):
        one, long = alone.whistle, (c for c in contours if c.duration > _SHORTEST)
        rivals = [c for c in long if c is not one and c.start < one.end and one.start < c.end]
        sure = one.confidence > _SURE and len(one.doubts) + len(rivals) < _CROWD
        if sure and one.duration > _SHORTEST and one.start in clear:
            hertz = one.at(np.arange(one.start, one.end - TICK, TICK))
            voices.append(
                Voice(alone.read(round(one.start * RATE), round(one.end * RATE)), hertz, 6)
            )
    return voices

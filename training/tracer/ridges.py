"""The network that scores spectral peaks, and corrects their frequency and slope."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from scipy.special import expit

from training.tracer.choruses import RATE, Chorus, Line
from training.tracer.descent import descend
from workbench.audio.sound import Clip
from workbench.calls.network import Network
from workbench.calls.whistles.tracer import ridges
from workbench.calls.whistles.tracer.spectrogram import FRAME, Block, Spectrogram
from workbench.core.arrays import Floats

_BATCH = 512


def whitened(chorus: Chorus) -> Block | None:
    """The first frame and the cells, as the tracer sees them."""
    mixture = Clip(chorus.mixture, RATE)
    stem = mixture if chorus.stem is chorus.mixture else Clip(chorus.stem, RATE)
    return Spectrogram(stem, mixture, (2000, RATE / 2)).block(0, ridges.MARGIN)


def misses(points: ridges.Points, lines: list[Line]) -> tuple[Floats, Floats]:
    """For each line and point: the line's frequency less the point's, and the line's slope.

    A line that is not heard then is far away, as is one more that is added at the end.
    """
    times = points["frame"] * FRAME
    miss, slope = np.full((len(lines) + 1, len(times)), 1e5), np.zeros((len(lines) + 1, len(times)))
    for row, line in enumerate(lines):
        heard = np.interp(times, line.times, line.heard, 0, 0) > 0.5
        before, at, after = np.interp(np.add.outer((-FRAME, 0, FRAME), times), *line[:2])
        miss[row, heard], slope[row] = (at - points["hertz"])[heard], (after - before) / 2
    return miss, slope


def train(choruses: Iterable[Chorus]) -> Network:
    all_rows, all_targets = [], []
    for chorus in choruses:
        if not (block := whitened(chorus)):
            continue
        first, cells = block
        points, features, signs = ridges.peaks(cells, first)
        miss, slope = misses(points, chorus.lines)
        nearest = abs(miss).argmin(axis=0), np.arange(len(points))
        miss, slope = miss[nearest], slope[nearest]
        on_line = abs(miss) < 160 + 0.45 * np.minimum(abs(slope), 1200)
        turn = slope - points["slope"]
        all_rows.append(features)
        all_targets.append(np.c_[on_line, miss * signs / cells.width, turn * signs / cells.width])
    rows, targets = np.concatenate(all_rows), np.concatenate(all_targets)
    order = np.random.default_rng(0).permutation(len(rows))
    parts = np.array_split(order, len(order) // _BATCH)
    print(f"{len(rows)} peaks, {targets[:, 0].mean():.0%} of them on a line")
    batches = [(rows[part], partial(_loss, targets[part])) for part in parts]
    return descend(batches, ridges.FEATURES, (64, 32), ridges.OUTPUTS, epochs=10)


def _loss(targets: Floats, outputs: Floats) -> tuple[float, Floats]:
    """Cross-entropy for the score, and for true points a pseudo-Huber loss of the corrections."""
    true, score = targets[:, 0], outputs[:, 0]
    errors = (outputs[:, 1:] - targets[:, 1:]) * true[:, None]
    sizes, weights = np.hypot(errors, 0.3), np.array([0.5, 0.25])
    loss = np.mean(np.logaddexp(0, score) - true * score + (sizes - 0.3) @ weights)
    return loss, np.c_[expit(score) - true, weights * errors / sizes]

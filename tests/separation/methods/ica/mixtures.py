"""Running ICA on arrays, and scoring the stems."""

from itertools import permutations

import numpy as np

from tests.support import si_sdr
from workbench.core.progress import no_progress
from workbench.separation.methods.ica import METHOD
from workbench.separation.model.method import Task


def task_of(samples, rate, progress=no_progress, start=0):
    scaled = (samples / np.abs(samples).max()).astype(np.float32)
    return Task(scaled, rate, (0, rate / 2), progress, start)


def stems_of(mixture, rate, settings, count, truth=None):
    """As suggested or, given the true sources, with each component where most of it belongs."""
    found = METHOD.decompose(task_of(mixture, rate), settings)
    stems = np.zeros((count, len(mixture)))
    labels = METHOD.suggest(found, settings, count).labels
    for part, label in zip(found.components, labels, strict=True):
        span = slice(part.start, part.start + len(part.samples))
        stem = label - 1 if truth is None else np.argmax(truth[:, span] @ part.samples)
        stems[stem, span] += part.samples
    return stems * np.abs(mixture).max()


def gain(sources, rate, settings, informed=False):
    """Mean gain in SI-SDR over the mixture, in the best order of the stems.

    Real clips carry noise of their own, so the background joins the stem that it helps, if any.
    """
    mixture = sum(sources)
    stems = stems_of(mixture, rate, settings, len(sources), np.array(sources) if informed else None)
    takers = np.eye(len(stems) + 1, len(stems))[..., None]
    choices = stems + takers * (mixture - stems.sum(axis=0))
    orders = (order for choice in choices for order in permutations(choice))
    best = max(np.mean(list(map(si_sdr, order, sources))) for order in orders)
    return best - np.mean([si_sdr(mixture, source) for source in sources])

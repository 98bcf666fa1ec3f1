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
    if truth is None:
        return summed(found, METHOD.suggest(found, settings, count).labels, count, mixture)
    products = [
        truth[:, part.start : part.start + len(part.samples)] @ part.samples
        for part in found.components
    ]
    return summed(found, np.argmax(products, axis=1) + 1, count, mixture)


def summed(found, labels, count, mixture):
    """The stems of sources 1 to `count`, at the mixture's level."""
    stems = np.zeros((count + 1, len(mixture)))
    for part, label in zip(found.components, labels, strict=True):
        stems[label, part.start : part.start + len(part.samples)] += part.samples
    return stems[1:] * np.abs(mixture).max()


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

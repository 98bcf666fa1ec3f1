"""Sounds whose sources are known, and the method run on them."""

from itertools import permutations

import numpy as np

from tests.support import si_sdr
from workbench.separation.methods.velocity import METHOD
from workbench.separation.model.method import Task


def harmonic(hertz, rate, count=3):
    """A sound of the given pitch at each sample."""
    phase = 2 * np.pi * np.cumsum(hertz) / rate
    return sum(np.sin(k * phase) / k * (k * hertz < 0.48 * rate) for k in range(1, count + 1))


def decomposed(mixture, rate, settings, **options):
    samples = (mixture / np.abs(mixture).max()).astype(np.float32)
    return METHOD.decompose(Task(samples, rate, (0, rate / 2), **options), settings)


def stems_of(mixture, rate, settings, sources=2):
    """Without the background."""
    found = decomposed(mixture, rate, settings)
    stems = np.zeros((sources + 1, len(mixture)))
    labels = METHOD.suggest(found, settings, sources).labels
    for part, label in zip(found.components, labels, strict=True):
        stems[label, part.start : part.start + len(part.samples)] += part.samples
    return stems[1:] * np.abs(mixture).max()


def gains(stems, sources):
    """Each source's gain in SI-SDR, in the best order of the stems."""
    before = [si_sdr(sum(sources), source) for source in sources]
    orders = [list(map(si_sdr, order, sources)) for order in permutations(stems)]
    return np.subtract(max(orders, key=sum), before)

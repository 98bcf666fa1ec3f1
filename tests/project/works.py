"""A small piece of work that uses all that a project can hold."""

import numpy as np

from tests.support import wav
from workbench.document.work import Work
from workbench.separation.model.recipe import Recipe
from workbench.separation.running import run

RATE = 32_000


def two_whistles(path):
    time = np.arange(RATE // 5) / RATE
    sweeps = (5000 * time + 9000 * time**2, 10_000 * time - 4000 * time**2)
    clicks = np.arange(len(time)) % 1100 == 500
    return wav(path, 0.1 * np.sin(2 * np.pi * np.array(sweeps)).sum(axis=0) + 0.7 * clicks, RATE)


def example_work(excerpt):
    split = run.separate(excerpt, Recipe.named())
    nested = run.separate_stem(split, (1,), Recipe.named("velocity"))
    inner = nested.nested[1]
    mended = inner.grouping.cut(0, 3000).moved([0], 0).renamed(1, "=Flipper <b>")
    ica = run.separate(excerpt, Recipe.named("ica", "general", sources=2))
    work = Work().adding(nested.with_level((1,), inner.regrouped(mended)))
    return work.adding(ica.regrouped(ica.grouping.moved([0], 0)), "by hand")

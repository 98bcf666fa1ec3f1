"""A method whose answer is known, for testing what all methods share."""

from typing import Annotated

import numpy as np

from tests.support import excerpt_of, wav
from workbench.separation.method import Component, Decomposition, Method, Plot, Suggestion
from workbench.separation.recipe import Recipe
from workbench.separation.run import separate
from workbench.separation.settings import About, Settings, between

RATE = 8000


class Shares(Settings):
    share: Annotated[float, between(0, 1), About("Share", "Raising it takes more.")] = 0.5


def _decompose(task, settings):
    """'first' is a share of the first half of the sound, and 'second' a share of the rest."""
    task.progress(0.5)
    taken, middle = task.samples * np.float32(settings.share), len(task.samples) // 2
    return Decomposition(
        (Component("first", taken[:middle]), Component("second", taken[middle:], middle)),
        values={"peak": float(np.abs(task.samples).max()), "undefined": np.nan},
        plots=(Plot("Iteration", "Cost", np.array([1.0, 2.0]), np.array([np.inf, 3.0])),),
    )


def recipe(names=("first", "second"), sources=None):
    def suggest(found, settings, sources):
        return Suggestion(names, (1, 2)[: len(found.components)])

    method = Method("halves", "Halves", "", {"plain": Shares()}, _decompose, suggest)
    return Recipe(method, "plain", Shares(), sources)


def noise(seconds=1.0):
    return np.random.default_rng(0).uniform(-0.3, 0.3, round(seconds * RATE)).astype(np.float32)


def separated(path, samples=None, names=("first", "second"), sources=None, **bounds):
    wav(path, noise() if samples is None else samples, RATE)
    return separate(excerpt_of(path, **bounds), recipe(names, sources))

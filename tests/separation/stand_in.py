"""A method whose answer is known, for testing what all methods share."""

from typing import Annotated

import numpy as np

from tests.support import excerpt_of, wav
from workbench.core.settings import About, Settings, between
from workbench.separation.methods.registry import METHODS
from workbench.separation.model.method import Component, Decomposition, Method, Plot, Suggestion
from workbench.separation.model.recipe import Recipe
from workbench.separation.running.run import separate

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


def _slice(task, settings):
    """Six components: a share of each sixth of the sound."""
    pieces = np.array_split(task.samples * np.float32(settings.share), 6)
    starts = np.cumsum([0, *map(len, pieces)]).tolist()
    return Decomposition(tuple(Component(str(n), pieces[n], starts[n]) for n in range(6)))


def _early_and_late(found, settings, sources):
    return Suggestion(("early", "late"), (1, 1, 1, 2, 2, 0)[: len(found.components)])


def _learn_peak(samples, rate, settings):
    return settings.changed({"share": float(np.abs(samples).max())})


SLICES = Recipe(
    Method("slices", "Slices", "", {"dolphin": Shares()}, _slice, _early_and_late, _learn_peak),
    "dolphin",
    Shares(),
)


def sliced(path, **bounds):
    return separate(excerpt_of(wav(path, noise(), RATE), **bounds), SLICES)


def register_slices(monkeypatch):
    monkeypatch.setitem(METHODS, "slices", SLICES.method)


def described(separation):
    """Equal for two separations whose stems are the same, sample for sample."""
    return [(stem.name, stem.colour, stem.samples.tobytes()) for stem in separation.stems]


def noise(seconds=1.0):
    return np.random.default_rng(0).uniform(-0.3, 0.3, round(seconds * RATE)).astype(np.float32)


def separated(path, samples=None, names=("first", "second"), sources=None, **bounds):
    wav(path, noise() if samples is None else samples, RATE)
    return separate(excerpt_of(path, **bounds), recipe(names, sources))

"""Consistent separation: whistles are sparse, and clicks are smooth along frequency."""

import numpy as np

from workbench.core.arrays import Floats
from workbench.core.errors import WorkbenchError
from workbench.core.wording import frequency
from workbench.separation.methods.consistent import one_window, two_window
from workbench.separation.methods.consistent.settings import PRESETS, ConsistentSettings
from workbench.separation.model.method import (
    Component,
    Decomposition,
    Method,
    Plot,
    Suggestion,
    Task,
)

NAMES = ("whistles", "clicks")


def decompose(
    task: Task, settings: ConsistentSettings, lines: Floats | None = None
) -> Decomposition:
    """`lines` are rows of the start and end in seconds of all the tonal sounds, if known."""
    low, high = settings.band(task.band)
    if low >= high:
        raise WorkbenchError(
            f"The band ends at {frequency(high)}, so nothing is above the lowest frequency of "
            f"{low:g} Hz. Lower that setting."
        )
    if settings.model == "two-window":
        found = two_window.split(task, settings, lines)
    else:
        found = one_window.split(task, settings)
    costs = np.array(found.costs)
    iterations = np.arange(1.0, len(costs) + 1)
    return Decomposition(
        tuple(map(Component, NAMES, (found.whistles, found.clicks))),
        {"iterations": float(len(costs)), "residual": found.residual},
        (Plot("Iteration", "Cost", iterations, costs, logarithmic=bool(costs.min() > 0)),),
    )


def suggest(found: Decomposition, settings: ConsistentSettings, sources: int | None) -> Suggestion:
    return Suggestion(NAMES, tuple(NAMES.index(part.name) + 1 for part in found.components))


METHOD = Method(
    name="consistent",
    title="Consistent separation",
    summary="Splits whistles from clicks and buzzes, and leaves noise in the background.",
    presets=PRESETS,
    decompose=decompose,
    suggest=suggest,
    fixed_stems=True,
    kinds=("whistles", "clicks"),
)

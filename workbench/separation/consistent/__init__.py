"""Consistent separation: whistles are sparse, and clicks are smooth along frequency."""

import numpy as np

from workbench.separation.consistent import two_window
from workbench.separation.consistent.settings import PRESETS, ConsistentSettings
from workbench.separation.method import Component, Decomposition, Method, Plot, Suggestion, Task

NAMES = ("whistles", "clicks")


def decompose(task: Task, settings: ConsistentSettings) -> Decomposition:
    whistles, clicks, costs = two_window.split(task, settings)
    return Decomposition(
        (Component("whistles", whistles), Component("clicks", clicks)),
        {"iterations": float(len(costs)), "residual": costs[-1]},
        (Plot("Iteration", "Cost", np.arange(1.0, len(costs) + 1), np.array(costs), True),),
    )


def suggest(found: Decomposition, settings: ConsistentSettings, sources: int | None) -> Suggestion:
    return Suggestion(NAMES, tuple(NAMES.index(part.name) + 1 for part in found.components))


METHOD = Method(
    name="consistent",
    title="Consistent separation",
    summary="Splits whistles from clicks, and leaves noise in the background.",
    presets=PRESETS,
    decompose=decompose,
    suggest=suggest,
)

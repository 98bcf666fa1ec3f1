"""Harmonic velocity: two pitches are tracked by how their harmonics move, and then demixed."""

from workbench.separation.method import Method
from workbench.separation.velocity.components import decompose
from workbench.separation.velocity.linking import suggest
from workbench.separation.velocity.settings import PRESETS

METHOD = Method(
    name="velocity",
    title="Harmonic velocity",
    summary="Separates two animals that whistle at once, or two voices, by their pitches.",
    presets=PRESETS,
    decompose=decompose,
    suggest=suggest,
)

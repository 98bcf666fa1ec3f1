"""Harmonic velocity: two pitches are tracked by how their harmonics move, and then demixed."""

from workbench.separation.methods.velocity.components import decompose
from workbench.separation.methods.velocity.linking import suggest
from workbench.separation.methods.velocity.settings import PRESETS
from workbench.separation.model.method import Method

METHOD = Method(
    name="velocity",
    title="Harmonic velocity",
    summary="Separates two animals that whistle at once, or two voices, by their pitches.",
    presets=PRESETS,
    decompose=decompose,
    suggest=suggest,
    kinds=("whistles",),
)

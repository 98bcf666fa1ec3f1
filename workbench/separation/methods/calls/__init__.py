"""Calls: consistent separation, then a component for each whistle, click train and burst pulse."""

from workbench.separation.methods import consistent
from workbench.separation.methods.calls.settings import PRESETS
from workbench.separation.methods.calls.sorting import suggest
from workbench.separation.model.method import Method

METHOD = Method(
    name="calls",
    title="Calls",
    summary="Finds every whistle and click train, so that each can be heard alone.",
    presets=PRESETS,
    decompose=consistent.decompose,
    suggest=suggest,
    calls_from=consistent.METHOD,
)

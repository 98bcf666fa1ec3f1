"""Dolphin Workbench: pull hydrophone recordings apart, and measure the calls in them.

`open` a file or take samples `from_array`, `separate` it into stems, `measure` its whistles and
clicks, draw a `figure`, and `save` the result. `catalogue` sorts the whistles of many results into
types. Each function's help has an example.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from workbench.core.errors import WorkbenchError
from workbench.core.version import VERSION as __version__

__all__ = [
    "About",
    "Component",
    "Decomposition",
    "Method",
    "Plot",
    "Seed",
    "Settings",
    "Suggestion",
    "Task",
    "Track",
    "WorkbenchError",
    "__version__",
    "between",
    "catalogue",
    "figure",
    "from_array",
    "levels",
    "measure",
    "mend",
    "open",
    "regroup",
    "repeat",
    "results",
    "save",
    "score",
    "separate",
    "separate_stem",
    "teach",
    "validate",
]

if TYPE_CHECKING:
    from workbench.api.catalogue import catalogue
    from workbench.api.figures import figure
    from workbench.api.levels import levels
    from workbench.api.listening import results
    from workbench.api.measuring import measure
    from workbench.api.mending import mend
    from workbench.api.recordings import from_array, open
    from workbench.api.saving import save
    from workbench.api.scoring import score
    from workbench.api.separating import regroup, repeat, separate, separate_stem
    from workbench.api.teaching import teach
    from workbench.api.validating import validate
    from workbench.core.settings import About, Seed, Settings, between
    from workbench.separation.model.method import (
        Component,
        Decomposition,
        Method,
        Plot,
        Suggestion,
        Task,
        Track,
    )

# Every part of the product imports this file first, so it loads nothing until it is asked to.
_NAMES_BY_MODULE = {
    "api.catalogue": "catalogue",
    "api.figures": "figure",
    "api.levels": "levels",
    "api.listening": "results",
    "api.measuring": "measure",
    "api.mending": "mend",
    "api.recordings": "from_array open",
    "api.saving": "save",
    "api.scoring": "score",
    "api.separating": "regroup repeat separate separate_stem",
    "api.teaching": "teach",
    "api.validating": "validate",
    "core.settings": "About Seed Settings between",
    "separation.model.method": "Component Decomposition Method Plot Suggestion Task Track",
}


def __getattr__(name: str) -> object:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names.split():
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module 'workbench' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__

"""Dolphin Workbench: `open` a recording, `separate` it into stems, and `save` them."""

from importlib import import_module
from typing import TYPE_CHECKING

from workbench.core.errors import WorkbenchError
from workbench.core.version import VERSION as __version__

__all__ = [
    "WorkbenchError",
    "__version__",
    "open",
    "regroup",
    "repeat",
    "save",
    "separate",
    "separate_stem",
]

if TYPE_CHECKING:
    from workbench.api import regroup, repeat, separate, separate_stem
    from workbench.audio.recording import open_recording as open
    from workbench.separation.storage.export import save_stems as save

# Every part of the product imports this file first, so it loads nothing until it is asked to.
_LAZY = {
    "open": ("workbench.audio.recording", "open_recording"),
    "separate": ("workbench.api", "separate"),
    "separate_stem": ("workbench.api", "separate_stem"),
    "regroup": ("workbench.api", "regroup"),
    "repeat": ("workbench.api", "repeat"),
    "save": ("workbench.separation.storage.export", "save_stems"),
}


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'workbench' has no attribute '{name}'")
    module, function = _LAZY[name]
    return getattr(import_module(module), function)


def __dir__() -> list[str]:
    return __all__

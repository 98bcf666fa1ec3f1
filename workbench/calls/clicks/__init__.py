"""Echolocation clicks: finding and measuring them, and their trains, buzzes and burst pulses."""

from importlib import import_module
from typing import TYPE_CHECKING

from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.spectra import CloseUp, close_up
from workbench.calls.clicks.table import Clicks, trains_of
from workbench.calls.clicks.train import Train

if TYPE_CHECKING:
    from workbench.calls.clicks.finding import detect, detect_in_stems

__all__ = [
    "ClickSettings",
    "Clicks",
    "CloseUp",
    "Train",
    "close_up",
    "detect",
    "detect_in_stems",
    "trains_of",
]


def __getattr__(name: str) -> object:
    """The detector is imported when first used, since start-up needs only settings and tables."""
    if name in ("detect", "detect_in_stems"):
        return getattr(import_module(f"{__name__}.finding"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

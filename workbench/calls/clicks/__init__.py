"""Echolocation clicks: finding and measuring them, and their trains, buzzes and burst pulses."""

from workbench.calls.clicks.finding import detect, detect_in_stems
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.spectra import CloseUp, close_up
from workbench.calls.clicks.table import Clicks, trains_of
from workbench.calls.clicks.train import Train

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

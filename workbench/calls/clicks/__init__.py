"""Echolocation clicks: finding them, measuring each, and the trains and buzzes that they form."""

from workbench.calls.clicks.detector import detect
from workbench.calls.clicks.settings import ClickSettings
from workbench.calls.clicks.spectra import CloseUp, close_up
from workbench.calls.clicks.table import Clicks, Train, trains_of

__all__ = ["ClickSettings", "Clicks", "CloseUp", "Train", "close_up", "detect", "trains_of"]

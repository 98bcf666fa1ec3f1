"""Echolocation clicks: finding them, measuring each, and the trains and buzzes that they form."""

from workbench.measures.clicks.detection import detect
from workbench.measures.clicks.settings import ClickSettings
from workbench.measures.clicks.spectra import CloseUp, close_up
from workbench.measures.clicks.table import Clicks, Train, trains_of

__all__ = ["ClickSettings", "Clicks", "CloseUp", "Train", "close_up", "detect", "trains_of"]

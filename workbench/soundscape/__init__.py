"""Levels of the whole sound over time: spectra of each minute, and their bands."""

"""Entering and applying a recorder's calibration."""

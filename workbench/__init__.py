"""Dolphin Workbench."""

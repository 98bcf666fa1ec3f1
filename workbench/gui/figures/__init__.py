"""Exporting a figure: the action, and its dialog with a preview."""

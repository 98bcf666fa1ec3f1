"""Comparing separations in the window. Only `actions` is imported at start-up."""

"""Telling which impulses are one animal's clicks."""

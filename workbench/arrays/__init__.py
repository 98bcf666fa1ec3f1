"""Hydrophone arrays: their geometry, the delays between their channels, and directions."""

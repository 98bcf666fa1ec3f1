"""Trains the network that tells whistles from other tonal sounds."""

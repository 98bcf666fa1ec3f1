"""Playback in the window: the transport and its controls."""

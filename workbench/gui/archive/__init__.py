"""Saving settings, and applying them to a whole folder of recordings."""

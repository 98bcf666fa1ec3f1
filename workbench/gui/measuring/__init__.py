"""Measuring whistles, clicks and energy, and correcting contours by hand."""

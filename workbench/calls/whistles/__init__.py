"""Whistle contours: traced, edited, measured and exported."""

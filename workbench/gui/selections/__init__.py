"""Labelled boxes on the pictures, and their table."""

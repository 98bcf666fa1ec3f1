"""Readers of the samples in each format of sound file."""

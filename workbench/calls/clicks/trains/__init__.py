"""Telling which impulses are one animal's clicks, and finding burst pulses."""

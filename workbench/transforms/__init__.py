"""Invertible time-frequency transforms and filters: plain functions on arrays."""

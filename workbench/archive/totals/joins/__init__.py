"""Calls that run on from one file of a deployment into the next, and count once in the totals."""

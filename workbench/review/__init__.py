"""Checking the calls of a whole deployment: its results, the verdicts on them, and their sound."""

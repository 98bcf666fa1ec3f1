"""Listening tests: plans, stimuli, the store of ratings, and statistics."""

"""Whole deployments: the same settings applied to every recording in a folder."""

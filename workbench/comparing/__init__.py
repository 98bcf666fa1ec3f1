"""Mixtures whose sources are known, and how well methods take them apart."""

"""Fit the click networks to synthetic sound: `python -m training.clicks`."""

from training.clicks import chains

examples = [chains.example(seed) for seed in range(chains.SCENES)]
chains.fit_pairs(examples)
chains.fit_trains(examples)

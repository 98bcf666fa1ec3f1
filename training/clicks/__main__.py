"""Fit the click networks: `python -m training.clicks`. It takes a few minutes."""

from training.clicks import networks

examples = [networks.example(seed) for seed in range(networks.SCENES)]
networks.fit_pairs(examples)
networks.fit_clicking(examples, networks.fit_trains(examples))

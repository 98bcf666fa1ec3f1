"""Training the two networks of ICA: `python -m training.ica`."""

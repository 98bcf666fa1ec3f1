"""The ridge network: where the lines of a spectrogram are, their slopes, and what made them."""

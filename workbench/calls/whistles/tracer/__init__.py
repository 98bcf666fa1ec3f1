"""The stages of `tracing.trace`, from a spectrogram to tracks of ridge points."""

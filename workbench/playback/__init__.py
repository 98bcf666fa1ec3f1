"""Live playback: listening modes, the mixer and the output device."""

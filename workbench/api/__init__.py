"""The public functions, in the user's terms: paths, seconds, hertz and names."""

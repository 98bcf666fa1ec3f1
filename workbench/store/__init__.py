"""A folder of results as one store: its recordings, their calls, and the log of annotations."""

"""The catalogue on disk: beside its results as it is edited, and as a file to take elsewhere."""

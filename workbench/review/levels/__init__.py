"""The levels of a folder of results: by minute, by hour and as a long-term spectrum."""

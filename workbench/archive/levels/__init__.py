"""The levels of a folder of results, as figures for a paper and as tables for PAMscapes."""

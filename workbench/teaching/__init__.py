"""Teaching the detector a site, from verdicts or a table. `calls/taught.py` runs what it learnt."""

"""Saving stems with `separation.json`, and repeating a separation from that record."""

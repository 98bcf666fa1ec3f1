"""Recordings on disk, and the sounds made from them."""

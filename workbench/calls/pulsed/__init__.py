"""Pulsed calls: killer whales' calls and dolphins' squawks, whose geometry is the pulse rate."""

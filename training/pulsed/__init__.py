"""Training the pulse-rate network on synthesised calls over real sea."""

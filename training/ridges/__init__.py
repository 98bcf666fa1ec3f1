"""Training the ridge network and the network that judges joins, on synthesised scenes."""

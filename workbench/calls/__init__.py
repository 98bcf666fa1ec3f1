"""Numbers from sound: whistles, clicks, energy, and the quality of a separation."""

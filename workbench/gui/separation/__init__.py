"""Running and exporting separations from the window."""

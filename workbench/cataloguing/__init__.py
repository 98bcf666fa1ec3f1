"""The catalogue of a deployment: its whistles sorted into types of like shape."""

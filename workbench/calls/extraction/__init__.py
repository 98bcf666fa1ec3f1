"""The sound of one call by itself, worked out when it is first read."""

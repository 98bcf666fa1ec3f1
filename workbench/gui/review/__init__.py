"""The Review panel: a folder of results beside the linked views, which show the chosen call."""

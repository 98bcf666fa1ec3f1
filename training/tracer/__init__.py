"""Training the whistle tracer on synthesised choruses: `python -m training.tracer`."""

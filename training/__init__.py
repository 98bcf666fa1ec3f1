"""Scripts that train the networks in `resources/networks`: `python -m training`."""

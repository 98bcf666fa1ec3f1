"""Scripts that train the networks in `resources/networks`: `python -m training`."""

from workbench.core.memory import suit_threads

suit_threads()
